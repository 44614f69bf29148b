/** A request's body, after its Content-Encoding and within a limit. */

import type { IncomingMessage } from "node:http";
import type { Transform } from "node:stream";
import { createBrotliDecompress, createGunzip, createInflate, type Zlib } from "node:zlib";
import type { FastifyRequest } from "fastify";
import { ProtoshiftError, quote, reasonOf } from "../../common/errors.js";
import { type ByteLimit, checkByteLimit, KiB } from "../../common/limits.js";
import { BufferPool } from "../resources/buffer-pool.js";
import { BodyCollector, collect } from "./body-collector.js";
import { clientGone } from "./client-gone.js";

const CHUNKS = { chunkSize: 64 * KiB };

const DECOMPRESSORS = new Map<string, () => Transform & Zlib>([
  ["gzip", () => createGunzip(CHUNKS)],
  ["x-gzip", () => createGunzip(CHUNKS)],
  ["deflate", () => createInflate(CHUNKS)],
  ["br", () => createBrotliDecompress(CHUNKS)],
]);

function compressionOf({ headers }: IncomingMessage): string | undefined {
  const name = headers["content-encoding"]?.toLowerCase();
  return name === "" || name === "identity" ? undefined : name;
}

/** The length that a body which is not compressed declares, which is refused at once if it is too great. */
function checkDeclaredLength({ headers }: IncomingMessage, limit: ByteLimit): number {
  const declared = Number(headers["content-length"] ?? 0);
  checkByteLimit(declared, limit);
  return declared;
}

/** The body as it arrives. */
export async function* streamBody({ raw }: FastifyRequest, limit: ByteLimit): AsyncGenerator<Buffer> {
  const compression = compressionOf(raw);
  if (compression === undefined) checkDeclaredLength(raw, limit);
  let length = 0;
  try {
    // The request must outlive a refusal, or the client could not be told of it.
    for await (const chunk of compression
      ? decompress(raw, compression)
      : raw.iterator({ destroyOnReturn: false })) {
      length += chunk.length;
      checkByteLimit(length, limit);
      yield chunk;
    }
  } catch (error) {
    throw error instanceof ProtoshiftError ? error : clientGone();
  }
}

async function* decompress(raw: IncomingMessage, compression: string): AsyncGenerator<Buffer> {
  const decompressor = DECOMPRESSORS.get(compression)?.();
  if (decompressor === undefined) {
    throw new ProtoshiftError(
      "INVALID_REQUEST",
      `The Content-Encoding ${quote(compression)} is not gzip, deflate or br.`,
    );
  }
  let received = 0;
  const arrival = new Promise<void>((resolve) => {
    const settle = (): void => {
      if (!raw.complete) decompressor.destroy(clientGone());
      resolve();
    };
    if (raw.destroyed) settle();
    raw.on("data", (chunk) => {
      received += chunk.length;
    });
    raw.once("end", settle).once("close", settle).pipe(decompressor);
  });
  try {
    yield* decompressor;
    raw.unpipe().resume();
    await arrival;
    // zlib stops at the end of its stream, and says nothing of what follows.
    if (received > decompressor.bytesWritten) throw new Error("more bytes follow the compressed data");
  } catch (error) {
    if (error instanceof ProtoshiftError) throw error;
    throw new ProtoshiftError("INVALID_REQUEST", `The body is not valid ${compression}: ${reasonOf(error)}.`);
  } finally {
    raw.unpipe();
  }
}

/** The whole body. With `isPassing` it may be in pooled memory, so nothing may hold on to it after the reply. */
export function readBody(request: FastifyRequest, limit: ByteLimit, isPassing = false): Promise<Buffer> {
  const { raw, scope } = request;
  if (compressionOf(raw) !== undefined) {
    return collect(streamBody(request, limit), limit, scope.memory);
  }
  // By events, since an iterator would cost a small request as much as its conversion.
  return new Promise((resolve, reject) => {
    if (raw.destroyed) throw clientGone();
    const declared = checkDeclaredLength(raw, limit);
    scope.memory.checkRoom(declared);
    const isPooled = isPassing && declared > CHUNKS.chunkSize && BufferPool.serves(declared);
    const collector = new BodyCollector(limit, scope.memory, isPooled ? scope.allocate(declared) : undefined);
    const onEnd = (): void => resolve(collector.finish());
    const onData = (chunk: Buffer): void => {
      try {
        collector.add(chunk);
      } catch (error) {
        raw.off("data", onData).off("end", onEnd);
        collector.discard();
        reject(error);
      }
    };
    raw
      .on("data", onData)
      .on("end", onEnd)
      .on("error", () => reject(clientGone()));
  });
}
