/** Conversions that both formats need, between what a file holds and what a vector does. */
import { viewOf } from "../../common/byte-buffer.js";
import { type Allocate, putBigInt } from "../../common/table.js";

/** Packs bytes that are 0 or 1, the first into the lowest bit. */
export function packBits(bytes: Uint8Array, target: Uint8Array, at: number): void {
  const view = viewOf(bytes);
  const whole = bytes.length & ~7;
  // The product gathers the low bit of each of a word's bytes in its top byte.
  const gather = (pos: number): number => Math.imul(view.getInt32(pos, true), 0x01020408) >>> 24;
  for (let pos = 0; pos < whole; pos += 8) target[at + (pos >> 3)] = gather(pos) | (gather(pos + 4) << 4);
  if (whole === bytes.length) return;
  target[at + (whole >> 3)] = bytes.subarray(whole).reduce((byte, bit, place) => byte | (bit << place), 0);
}

export function unpackBits(bits: Uint8Array, firstBit: number, length: number, allocate: Allocate): Buffer {
  if (firstBit + length > 8 * bits.length) throw new RangeError();
  const bytes = allocate(length);
  for (let index = 0, bit = firstBit; index < length; index++, bit++)
    bytes[index] = (bits[bit >> 3] >> (bit & 7)) & 1;
  return bytes;
}

/** Little-endian integers in another width. */
export function resized(
  values: Uint8Array,
  from: number,
  to: number,
  isSigned: boolean,
  allocate: Allocate,
): Uint8Array {
  if (from === to) return values;
  const length = values.length / from;
  const result = allocate(length * to);
  for (let index = 0; index < length; index++) {
    const fill = isSigned && values[(index + 1) * from - 1] > 0x7f ? 0xff : 0;
    for (let place = 0; place < to; place++)
      result[index * to + place] = place < from ? values[index * from + place] : fill;
  }
  return result;
}

/** So many integers of a width, each worked out exactly. It is for the rarer types, since it is slow. */
export function computed(
  length: number,
  width: number,
  valueAt: (index: number) => bigint,
  allocate: Allocate,
): Buffer {
  const result = allocate(length * width);
  const view = viewOf(result);
  for (let index = 0; index < length; index++) {
    const value = valueAt(index);
    if (BigInt.asIntN(8 * width, value) !== value)
      throw new Error("a time or a decimal is out of range for its type");
    putBigInt(view, index * width, width, value);
  }
  return result;
}

/** An interval in nanoseconds. One with months is refused, since they have no fixed length. */
export function durationOf(months: number, days: number, nanos: bigint): bigint {
  if (months !== 0) throw new Error("an interval has months, which are no duration");
  return BigInt(days) * 86_400_000_000_000n + nanos;
}
