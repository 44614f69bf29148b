/**
 * The codec's working memory. Conversions are synchronous, so one input and one output serve every request;
 * whoever converts must take the output before yielding to the event loop.
 */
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

/** Where a result is copied to. */
export interface Allocator {
  allocate(length: number): Buffer;
}

const NEW_MEMORY: Allocator = { allocate: Buffer.allocUnsafe };

class Memory {
  bytes = Buffer.allocUnsafeSlow(USUAL_BYTES);
  buffer = this.bytes.buffer;
  view = new DataView(this.buffer);

  protected replace(size: number, keptBytes: number): void {
    const bytes = Buffer.allocUnsafeSlow(size);
    this.bytes.copy(bytes, 0, 0, keptBytes);
    this.bytes = bytes;
    this.buffer = bytes.buffer;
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

  writeBytes(bytes: Uint8Array): void {
    reserve(this.length, bytes.length);
    this.bytes.set(bytes, this.length);
    this.length += bytes.length;
  }

  writeText(text: string): void {
    reserve(this.length, Buffer.byteLength(text));
    this.length += this.bytes.write(text, this.length);
  }

  /** What is written, which is good until the next conversion. */
  written(): Buffer {
    return this.bytes.subarray(0, this.length);
  }

  /** What is written, in memory that the caller may keep. */
  take(allocator: Allocator): Buffer {
    if (this.bytes.length > USUAL_BYTES) return this.written();
    const copy = allocator.allocate(this.length);
    copy.set(new Uint8Array(this.buffer, 0, this.length));
    return copy;
  }

  release(): void {
    this.length = 0;
    this.bounds = undefined;
    if (this.bytes.length <= USUAL_BYTES) return;
    this.replace(USUAL_BYTES, 0);
    this.capacity = USUAL_BYTES - OUTPUT_SLACK;
  }
}

const stacks: IntStack[] = [];

/** A reused stack of integers. Growing replaces `data`, but an earlier `data` still holds what it held. */
export class IntStack {
  data = new Int32Array(USUAL_BYTES / 4);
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

/** Runs `convert` on an empty output, and lets oversized memory go afterwards, whatever happens. */
export function withBuffers<Result>(convert: () => Result): Result {
  try {
    return convert();
  } finally {
    input.release();
    output.release();
    for (const stack of stacks) stack.release();
  }
}

/** Runs `write` on an empty output and returns what it wrote. */
export function collectOutput(write: () => void, allocator = NEW_MEMORY): Buffer {
  return withBuffers(() => {
    write();
    return output.take(allocator);
  });
}
