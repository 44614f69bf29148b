/** Prints integers four digits at a time. Each returns the position after the digits. */

import { Char, Word } from "../../common/chars.js";
import { output } from "../memory.js";

/** "0000" to "9999", each as a little-endian word. */
const GROUPS = new Int32Array(10_000);
for (let value = 0; value < 10_000; value++) {
  const digits =
    (value / 1000) | (((value / 100) % 10) << 8) | (((value / 10) % 10) << 16) | ((value % 10) << 24);
  GROUPS[value] = digits | Word.Zeros;
}

/** The word of a value below 10,000, padded with zeros. */
export function fourDigits(value: number): number {
  return GROUPS[value];
}

/** A value below 10,000, without its leading zeros. */
function printGroup(value: number, at: number): number {
  // Each comparison is the sign bit of a difference, so that the length costs no branch.
  const zeros = ((value - 1000) >>> 31) + ((value - 100) >>> 31) + ((value - 10) >>> 31);
  output.view.setInt32(at, GROUPS[value] >> (8 * zeros), true);
  return at + 4 - zeros;
}

/** A value below 10^8, padded with zeros. */
export function printEightDigits(value: number, at: number): number {
  const upper = (value / 10_000) | 0;
  const { view } = output;
  view.setInt32(at, GROUPS[upper], true);
  view.setInt32(at + 4, GROUPS[value - upper * 10_000], true);
  return at + 8;
}

/** A value below 10^9, padded with zeros. */
export function printNineDigits(value: number, at: number): number {
  const first = (value / 1e8) | 0;
  output.view.setUint8(at, Char.Zero + first);
  return printEightDigits(value - first * 1e8, at + 1);
}

/** The 32 bits as an unsigned number. */
export function printUint32(bits: number, at: number): number {
  return bits >>> 0 < 10_000 ? printGroup(bits, at) : printLargeUint32(bits, at);
}

function printLargeUint32(bits: number, at: number): number {
  if (bits >>> 0 < 1e8) {
    const upper = (bits / 10_000) | 0;
    at = printGroup(upper, at);
    output.view.setInt32(at, GROUPS[bits - upper * 10_000], true);
    return at + 4;
  }
  const upper = ((bits >>> 0) / 1e8) | 0;
  return printEightDigits((bits - Math.imul(upper, 1e8)) | 0, printGroup(upper, at));
}

export function printInt32(value: number, at: number): number {
  const sign = value >> 31;
  output.view.setUint8(at, Char.Minus);
  return printUint32(((value ^ sign) - sign) | 0, at - sign);
}

export function printUint64(low: number, high: number, at: number): number {
  if (high === 0) return printUint32(low, at);
  // A double gives the quotient to within one. The remainder is small, so 32-bit arithmetic gives it exactly.
  let upper = Math.floor(((high >>> 0) * 2 ** 32 + (low >>> 0)) * 1e-8);
  let lower = (low - Math.imul(upper, 1e8)) | 0;
  if (lower < 0) {
    upper--;
    lower += 1e8;
  } else if (lower >= 1e8) {
    upper++;
    lower -= 1e8;
  }
  if (upper < 1e8) return printEightDigits(lower, printUint32(upper | 0, at));
  const top = (upper / 1e8) | 0;
  return printEightDigits(lower, printEightDigits((upper - top * 1e8) | 0, printGroup(top, at)));
}

export function printInt64(low: number, high: number, at: number): number {
  if (high < 0) {
    output.bytes[at++] = Char.Minus;
    high = (~high + (low === 0 ? 1 : 0)) | 0;
    low = -low | 0;
  }
  return printUint64(low, high, at);
}
