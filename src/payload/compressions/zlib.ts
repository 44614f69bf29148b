/** The formats that Node's zlib reads. */

import { constants } from "node:buffer";
import type { Transform } from "node:stream";
import * as zlib from "node:zlib";
import { systemCodeOf } from "../../common/errors.js";
import { countGrowth, growthLeft } from "../../common/growth-guard.js";
import { KiB, limitExceeded, MiB } from "../../common/limits.js";
import { holderOf } from "../../common/memory-lease.js";
import type { Chunks } from "../../common/transcoder.js";
import type { LayerFormat } from "../stage.js";
import { type Compression, inBlocks } from "./compression.js";

type Engine = Transform & zlib.Zlib;

interface ZlibFormat extends LayerFormat, Pick<Compression, "recognises"> {
  inflate: typeof zlib.inflateSync;
  deflate: typeof zlib.deflateSync;
  createInflate(options: zlib.ZlibOptions): Engine;
  createDeflate(options: zlib.ZlibOptions): Engine;
}

const CHUNKS = { chunkSize: 64 * KiB };

const DEFLATE_BLOCK_BYTES = 256 * KiB;

const BROTLI_WINDOW_BYTES = 16 * MiB;

/** zlib stops at the end of its stream, and says nothing of what follows. */
const TRAILING = "more bytes follow the compressed data";

function isTooLong(error: unknown): boolean {
  return systemCodeOf(error) === "ERR_BUFFER_TOO_LARGE";
}

function compressionOf({
  name,
  about,
  recognises,
  inflate,
  deflate,
  createInflate,
  createDeflate,
}: ZlibFormat): Compression {
  return {
    name,
    about,
    recognises,
    decompress(bytes, limit) {
      const maxOutputLength = Math.max(1, Math.min(limit.bytes, growthLeft(), constants.MAX_LENGTH));
      try {
        const result: unknown = inflate(bytes, { maxOutputLength, info: true });
        const { buffer, engine } = result as { buffer: Buffer; engine: Engine };
        if (engine.bytesWritten < bytes.length) throw new Error(TRAILING);
        countGrowth(buffer.length);
        return buffer;
      } catch (error) {
        if (!isTooLong(error)) throw error;
        countGrowth(maxOutputLength + 1);
        throw limitExceeded(limit.name, limit.limits);
      }
    },
    decompressStart(bytes, maxBytes) {
      // zlib gives nothing of a result that is too long, so it is the input that is cut.
      const options = { finishFlush: zlib.constants.Z_SYNC_FLUSH, maxOutputLength: maxBytes };
      for (let length = Math.min(bytes.length, maxBytes) >> 1; ; length >>= 1) {
        try {
          return inflate(bytes.subarray(0, length), options);
        } catch (error) {
          if (!isTooLong(error)) throw error;
        }
      }
    },
    decompressStream: (chunks) => through(createInflate(CHUNKS), chunks),
    compress: (bytes) => deflate(bytes),
    compressStream: (chunks) => through(createDeflate(CHUNKS), inBlocks(chunks, DEFLATE_BLOCK_BYTES)),
  };
}

/** Unlike a pipe, this asks for a chunk only when the engine is done with the last, whose memory is used again. */
async function* through(engine: Engine, chunks: Chunks): AsyncGenerator<Buffer> {
  let failure: Error | undefined;
  let wake = (): void => undefined;
  engine
    .on("readable", () => wake())
    .on("error", (error) => {
      failure = error;
      wake();
    });
  async function* outputUntil(start: (done: () => void) => void): AsyncGenerator<Buffer> {
    let isDone = false;
    start(() => {
      isDone = true;
      wake();
    });
    for (;;) {
      const output: Buffer | null = engine.read();
      if (output !== null) yield output;
      else if (failure ?? engine.errored) throw failure ?? engine.errored;
      else if (isDone) return;
      else
        await new Promise<void>((resolve) => {
          wake = resolve;
        });
    }
  }

  try {
    let received = 0;
    for await (const chunk of chunks) {
      if (chunk.length === 0) continue;
      received += chunk.length;
      yield* outputUntil((done) => engine.write(chunk, done));
      if (received > engine.bytesWritten) throw new Error(TRAILING);
    }
    yield* outputUntil((done) => engine.once("end", done).end());
  } finally {
    engine.destroy();
  }
}

export const GZIP = compressionOf({
  name: "gzip",
  about: "RFC 1952, with any number of members",
  recognises: (bytes) => bytes[0] === 0x1f && bytes[1] === 0x8b,
  inflate: zlib.gunzipSync,
  deflate: zlib.gzipSync,
  createInflate: zlib.createGunzip,
  createDeflate: zlib.createGzip,
});

export const ZLIB = compressionOf({
  name: "zlib",
  about: "RFC 1950, which HTTP calls `deflate`",
  recognises: (bytes) => bytes.length > 2 && (bytes[0] & 0x8f) === 8 && bytes.readUInt16BE() % 31 === 0,
  inflate: zlib.inflateSync,
  deflate: zlib.deflateSync,
  createInflate: zlib.createInflate,
  createDeflate: zlib.createDeflate,
});

/** Only for Content-Encoding: nothing in the data tells it. */
export const BROTLI: Pick<Compression, "name" | "decompressStream"> = {
  name: "br",
  async *decompressStream(chunks, _limits, memory) {
    const hold = holderOf(memory);
    let length = 0;
    for await (const chunk of through(zlib.createBrotliDecompress(CHUNKS), chunks)) {
      length += chunk.length;
      hold(Math.min(length, BROTLI_WINDOW_BYTES));
      yield chunk;
    }
    hold(0);
  },
};
