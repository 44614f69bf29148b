import { KiB, MiB } from "./limits.js";

/** Spare bytes past what was reserved, so that a copy may move whole words. */
const SLACK_BYTES = 8;

/** Up to this many bytes, a loop is quicker than making a view and calling `set`. */
const FEW_BYTES = 160;

/** Memory beyond this is let go when the buffer is cleared, and bytes beyond it are adopted and not copied. */
export const KEPT_BYTES = 2 * MiB;

export const NO_BYTES: Buffer = Buffer.alloc(0);
export const NO_VIEW: DataView = new DataView(new ArrayBuffer(0));

export function viewOf({ buffer, byteOffset, length }: Uint8Array): DataView {
  return new DataView(buffer, byteOffset, length);
}

/** The same memory as a Buffer. */
export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/** `set` is the quicker call, but copies shared memory a byte at a time unless it is aligned. `fill` always uses memcpy. */
export function copyInto(target: Buffer, at: number, bytes: Uint8Array): void {
  if (bytes.length < KiB) target.set(bytes, at);
  else target.fill(bytes, at, at + bytes.length);
}

/** Bytes that are written one after another, into memory that grows and is used again. */
export class ByteBuffer {
  bytes: Buffer;
  view: DataView;
  length = 0;

  /** `own` is the memory that it starts with, and goes back to. */
  constructor(private readonly own = NO_BYTES) {
    this.bytes = own;
    this.view = own === NO_BYTES ? NO_VIEW : viewOf(own);
  }

  /** Makes room for `extra` more bytes. It may replace `bytes` and `view`. */
  reserve(extra: number): void {
    const needed = this.length + extra + SLACK_BYTES;
    if (needed <= this.bytes.length) return;
    const bytes = Buffer.allocUnsafe(Math.max(needed + 256, 2 * this.bytes.length));
    this.bytes.copy(bytes, 0, 0, this.length);
    this.bytes = bytes;
    this.view = viewOf(bytes);
  }

  writeByte(byte: number): void {
    this.reserve(1);
    this.bytes[this.length++] = byte;
  }

  writeBytes(bytes: Uint8Array): void {
    this.reserve(bytes.length);
    copyInto(this.bytes, this.length, bytes);
    this.length += bytes.length;
  }

  writeText(text: string): void {
    this.reserve(Buffer.byteLength(text));
    this.length += this.bytes.write(text, this.length);
  }

  writeRange(source: DataView, start: number, end: number): void {
    if (end - start > FEW_BYTES || end + 4 > source.byteLength) {
      this.writeBytes(new Uint8Array(source.buffer, source.byteOffset + start, end - start));
      return;
    }
    this.reserve(end - start);
    const { view } = this;
    const shift = this.length - start;
    for (let pos = start; pos < end; pos += 4) view.setInt32(pos + shift, source.getInt32(pos, true), true);
    this.length = end + shift;
  }

  /** Takes large bytes as its whole content, without a copy. It never writes to them. */
  adopt(bytes: Buffer): void {
    this.bytes = bytes;
    this.view = viewOf(bytes);
    this.length = bytes.length;
  }

  /** Whether adopting these bytes is possible, and worth it. */
  canAdopt(bytes: Uint8Array): boolean {
    return this.length === 0 && bytes.length > KEPT_BYTES;
  }

  /** What is written, which is good until the next `clear`. */
  written(): Buffer {
    return this.bytes.subarray(0, this.length);
  }

  clear(): void {
    this.length = 0;
    if (this.bytes === this.own || (this.own === NO_BYTES && this.bytes.length <= KEPT_BYTES)) return;
    this.bytes = this.own;
    this.view = viewOf(this.own);
  }
}

export function startsWith(bytes: Uint8Array, prefix: Uint8Array): boolean {
  return prefix.every((byte, index) => bytes[index] === byte);
}
