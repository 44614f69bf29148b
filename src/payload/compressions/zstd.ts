/** Zstandard (RFC 8878). Node 20 has none, so this is the reference library, compiled to WebAssembly. */

import { readAsset } from "../../common/assets.js";
import { NO_BYTES } from "../../common/byte-buffer.js";
import { KiB, MiB } from "../../common/limits.js";
import { type Compression, type Decompressor, decompressionBy, inBlocks } from "./compression.js";
import { compress, FRAME_BYTES } from "./zstd-encoder.js";

const FRAME_MAGIC = 0xfd2fb528;
const SKIPPABLE_MAGIC = 0x184d2a50;

const BUFFER_BYTES = 128 * KiB;

/** A decoder whose memory has grown past this is not kept. */
const KEPT_BYTES = 32 * MiB;

/** By `ZSTD_ErrorCode`. */
const REASONS = new Map([
  [10, "it does not start like a frame"],
  [16, "its window is larger than 128 MiB"],
  [22, "its checksum does not match"],
  [32, "it needs a dictionary"],
]);

interface Library {
  memory: WebAssembly.Memory;
  malloc(bytes: number): number;
  ZSTD_createDCtx(): number;
  ZSTD_freeDCtx(context: number): number;
  ZSTD_decompressStream(context: number, output: number, input: number): number;
}

/** The members of a `ZSTD_inBuffer` or a `ZSTD_outBuffer`, in words. */
const enum Cursor {
  Data,
  Size,
  Position,
  Words,
}

let decoderModule: WebAssembly.Module | undefined;

/** For the next use. Making a decoder costs far more than a small record does, good or bad. */
let idle: Decoder | undefined;

/** Each has its own instance, so an abandoned stream leaves nothing that must be freed. */
class Decoder {
  isBetweenFrames = false;
  /** Stays set if the library traps, after which its memory cannot be trusted. */
  private isInLibrary = false;
  private writtenBytes = 0;
  private context: number;
  private readonly library: Library;
  private readonly input: number;
  private readonly output: number;

  constructor() {
    decoderModule ??= new WebAssembly.Module(readAsset("zstdDecoder"));
    const imports = { env: { emscripten_notify_memory_growth: () => undefined } };
    this.library = new WebAssembly.Instance(decoderModule, imports).exports as Library;
    this.context = this.library.ZSTD_createDCtx();
    [this.input, this.output] = [this.createCursor(), this.createCursor()];
  }

  /** The window that a frame declares costs memory only as it is filled. */
  get heldBytes(): number {
    return Math.min(this.library.memory.buffer.byteLength, this.writtenBytes);
  }

  get isReusable(): boolean {
    return !this.isInLibrary && this.library.memory.buffer.byteLength <= KEPT_BYTES;
  }

  /** Forgets any frame that was left unfinished. */
  reset(): void {
    if (!this.isBetweenFrames) {
      this.library.ZSTD_freeDCtx(this.context);
      this.context = this.library.ZSTD_createDCtx();
    }
    this.isBetweenFrames = false;
    this.writtenBytes = 0;
  }

  *push(chunk: Buffer): Generator<Buffer> {
    for (let start = 0; start < chunk.length; start += BUFFER_BYTES) {
      const piece = chunk.subarray(start, start + BUFFER_BYTES);
      this.bufferOf(this.input).set(piece);
      this.wordsOf(this.input).set([piece.length, 0], Cursor.Size);
      for (let hasMore = true; hasMore; ) {
        const length = this.step();
        this.writtenBytes += length;
        if (length > 0) yield this.bufferOf(this.output).subarray(0, length);
        const isRead = this.wordsOf(this.input)[Cursor.Position] === piece.length;
        hasMore = !isRead || (length === BUFFER_BYTES && !this.isBetweenFrames);
      }
    }
  }

  /** Returns how many bytes it has put out. */
  private step(): number {
    this.wordsOf(this.output).set([BUFFER_BYTES, 0], Cursor.Size);
    this.isInLibrary = true;
    const result = this.library.ZSTD_decompressStream(this.context, this.output, this.input);
    this.isInLibrary = false;
    this.isBetweenFrames = result === 0;
    if (result < 0) throw new Error(REASONS.get(-result) ?? "the data is corrupt");
    return this.wordsOf(this.output)[Cursor.Position];
  }

  private createCursor(): number {
    const [cursor, data] = [4 * Cursor.Words, BUFFER_BYTES].map(this.library.malloc);
    this.wordsOf(cursor)[Cursor.Data] = data;
    return cursor;
  }

  /** Views are made at each use, since growing the memory detaches them. */
  private wordsOf(cursor: number): Uint32Array {
    return new Uint32Array(this.library.memory.buffer, cursor, Cursor.Words);
  }

  private bufferOf(cursor: number): Buffer {
    return Buffer.from(this.library.memory.buffer, this.wordsOf(cursor)[Cursor.Data], BUFFER_BYTES);
  }
}

function createDecompressor(): Decompressor {
  const decoder = idle ?? new Decoder();
  idle = undefined;
  return {
    push: (chunk) => decoder.push(chunk),
    end() {
      if (!decoder.isBetweenFrames) throw new Error("it is cut short");
      return [];
    },
    heldBytes: () => decoder.heldBytes,
    close() {
      if (!decoder.isReusable) return;
      decoder.reset();
      idle = decoder;
    },
  };
}

export const ZSTD: Compression = {
  name: "zstd",
  about: "RFC 8878, with any number of frames, and without a dictionary",
  recognises: (bytes) =>
    bytes.length >= 4 &&
    (bytes.readUInt32LE() === FRAME_MAGIC || bytes.readUInt32LE() >>> 4 === SKIPPABLE_MAGIC >>> 4),
  ...decompressionBy(createDecompressor),
  compress,
  async *compressStream(chunks) {
    let hasFrame = false;
    for await (const block of inBlocks(chunks, FRAME_BYTES)) {
      yield compress(block);
      hasFrame = true;
    }
    if (!hasFrame) yield compress(NO_BYTES);
  },
};
