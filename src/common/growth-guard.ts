/**
 * Where work runs is decided beforehand, by the size of its input. But a few bytes can unpack to many, or print a huge
 * row of defaults. So the thread that serves requests does its work under this guard, which stops it once it has grown
 * too much. The work has no effects, so it is dropped whole and given to the pool.
 */
import { MiB } from "./limits.js";

/** Making this many bytes takes a few milliseconds. */
const GUARDED_BYTES = 4 * MiB;

let bytesLeft = Infinity;

/** What `guarded` gives in place of a result. */
export const OUTGROWN = Symbol("outgrown");

/** Code on the way up may catch the guard's exception like any other. Whatever it then returns or throws is dropped. */
export function guarded<Result>(work: () => Result): Result | typeof OUTGROWN {
  bytesLeft = GUARDED_BYTES;
  try {
    const result = work();
    return bytesLeft < 0 ? OUTGROWN : result;
  } catch (error) {
    if (bytesLeft < 0) return OUTGROWN;
    throw error;
  } finally {
    bytesLeft = Infinity;
  }
}

/** Call it before making this many bytes. Outside `guarded` it does nothing. */
export function countGrowth(bytes: number): void {
  if (bytesLeft === Infinity) return;
  bytesLeft -= bytes;
  if (bytesLeft < 0) throw new RangeError("The work has outgrown its guard.");
}

/** Stops work that cannot be done under the guard at all, whatever its size. Outside `guarded` it does nothing. */
export function leaveGuardedWork(): undefined {
  countGrowth(bytesLeft + 1);
}

/** The bytes that may still be made, for a library that must be told beforehand. */
export function growthLeft(): number {
  return bytesLeft;
}

/** Zeroed memory that counts as growth. */
export function allocateCounted(bytes: number): Buffer {
  countGrowth(bytes);
  return Buffer.alloc(bytes);
}
