/**
 * The codec's working memory. Conversions are synchronous, so one input and one output serve them all. It is private
 * to the codec, whose operations each enter it, and copy their result out before they leave.
 */

import { type ByteBuffer, copyInto, NO_BYTES, viewOf } from "../common/byte-buffer.js";
import { countGrowth } from "../common/growth-guard.js";
import { KiB, type LimitName, type Limits, limitExceeded, MiB } from "../common/limits.js";
import { type Kernel, loadKernel } from "./kernel.js";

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

/** Few results are longer than their input by more than this factor. */
const EXPECTED_GROWTH = 6;

/** A batch is handed over in pieces of about this size, since small records can give large results. */
export const BATCH_OUTPUT_BYTES = 3 * MiB;

/** Where a result is put. */
export interface Allocator {
  allocate(length: number): Buffer;
}

/** Small results share slabs, as Node's own small buffers do. Its slabs are so small that few results fit in one. */
const SLAB_BYTES = 64 * KiB;
let slab = NO_BYTES;
let slabOffset = 0;

export const NEW_MEMORY: Allocator = {
  allocate(length) {
    if (length < KiB || length > SLAB_BYTES / 4) return Buffer.allocUnsafe(length);
    if (slabOffset + length > slab.length) [slab, slabOffset] = [Buffer.allocUnsafeSlow(SLAB_BYTES), 0];
    const start = slabOffset;
    slabOffset += (length + 7) & ~7;
    return slab.subarray(start, start + length);
  },
};

class Memory {
  // These are first set at first use. A placeholder before that would keep V8 from treating them as constants.
  bytes!: Buffer;
  /** The input starts where this does. The usual output lies after the usual input. */
  buffer!: ArrayBufferLike;
  view!: DataView;

  private usual!: Buffer;
  isUsual = true;

  begin(usual: Buffer): void {
    this.usual = usual;
    this.use(usual);
  }

  protected reset(): void {
    this.use(this.usual);
  }

  protected growTo(size: number, keptBytes: number, allocator: Allocator): void {
    countGrowth(size);
    const bytes = allocator.allocate(size);
    copyInto(bytes, 0, this.bytes.subarray(0, keptBytes));
    this.use(bytes);
  }

  private use(bytes: Buffer): void {
    this.bytes = bytes;
    this.buffer = bytes.buffer;
    this.view = viewOf(bytes);
    this.isUsual = bytes === this.usual;
  }
}

class InputMemory extends Memory {
  /** The end of the record, or other text, that is being read. A zero byte follows it. */
  end = 0;
  private loadedEnd = 0;
  /** The first touch of each new page costs more than filling it, so large memory is used again until it is collected. */
  private large: WeakRef<Buffer> | undefined = undefined;
  private readonly reused: Allocator = {
    allocate: (size) => {
      const kept = this.large?.deref();
      if (kept && kept.length >= size && kept !== this.bytes) return kept;
      const bytes = Buffer.allocUnsafeSlow(size);
      this.large = new WeakRef(bytes);
      return bytes;
    },
  };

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
    if (!this.isUsual) this.reset();
  }

  private place(text: Uint8Array, start: number): void {
    const end = start + text.length;
    if (end + INPUT_PADDING > this.bytes.length)
      this.growTo(end + (end >> 2) + GROWTH_BYTES, start, this.reused);
    copyInto(this.bytes, start, text);
    for (let pos = 0; pos < INPUT_PADDING; pos += 8) this.view.setFloat64(end + pos, 0);
    this.end = end;
  }
}

class OutputMemory extends Memory {
  /** How much is written. Decode's loops pass their position along instead, and store it at the end. */
  length = 0;
  capacity = USUAL_BYTES - OUTPUT_SLACK;
  /** Where a result that outgrows the usual memory is written. */
  allocator = NEW_MEMORY;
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
    // Pages that are never touched cost nothing, so a guess that is too large is better than copying again.
    let size = Math.max(2 * this.capacity, EXPECTED_GROWTH * input.end);
    const { boundedFrom: start, boundName: name, bounds: limits } = this;
    if (limits) {
      if (at - start > limits[name]) throw limitExceeded(name, limits);
      size = Math.min(size, start + limits[name] + extra);
    }
    const capacity = Math.max(size, at + extra + GROWTH_BYTES);
    this.growTo(capacity + OUTPUT_SLACK, at, this.allocator);
    this.capacity = capacity;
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
  take(): Buffer {
    // Memory that has grown is about to be let go, so it can be given away.
    if (!this.isUsual) return this.bytes.subarray(0, this.length);
    const copy = this.allocator.allocate(this.length);
    copyInto(copy, 0, new Uint8Array(this.buffer, USUAL_BYTES, this.length));
    return copy;
  }

  /** Adds what is written to the target. */
  moveTo(target: ByteBuffer): void {
    const written = this.isUsual ? undefined : this.bytes.subarray(0, this.length);
    if (written && target.canAdopt(written)) target.adopt(written);
    else target.writeRange(this.view, 0, this.length);
  }

  release(): void {
    this.bounds = undefined;
    this.allocator = NEW_MEMORY;
    if (this.isUsual) return;
    this.reset();
    this.capacity = USUAL_BYTES - OUTPUT_SLACK;
  }
}

const stacks: IntStack[] = [];
let hasGrownStack = false;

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
    hasGrownStack = true;
  }

  /** Pushes `count` entries, which hold whatever was there, and returns the index of the first. */
  claim(count: number): number {
    const first = this.top;
    this.top = first + count;
    if (this.top > this.data.length) this.grow(this.top);
    return first;
  }

  release(): void {
    if (this.data.length > USUAL_BYTES / 4) this.data = new Int32Array(USUAL_BYTES / 4);
  }
}

export const input = new InputMemory();
export const output = new OutputMemory();

/** Makes room for `extra` bytes at `at`. It may replace `output.bytes` and `output.view`. */
export function reserve(at: number, extra: number): void {
  if (at + extra > output.capacity) output.grow(at, extra);
}

/** The kernel is kept in a field that is set once, since V8 takes such a field for a constant and a `let` for none. */
const loaded = new (class {
  kernel!: Kernel | undefined;
})();

/**
 * Copies plain text from the input to the output, as kernel.wat says, and returns where it stopped. That is `start` if
 * the kernel cannot reach the memory in use.
 */
export function copyPlainText(start: number, end: number, at: number, stopsAtNonAscii: boolean): number {
  const { kernel } = loaded;
  if (kernel === undefined || !input.isUsual || !output.isUsual) return start;
  return kernel.copyPlainText(start, end, at + USUAL_BYTES, stopsAtNonAscii ? -1 : 0);
}

let isAllocated = false;
let isInUse = false;

function allocate(): void {
  loaded.kernel = loadKernel(2 * USUAL_BYTES);
  const buffer = loaded.kernel?.buffer ?? new ArrayBuffer(2 * USUAL_BYTES);
  input.begin(Buffer.from(buffer, 0, USUAL_BYTES));
  output.begin(Buffer.from(buffer, USUAL_BYTES, USUAL_BYTES));
  for (const stack of stacks) stack.data = new Int32Array(USUAL_BYTES / 4);
  isAllocated = true;
}

/** Starts an operation on an empty output. It must be followed by `leaveMemory`, whatever happens. */
export function enterMemory(allocator = NEW_MEMORY): void {
  if (isInUse) throw new Error("The codec was entered while it was converting.");
  if (!isAllocated) allocate();
  isInUse = true;
  output.length = 0;
  output.allocator = allocator;
}

/** Lets oversized memory go. */
export function leaveMemory(): void {
  isInUse = false;
  input.release();
  output.release();
  if (hasGrownStack) for (const stack of stacks) stack.release();
  hasGrownStack = false;
}

/** The two around `convert`, for operations that can spare the cost of a closure. */
export function withMemory<Result>(convert: () => Result): Result {
  enterMemory();
  try {
    return convert();
  } finally {
    leaveMemory();
  }
}
