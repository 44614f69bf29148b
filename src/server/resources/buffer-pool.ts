import { KiB, MiB } from "../../common/limits.js";

const SMALLEST_BYTES = 16 * KiB;
const LARGEST_BYTES = 8 * MiB;
const KEPT_BYTES = 48 * MiB;

/**
 * Buffers for bodies and replies, used again and again. New ones would outlive the young generation, and every
 * few dozen megabytes of them would then cost a collection of the whole heap, cached schemas and all.
 */
export class BufferPool {
  /** By the logarithm of their size. */
  private readonly free: ArrayBufferLike[][] = Array.from({ length: 32 }, () => []);
  private freeBytes = 0;

  static serves(length: number): boolean {
    return length >= SMALLEST_BYTES && length <= LARGEST_BYTES;
  }

  /** It holds what an earlier request left there, so the borrower must fill all of it. */
  borrow(length: number): Buffer {
    const sizeClass = sizeClassOf(length);
    const kept = this.free[sizeClass].pop();
    this.freeBytes -= kept?.byteLength ?? 0;
    return Buffer.from(kept ?? Buffer.allocUnsafeSlow(2 ** sizeClass).buffer, 0, length);
  }

  giveBack({ buffer, length }: Buffer): void {
    if (this.freeBytes + buffer.byteLength > KEPT_BYTES) this.dropOne();
    if (this.freeBytes + buffer.byteLength > KEPT_BYTES) return;
    this.freeBytes += buffer.byteLength;
    this.free[sizeClassOf(length)].push(buffer);
  }

  /** Lets a free buffer go, so that a burst of one size cannot keep the other sizes out for good. */
  private dropOne(): void {
    this.freeBytes -= this.free.findLast((buffers) => buffers.length > 0)?.pop()?.byteLength ?? 0;
  }
}

function sizeClassOf(length: number): number {
  return 32 - Math.clz32(length - 1);
}
