/**
 * The codec's working memory. Conversions are synchronous, so one input and one output serve every request;
 * whoever converts must take the output before yielding to the event loop.
 */
import { KiB, type LimitName, type Limits, limitExceeded, MiB } from "../limits.js";

/** Zeros after the input. They let a loop read a word past the end, and they end every JSON token. */
const INPUT_PADDING = 16;

/**
 * Spare bytes past the output's capacity. After one `reserve`, they hold any write of a small fixed size (a
 * number, a timestamp, the tail of a word) and the closing brackets of every level of nesting.
 */
const OUTPUT_SLACK = 4 * KiB;

const INITIAL_BYTES = 64 * KiB;
const INITIAL_STACK = 4 * KiB;

/** Memory above this is given back after the conversion that needed it. */
const RETAINED_BYTES = 8 * MiB;

class Memory {
  bytes = Buffer.allocUnsafeSlow(INITIAL_BYTES);
  view = new DataView(this.bytes.buffer);

  protected replace(size: number, keptBytes: number): void {
    const bytes = Buffer.allocUnsafeSlow(size);
    this.bytes.copy(bytes, 0, 0, keptBytes);
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer);
  }
}

class Input extends Memory {
  end = 0;

  /** Makes `record` the input, from offset 0. */
  load(record: Uint8Array): void {
    this.place(record, 0);
  }

  /** Puts `text` after the input and returns its offset. Earlier offsets, and earlier `bytes`, stay good. */
  append(text: Uint8Array): number {
    const start = this.end + INPUT_PADDING;
    this.place(text, start);
    return start;
  }

  release(): void {
    if (this.bytes.length > RETAINED_BYTES) this.replace(INITIAL_BYTES, 0);
  }

  private place(text: Uint8Array, start: number): void {
    const end = start + text.length;
    if (end + INPUT_PADDING > this.bytes.length) this.replace(end + (end >> 2) + INITIAL_BYTES, start);
    this.bytes.set(text, start);
    this.view.setFloat64(end, 0);
    this.view.setFloat64(end + 8, 0);
    this.end = end;
  }
}

class Output extends Memory {
  /** How much is written. Decode's loops pass their position along instead, and store it at the end. */
  length = 0;
  capacity = INITIAL_BYTES - OUTPUT_SLACK;
  private bound: { start: number; name: LimitName; limits: Limits } | undefined;

  /** Stops the output from growing once what is written from here on has passed the limit. */
  limitTo(name: LimitName, limits: Limits): void {
    this.bound = { start: this.length, name, limits };
  }

  /** Lifts the limit for the framing that follows a record. */
  liftLimit(): void {
    this.bound = undefined;
  }

  grow(at: number, extra: number): void {
    let size = 2 * this.capacity;
    if (this.bound) {
      const { start, name, limits } = this.bound;
      if (at - start > limits[name]) throw limitExceeded(name, limits);
      size = Math.min(size, start + limits[name] + extra);
    }
    this.capacity = Math.max(size, at + extra + INITIAL_BYTES);
    this.replace(this.capacity + OUTPUT_SLACK, at);
  }

  writeByte(byte: number): void {
    reserve(this.length, 1);
    this.bytes[this.length++] = byte;
  }

  writeBytes(bytes: Uint8Array): void {
    reserve(this.length, bytes.length);
    this.bytes.set(bytes, this.length);
    this.length += bytes.length;
  }

  writeText(text: string): void {
    reserve(this.length, Buffer.byteLength(text));
    this.length += this.bytes.write(text, this.length);
  }

  /** What is written, in memory that the caller may keep. */
  take(): Buffer {
    if (this.bytes.length > RETAINED_BYTES) return this.bytes.subarray(0, this.length);
    const copy = Buffer.allocUnsafe(this.length);
    copy.set(new Uint8Array(this.bytes.buffer, 0, this.length));
    return copy;
  }

  release(): void {
    this.length = 0;
    this.bound = undefined;
    if (this.bytes.length <= RETAINED_BYTES) return;
    this.replace(INITIAL_BYTES, 0);
    this.capacity = INITIAL_BYTES - OUTPUT_SLACK;
  }
}

const stacks: IntStack[] = [];

/** A reused stack of integers. Growing replaces `data`, but an earlier `data` still holds what it held. */
export class IntStack {
  data = new Int32Array(INITIAL_STACK);
  top = 0;

  constructor() {
    stacks.push(this);
  }

  /** Makes room up to `size` entries and returns the array to write to. */
  grow(size: number): Int32Array<ArrayBuffer> {
    const data = new Int32Array(2 * size);
    data.set(this.data);
    this.data = data;
    return data;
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
    if (this.data.byteLength > RETAINED_BYTES) this.data = new Int32Array(INITIAL_STACK);
  }
}

export const input = new Input();
export const output = new Output();

/** Makes room for `extra` bytes at `at`. It may replace `output.bytes` and `output.view`. */
export function reserve(at: number, extra: number): void {
  if (at + extra > output.capacity) output.grow(at, extra);
}

/** Runs `write` on an empty output and returns what it wrote. Oversized memory is let go, whatever happens. */
export function collectOutput(write: () => void): Buffer {
  try {
    write();
    return output.take();
  } finally {
    input.release();
    output.release();
    for (const stack of stacks) stack.release();
  }
}
