import { ByteBuffer } from "../../common/byte-buffer.js";
import { ProtoshiftError, reasonOf } from "../../common/errors.js";
import { countGrowth } from "../../common/growth-guard.js";
import { type ByteLimit, byteLimitOf, checkByteLimit, KiB, type Limits } from "../../common/limits.js";
import { holderOf, type MemoryLease } from "../../common/memory-lease.js";
import { type BadRecord, malformed } from "../../common/records.js";
import type { Chunks } from "../../common/transcoder.js";
import type { LayerFormat, Stage } from "../stage.js";

/** Its methods throw LIMIT_EXCEEDED, or a plain Error that says why the data is not valid or is cut short. */
export interface Compression extends LayerFormat {
  /** Whether data that starts so may be in this format. */
  recognises(bytes: Buffer): boolean;
  decompress(bytes: Buffer, limit: ByteLimit): Buffer;
  /** The start of the result, of about `maxBytes` at most, from data that may be cut short. */
  decompressStart(bytes: Buffer, maxBytes: number, limits: Limits): Buffer;
  /** Each chunk, given or taken, is good until the next is asked for. The caller bounds their total. */
  decompressStream(chunks: Chunks, limits: Limits, memory: MemoryLease): AsyncIterable<Buffer>;
  compress(bytes: Buffer): Buffer;
  compressStream(chunks: Chunks, limits: Limits, memory: MemoryLease): AsyncIterable<Buffer>;
}

/** A decompressor that works on the calling thread. Each piece is good until the next is asked for. */
export interface Decompressor {
  push(chunk: Buffer): Iterable<Buffer>;
  end(): Iterable<Buffer>;
  /** How much memory it holds, beside its pieces. */
  heldBytes(): number;
  /** The last call, whether the data was read whole, failed or was abandoned. */
  close?(): void;
}

function* piecesOf(decompressor: Decompressor, bytes: Buffer, isWhole: boolean): Generator<Buffer> {
  try {
    yield* decompressor.push(bytes);
    if (isWhole) yield* decompressor.end();
  } finally {
    decompressor.close?.();
  }
}

/** The three ways to decompress, from one decompressor. */
export function decompressionBy(
  create: (limits: Limits) => Decompressor,
): Pick<Compression, "decompress" | "decompressStart" | "decompressStream"> {
  return {
    decompress(bytes, limit) {
      const pieces: Buffer[] = [];
      let length = 0;
      for (const piece of piecesOf(create(limit.limits), bytes, true)) {
        length += piece.length;
        checkByteLimit(length, limit);
        countGrowth(piece.length);
        pieces.push(Buffer.from(piece));
      }
      return pieces.length === 1 ? pieces[0] : Buffer.concat(pieces);
    },
    decompressStart(bytes, maxBytes, limits) {
      const pieces: Buffer[] = [];
      let length = 0;
      for (const piece of piecesOf(create(limits), bytes, false)) {
        pieces.push(Buffer.from(piece));
        length += piece.length;
        if (length >= maxBytes) break;
      }
      return Buffer.concat(pieces);
    },
    async *decompressStream(chunks, limits, memory) {
      const decompressor = create(limits);
      const hold = holderOf(memory);
      try {
        for await (const chunk of chunks) {
          for (const piece of decompressor.push(chunk)) {
            hold(decompressor.heldBytes());
            yield piece;
          }
          hold(decompressor.heldBytes());
        }
        yield* decompressor.end();
      } finally {
        decompressor.close?.();
        hold(0);
      }
    },
  };
}

export function decompressing(compression: Compression, limit: ByteLimit): Stage {
  return {
    whole(bytes) {
      try {
        return compression.decompress(bytes, limit);
      } catch (error) {
        throw notValid(compression, error);
      }
    },
    stream: (chunks, memory) => decompressChunks(compression, chunks, limit, memory),
  };
}

export async function* decompressChunks(
  format: Pick<Compression, "name" | "decompressStream">,
  chunks: Chunks,
  limit: ByteLimit,
  memory: MemoryLease,
): AsyncGenerator<Buffer> {
  let sourceError: unknown;
  async function* source(): AsyncGenerator<Buffer> {
    try {
      yield* chunks;
    } catch (error) {
      sourceError = error;
      throw error;
    }
  }
  let length = 0;
  try {
    for await (const chunk of format.decompressStream(source(), limit.limits, memory)) {
      length += chunk.length;
      checkByteLimit(length, limit);
      yield chunk;
    }
  } catch (error) {
    throw error === sourceError ? error : notValid(format, error);
  }
}

export function compressing(compression: Compression, limits: Limits): Stage {
  return {
    whole: compression.compress,
    stream: (chunks, memory) => compression.compressStream(chunks, limits, memory),
  };
}

/** Data that is not valid is one bad record, but a result that is too long fails the whole payload. */
export function decompressRecord(
  compression: Compression,
  bytes: Buffer,
  limits: Limits,
): Buffer | BadRecord {
  try {
    // It may hold a header as well.
    return compression.decompress(bytes, {
      ...byteLimitOf("messageBytes", limits),
      bytes: limits.messageBytes + KiB,
    });
  } catch (error) {
    if (error instanceof ProtoshiftError) throw error;
    return malformed(`The record is not valid ${compression.name}: ${reasonOf(error)}.`);
  }
}

function notValid({ name }: Pick<Compression, "name">, error: unknown): ProtoshiftError {
  if (error instanceof ProtoshiftError) return error;
  return new ProtoshiftError("INVALID_REQUEST", `The payload is not valid ${name}: ${reasonOf(error)}.`);
}

/** The same bytes in blocks of one size, so that what they are compressed to does not depend on how they came. */
export async function* inBlocks(chunks: Chunks, blockBytes: number): AsyncGenerator<Buffer> {
  const block = new ByteBuffer();
  for await (const chunk of chunks) {
    for (let start = 0; start < chunk.length; ) {
      const piece = chunk.subarray(start, start + blockBytes - block.length);
      block.writeBytes(piece);
      start += piece.length;
      if (block.length < blockBytes) continue;
      yield block.written();
      block.clear();
    }
  }
  if (block.length > 0) yield block.written();
}
