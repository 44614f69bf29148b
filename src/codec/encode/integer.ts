/** Reads JSON integers, quoted or bare, with every digit. */

import { Char, countDigits, isDigit, lowerCase, valueOfDigits } from "../../common/chars.js";
import { parseDecimal } from "../decimal.js";
import { Result } from "../findings.js";
import { input } from "../memory.js";
import { excerptAt, failExpected, failInvalid } from "./faults.js";
import { skipNumber, skipString, textBetween } from "./json-syntax.js";

/** The integer last read: its sign, and its magnitude as two halves. */
export const integer = { negative: false, low: 0, high: 0 };

/** Any number of this many digits fits 64 bits. */
const SAFE_DIGITS = 19;

export const SMALL_POWERS = [1, 10, 100, 1000, 10_000];

/** Reads the integer at `start` into `integer` and returns the position after it. */
export function readInteger(start: number): number {
  const { bytes, view } = input;
  const isQuoted = bytes[start] === Char.Quote;
  let pos = (isQuoted ? start + 1 : start) | 0;
  const negative = bytes[pos] === Char.Minus;
  if (negative) pos++;

  const firstDigit = pos;
  let low = 0;
  let rounded = 0;
  let word = view.getInt32(pos, true);
  for (; countDigits(word) === 4; word = view.getInt32(pos, true)) {
    low = (Math.imul(low, 10_000) + valueOfDigits(word, 4)) | 0;
    rounded = rounded * 10_000 + valueOfDigits(word, 4);
    pos += 4;
  }
  const count = countDigits(word);
  if (count > 0) {
    low = (Math.imul(low, SMALL_POWERS[count]) + valueOfDigits(word, count)) | 0;
    rounded = rounded * SMALL_POWERS[count] + valueOfDigits(word, count);
    pos += count;
  }
  const digits = pos - firstDigit;
  const byte = bytes[pos];
  const isWhole = isQuoted ? byte === Char.Quote : byte !== Char.Dot && lowerCase(byte) !== Char.LowerE;
  if (
    !isWhole ||
    digits === 0 ||
    digits > SAFE_DIGITS + 1 ||
    (digits > 1 && bytes[firstDigit] === Char.Zero)
  ) {
    return readUncommonInteger(start);
  }

  // `low` is exact modulo 2^32, and `rounded` is off by far less than that, so together they give the other half.
  const high = Math.floor((rounded - (low >>> 0)) * 2 ** -32 + 0.5);
  if (high >= 2 ** 32) return failOutOfRange(start);
  integer.negative = negative && rounded !== 0;
  integer.low = low;
  integer.high = high | 0;
  return isQuoted ? pos + 1 : pos;
}

/** The text of the number or string at `start`, and the position after it. */
export function readNumberText(start: number): { text: string; end: number } | undefined {
  const byte = input.bytes[start];
  if (byte !== Char.Quote && byte !== Char.Minus && !isDigit(byte)) return { text: "", end: start };
  const end = byte === Char.Quote ? skipString(start) : skipNumber(start);
  if (end < 0) return undefined;
  return {
    text: byte === Char.Quote ? textBetween(start, end) : input.bytes.toString("latin1", start, end),
    end,
  };
}

/** Integers with a fraction of zeros, an exponent or escapes, and whatever is no integer. */
function readUncommonInteger(start: number): number {
  const token = readNumberText(start);
  if (token === undefined) return Result.Failed;
  const decimal = parseDecimal(token.text);
  if (decimal === undefined || (decimal.digits !== "" && decimal.exponent < 0)) {
    return failExpected("an integer", start);
  }
  const { digits, exponent, negative } = decimal;
  if (digits !== "" && digits.length + exponent > SAFE_DIGITS + 1) return failOutOfRange(start);
  const magnitude = digits === "" ? 0n : BigInt(digits) * 10n ** BigInt(exponent);
  if (magnitude >> 64n !== 0n) return failOutOfRange(start);
  integer.negative = negative && digits !== "";
  integer.low = Number(BigInt.asIntN(32, magnitude)) | 0;
  integer.high = Number(BigInt.asIntN(32, magnitude >> 32n)) | 0;
  return token.end;
}

export function failOutOfRange(start: number, type = "any 64-bit integer"): Result.Failed {
  return failInvalid(`${excerptAt(start)} is out of range for ${type}.`, start);
}
