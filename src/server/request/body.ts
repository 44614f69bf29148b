/** A request's body, after its Content-Encoding and within a limit. */

import type { IncomingMessage } from "node:http";
import type { FastifyRequest } from "fastify";
import { ProtoshiftError, quote } from "../../common/errors.js";
import { guarded, OUTGROWN } from "../../common/growth-guard.js";
import { type ByteLimit, checkByteLimit, KiB } from "../../common/limits.js";
import { allocateShared } from "../../common/shared-memory.js";
import { Turns } from "../../common/turns.js";
import { type Compression, decompressChunks, decompressing } from "../../payload/compressions/compression.js";
import { BROTLI } from "../../payload/compressions/zlib.js";
import { COMPRESSIONS } from "../../payload/formats.js";
import { BufferPool } from "../resources/buffer-pool.js";
import { BodyCollector, collect, SHARED_BYTES } from "./body-collector.js";
import { clientGone } from "./client-gone.js";
import { afterReading } from "./in-step.js";

/** A smaller body mostly comes in one chunk, which needs no other memory. */
const POOLED_BYTES = 64 * KiB;

/** A longer body is better converted at once, while it is itself in the processor's cache. */
const IN_STEP_BYTES = 32 * KiB;

const CONTENT_ENCODINGS = new Map<string, Compression | typeof BROTLI>([
  ["gzip", COMPRESSIONS.gzip],
  ["x-gzip", COMPRESSIONS.gzip],
  ["deflate", COMPRESSIONS.zlib],
  ["br", BROTLI],
  ["zstd", COMPRESSIONS.zstd],
  ["snappy", COMPRESSIONS.snappy],
  ["x-snappy-framed", COMPRESSIONS.snappy],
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

/** The length of the content, or Infinity if only reading it tells. */
export function knownLengthOf(raw: IncomingMessage): number {
  return compressionOf(raw) === undefined ? Number(raw.headers["content-length"] ?? Infinity) : Infinity;
}

/** The body as it arrives, in chunks that are the caller's to keep. */
export async function* streamBody({ raw, scope }: FastifyRequest, limit: ByteLimit): AsyncGenerator<Buffer> {
  const name = compressionOf(raw);
  if (name === undefined) {
    checkDeclaredLength(raw, limit);
    return yield* arriving(raw, limit);
  }
  const compression = CONTENT_ENCODINGS.get(name);
  if (compression === undefined) {
    const known = [...CONTENT_ENCODINGS.keys()].filter((key) => !key.startsWith("x-"));
    throw new ProtoshiftError(
      "INVALID_REQUEST",
      `The Content-Encoding ${quote(name)} is not one of ${known.join(", ")}.`,
    );
  }
  // Padding and empty blocks unpack to nothing, so what is sent has a limit too.
  const sent = arriving(raw, { ...limit, bytes: 2 * limit.bytes + KiB });
  yield* copiesOf(decompressChunks(compression, sent, limit, scope.memory));
}

async function* arriving(raw: IncomingMessage, limit: ByteLimit): AsyncGenerator<Buffer> {
  let length = 0;
  try {
    // The request must outlive a refusal, or the client could not be told of it.
    for await (const chunk of raw.iterator({ destroyOnReturn: false })) {
      length += chunk.length;
      checkByteLimit(length, limit);
      yield chunk;
    }
  } catch (error) {
    throw error instanceof ProtoshiftError ? error : clientGone();
  }
}

/** The whole body. With `mayUsePool` it may be in pooled memory, so nothing may hold on to it after the reply. */
export function readBody(request: FastifyRequest, limit: ByteLimit, mayUsePool = false): Promise<Buffer> {
  const name = compressionOf(request.raw);
  if (name === undefined) return readAsSent(request, limit, mayUsePool);
  const compression = CONTENT_ENCODINGS.get(name);
  const isShort = Number(request.headers["content-length"]) <= Math.min(POOLED_BYTES, limit.bytes);
  return isShort && compression && "decompress" in compression
    ? readShortCompressed(request, compression, limit)
    : collect(streamBody(request, limit), limit, request.scope.memory);
}

/** Setting up a stream costs many times what unpacking a small message does. */
async function readShortCompressed(
  request: FastifyRequest,
  compression: Compression,
  limit: ByteLimit,
): Promise<Buffer> {
  const { memory } = request.scope;
  const sent = await readAsSent(request, limit, false);
  const stage = decompressing(compression, limit);
  const body = guarded(() => stage.whole(sent));
  if (body === OUTGROWN) return collect(copiesOf(stage.stream([sent], memory)), limit, memory);
  memory.take(body.length);
  return body;
}

async function* copiesOf(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const turns = new Turns();
  for await (const chunk of chunks) {
    yield Buffer.from(chunk);
    await turns.share();
  }
}

function readAsSent({ raw, scope }: FastifyRequest, limit: ByteLimit, mayUsePool: boolean): Promise<Buffer> {
  // By events, since an iterator would cost a small request as much as its conversion.
  return new Promise((resolve, reject) => {
    if (raw.destroyed) throw clientGone();
    const declared = checkDeclaredLength(raw, limit);
    scope.memory.checkRoom(declared);
    const isPooled = mayUsePool && declared > POOLED_BYTES && BufferPool.serves(declared);
    const target =
      declared > SHARED_BYTES ? allocateShared(declared) : isPooled ? scope.allocate(declared) : undefined;
    const collector = new BodyCollector(limit, scope.memory, target);
    const finish = (): void => resolve(collector.finish());
    const onEnd = (): void => (declared > IN_STEP_BYTES ? finish() : afterReading(finish));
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
