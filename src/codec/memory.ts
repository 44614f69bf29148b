/**
 * The codec's working memory. Conversions are synchronous, so one input and one output serve them all. It is private
 * to the codec, whose operations each run inside `withMemory` and copy their result out before they return.
 */
import type { ByteBuffer } from "../common/byte-buffer.js";
import { KiB, type LimitName, type Limits, limitExceeded, MiB } from "../common/limits.js";

/** Zeros after the input. They let a loop read a word past the end, and they end every JSON token. */
const INPUT_PADDING = 32;

/**
 * Spare bytes past the output's capacity. After one `reserve`, they hold any write of a small fixed size (a
 * number, a timestamp, the tail of a word) and the closing brackets of every level of nesting.
 */
const OUTPUT_SLACK = 4 * KiB;

/**
 * The usual size of each buffer and stack. Pages that are never touched cost nothing, and V8 compiles a buffer
 * that is never replaced into the loops as a constant. A larger one lasts only as long as its conversion.
 */
const USUAL_BYTES = 8 * MiB;

/** The least that the output grows by. */
const GROWTH_BYTES = 64 * KiB;

/** A batch is handed over in pieces of about this size, since small records can give large results. */
export const BATCH_OUTPUT_BYTES = 512 * KiB;

/** Where a result is copied to. */
export interface Allocator {
  allocate(length: number): Buffer;
}

export const NEW_MEMORY: Allocator = { allocate: Buffer.allocUnsafe };

class Memory {
  // These are first set at first use. A placeholder before that would keep V8 from treating them as constants.
  bytes!: Buffer;
  buffer!: ArrayBufferLike;
  view!: DataView;

  replace(size: number, keptBytes: number): void {
    const bytes = Buffer.allocUnsafeSlow(size);
    if (keptBytes > 0) this.bytes.copy(bytes, 0, 0, keptBytes);
    this.bytes = bytes;
    this.buffer = bytes.buffer;
    this.view = new DataView(bytes.buffer);
  }
}

class Input extends Memory {
  /** The end of the record, or other text, that is being read. A zero byte follows it. */
  end = 0;
  private loadedEnd = 0;

  /** Makes these bytes the input, from offset 0: one record, or a batch of them. */
  load(records: Uint8Array): void {
    this.place(records, 0);
    this.loadedEnd = records.length;
  }

  /** Puts `text` after the input and returns its offset. Earlier offsets, and earlier `bytes`, stay good. */
  append(text: Uint8Array): number {
    const start = Math.max(this.end, this.loadedEnd) + INPUT_PADDING;
    this.place(text, start);
    return start;
  }

  release(): void {
    if (this.bytes.length > USUAL_BYTES) this.replace(USUAL_BYTES, 0);
  }

  private place(text: Uint8Array, start: number): void {
    const end = start + text.length;
    if (end + INPUT_PADDING > this.bytes.length) this.replace(end + (end >> 2) + GROWTH_BYTES, start);
    this.bytes.set(text, start);
    for (let pos = 0; pos < INPUT_PADDING; pos += 8) this.view.setFloat64(end + pos, 0);
    this.end = end;
  }
}

class Output extends Memory {
  /** How much is written. Decode's loops pass their position along instead, and store it at the end. */
  length = 0;
  capacity = USUAL_BYTES - OUTPUT_SLACK;
  private boundedFrom = 0;
  private boundName: LimitName = "jsonBytes";
  private bounds: Limits | undefined = undefined;

  /** Stops the output from growing once what is written from here on has passed the limit. */
  limitTo(name: LimitName, limits: Limits): void {
    this.boundedFrom = this.length;
    this.boundName = name;
    this.bounds = limits;
  }

  /** Lifts the limit for the framing that follows a record. */
  liftLimit(): void {
    this.bounds = undefined;
  }

  grow(at: number, extra: number): void {
    let size = 2 * this.capacity;
    const { boundedFrom: start, boundName: name, bounds: limits } = this;
    if (limits) {
      if (at - start > limits[name]) throw limitExceeded(name, limits);
      size = Math.min(size, start + limits[name] + extra);
    }
    this.capacity = Math.max(size, at + extra + GROWTH_BYTES);
    this.replace(this.capacity + OUTPUT_SLACK, at);
  }

  writeByte(byte: number): void {
    reserve(this.length, 1);
    this.bytes[this.length++] = byte;
  }

  writeText(text: string): void {
    reserve(this.length, Buffer.byteLength(text));
    this.length += this.bytes.write(text, this.length);
  }

  /** What is written, in memory that the caller may keep. */
  take(allocator: Allocator): Buffer {
    // Memory that has grown is about to be let go, so it can be given away.
    if (this.bytes.length > USUAL_BYTES) return this.bytes.subarray(0, this.length);
    const copy = allocator.allocate(this.length);
    copy.set(new Uint8Array(this.buffer, 0, this.length));
    return copy;
  }

  /** Adds what is written to the target. */
  moveTo(target: ByteBuffer): void {
    const written = this.bytes.subarray(0, this.length);
    if (this.bytes.length > USUAL_BYTES && target.canAdopt(written)) target.adopt(written);
    else target.writeBytes(written);
  }

  release(): void {
    this.bounds = undefined;
    if (this.bytes.length <= USUAL_BYTES) return;
    this.replace(USUAL_BYTES, 0);
    this.capacity = USUAL_BYTES - OUTPUT_SLACK;
  }
}

const stacks: IntStack[] = [];

/** A reused stack of integers. Growing replaces `data`, but an earlier `data` still holds what it held. */
export class IntStack {
  data!: Int32Array;
  top = 0;

  constructor() {
    stacks.push(this);
  }

  /** Makes room for `size` entries. */
  grow(size: number): void {
    const data = new Int32Array(2 * size);
    data.set(this.data);
    this.data = data;
  }

  /** Pushes `count` entries, which hold whatever was there, and returns the index of the first. */
  claim(count: number): number {
    const first = this.top;
    this.top = first + count;
    if (this.top > this.data.length) this.grow(this.top);
    return first;
  }

  release(): void {
    this.top = 0;
    if (this.data.length > USUAL_BYTES / 4) this.data = new Int32Array(USUAL_BYTES / 4);
  }
}

export const input = new Input();
export const output = new Output();

/** Makes room for `extra` bytes at `at`. It may replace `output.bytes` and `output.view`. */
export function reserve(at: number, extra: number): void {
  if (at + extra > output.capacity) output.grow(at, extra);
}

let isAllocated = false;
let isInUse = false;

function allocate(): void {
  for (const memory of [input, output]) memory.replace(USUAL_BYTES, 0);
  for (const stack of stacks) stack.data = new Int32Array(USUAL_BYTES / 4);
  isAllocated = true;
}

/** Runs `convert` on an empty output, and lets oversized memory go afterwards, whatever happens. */
export function withMemory<Result>(convert: () => Result): Result {
  if (isInUse) throw new Error("The codec was entered while it was converting.");
  if (!isAllocated) allocate();
  isInUse = true;
  output.length = 0;
  try {
    return convert();
  } finally {
    isInUse = false;
    input.release();
    output.release();
    for (const stack of stacks) stack.release();
  }
}
