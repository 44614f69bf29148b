/** Zstandard (RFC 8878). Node 20 has none, so this is the reference library, compiled to WebAssembly. */

import { readAsset } from "../../common/assets.js";
import { NO_BYTES } from "../../common/byte-buffer.js";
import { KiB, MiB } from "../../common/limits.js";
import { type Compression, type Decompressor, decompressionBy, inBlocks } from "./compression.js";
import { compress, FRAME_BYTES } from "./zstd-encoder.js";

const FRAME_MAGIC = 0xfd2fb528;
const SKIPPABLE_MAGIC = 0x184d2a50;

const BUFFER_BYTES = 128 * KiB;

/**
 * A decoder's memory never grows, since growing would detach its buffer (see common/shared-memory.ts). So decoders come
 * in two sizes: for windows of up to 8 MiB, which zstd's usual levels keep to, and for the largest that it reads.
 */
const MEMORY_BYTES = { small: 17 * MiB, large: 144 * MiB };

type Size = keyof typeof MEMORY_BYTES;

const PAGE_BYTES = 64 * KiB;

/** A decoder that may have touched more memory than this is not kept. */
const KEPT_BYTES = 32 * MiB;

const MAX_FRAME_HEADER_BYTES = 18;

/** `ZSTD_error_memory_allocation`, which comes as soon as a frame's header has been read. */
const NO_ROOM_FOR_WINDOW = -64;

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
const idle: Partial<Record<Size, Decoder>> = {};

/** Each has its own instance, so an abandoned stream leaves nothing that must be freed. */
class Decoder {
  isBetweenFrames = false;
  /** Stays set if the library traps, after which its memory cannot be trusted. */
  private isInLibrary = false;
  private writtenBytes = 0;
  /** The start of the frame at hand, for a larger decoder to begin with. */
  private frameStart = NO_BYTES;
  private context: number;
  private readonly library: Library;
  private readonly input: number;
  private readonly output: number;

  static of(size: Size): Decoder {
    const decoder = idle[size] ?? new Decoder(size);
    idle[size] = undefined;
    return decoder;
  }

  private constructor(private readonly size: Size) {
    decoderModule ??= new WebAssembly.Module(readAsset("zstdDecoder"));
    const pages = MEMORY_BYTES[size] / PAGE_BYTES;
    const memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
    const imports = { env: { memory, emscripten_notify_memory_growth: () => undefined } };
    this.library = new WebAssembly.Instance(decoderModule, imports).exports as Library;
    this.context = this.library.ZSTD_createDCtx();
    [this.input, this.output] = [this.createCursor(), this.createCursor()];
  }

  /** The window that a frame declares costs memory only as it is filled. */
  get heldBytes(): number {
    return Math.min(MEMORY_BYTES[this.size], this.writtenBytes);
  }

  /** Keeps the decoder for the next use, without any frame that was left unfinished. */
  release(): void {
    if (this.isInLibrary || this.heldBytes > KEPT_BYTES) return;
    if (!this.isBetweenFrames) {
      this.library.ZSTD_freeDCtx(this.context);
      this.context = this.library.ZSTD_createDCtx();
    }
    this.isBetweenFrames = false;
    this.writtenBytes = 0;
    this.frameStart = NO_BYTES;
    idle[this.size] = this;
  }

  /** If it meets a frame whose window it has no room for, it returns the data from that frame's start on. */
  *push(chunk: Buffer): Generator<Buffer, Buffer | undefined> {
    const cursor = this.wordsOf(this.input);
    for (let start = 0; start < chunk.length; start += BUFFER_BYTES) {
      const piece = chunk.subarray(start, start + BUFFER_BYTES);
      this.bufferOf(this.input).set(piece);
      cursor.set([piece.length, 0], Cursor.Size);
      for (let hasMore = true; hasMore; ) {
        const from = start + cursor[Cursor.Position];
        const result = this.step();
        if (result === NO_ROOM_FOR_WINDOW && this.size === "small")
          return Buffer.concat([this.frameStart, chunk.subarray(from)]);
        if (result < 0) throw new Error(REASONS.get(-result) ?? "the data is corrupt");
        this.noteRead(chunk, from, start + cursor[Cursor.Position]);
        const length = this.wordsOf(this.output)[Cursor.Position];
        this.writtenBytes += length;
        if (length > 0) yield this.bufferOf(this.output).subarray(0, length);
        hasMore =
          cursor[Cursor.Position] < piece.length || (length === BUFFER_BYTES && !this.isBetweenFrames);
      }
    }
    return undefined;
  }

  /** Returns the library's result, which is 0 at a frame's end and negative for an error. */
  private step(): number {
    this.wordsOf(this.output).set([BUFFER_BYTES, 0], Cursor.Size);
    this.isInLibrary = true;
    const result = this.library.ZSTD_decompressStream(this.context, this.output, this.input);
    this.isInLibrary = false;
    this.isBetweenFrames = result === 0;
    return result;
  }

  private noteRead(chunk: Buffer, from: number, to: number): void {
    const lacking = MAX_FRAME_HEADER_BYTES - this.frameStart.length;
    if (this.isBetweenFrames) this.frameStart = NO_BYTES;
    else if (lacking > 0)
      this.frameStart = Buffer.concat([this.frameStart, chunk.subarray(from, Math.min(to, from + lacking))]);
  }

  private createCursor(): number {
    const [cursor, data] = [4 * Cursor.Words, BUFFER_BYTES].map(this.library.malloc);
    this.wordsOf(cursor)[Cursor.Data] = data;
    return cursor;
  }

  private wordsOf(cursor: number): Uint32Array {
    return new Uint32Array(this.library.memory.buffer, cursor, Cursor.Words);
  }

  private bufferOf(cursor: number): Buffer {
    return Buffer.from(this.library.memory.buffer, this.wordsOf(cursor)[Cursor.Data], BUFFER_BYTES);
  }
}

function createDecompressor(): Decompressor {
  let decoder = Decoder.of("small");
  return {
    *push(chunk) {
      const rest = yield* decoder.push(chunk);
      if (rest === undefined) return;
      decoder.release();
      decoder = Decoder.of("large");
      yield* decoder.push(rest);
    },
    end() {
      if (!decoder.isBetweenFrames) throw new Error("it is cut short");
      return [];
    },
    heldBytes: () => decoder.heldBytes,
    close: () => decoder.release(),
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
