/** Reads JSON numbers as the nearest float or double. */

import { Char, countDigits, isDigit, lowerCase, valueOfDigits } from "../../common/chars.js";
import {
  LAST_EXACT_POWER,
  nearestFloat,
  Power,
  parseDecimal,
  productError,
  TEN_HIGH,
  TEN_LOW,
} from "../decimal.js";
import { Result } from "../findings.js";
import { input, output } from "../memory.js";
import { failExpected } from "./faults.js";
import { failOutOfRange, readNumberText, SMALL_POWERS } from "./integer.js";

/** A double holds any integer of 15 digits, so below this there is room for four more. */
const LEADING_ROOM = 1e11;

/** The digits past the exact ones that the quick way still takes. */
const EXTRA_DIGITS = 9;

/** The low 29 bits of a double that lies halfway between two normal floats. */
const enum Halfway {
  Mask = (1 << 29) - 1,
  Bits = 1 << 28,
}

const SMALLEST_NORMAL_FLOAT = 2 ** -126;
const LARGEST_FLOAT = (2 - 2 ** -23) * 2 ** 127;

/** Writes the number at `start` and returns the position after it. Anything unusual goes the slow way. */
export function writeFloat(start: number, isDouble: boolean): number {
  const { bytes } = input;
  const signLength = Number(bytes[start] === Char.Minus);
  let pos = (start + signLength) | 0;
  if (!isDigit(bytes[pos]) || (bytes[pos] === Char.Zero && isDigit(bytes[pos + 1]))) {
    return writeUncommonFloat(start, isDouble);
  }

  // The value is (leading * 10^extraDigits + extra) * 10^exponent.
  let leading = 0;
  let extra = 0;
  let extraDigits = 0;
  let point = -1;
  for (;;) {
    const word = input.view.getInt32(pos, true);
    const count = countDigits(word);
    // As a branch, which is predicted, a full word lets the next be read before this one is worked out.
    if (count === 4) {
      if (leading < LEADING_ROOM) {
        leading = leading * 10_000 + valueOfDigits(word, 4);
      } else {
        extra = (Math.imul(extra, 10_000) + valueOfDigits(word, 4)) | 0;
        extraDigits += 4;
      }
      pos += 4;
      continue;
    }
    if (count > 0) {
      if (leading < LEADING_ROOM) {
        leading = leading * SMALL_POWERS[count] + valueOfDigits(word, count);
      } else {
        extra = (Math.imul(extra, SMALL_POWERS[count]) + valueOfDigits(word, count)) | 0;
        extraDigits += count;
      }
      pos += count;
    }
    if (bytes[pos] !== Char.Dot || point >= 0 || !isDigit(bytes[pos + 1])) break;
    point = pos++;
  }
  let exponent = point < 0 ? 0 : point + 1 - pos;
  if (lowerCase(bytes[pos]) === Char.LowerE) {
    const sign = bytes[++pos];
    if (sign === Char.Minus || sign === Char.Plus) pos++;
    const firstDigit = pos;
    let power = 0;
    for (; isDigit(bytes[pos]) && power < 1000; pos++) power = power * 10 + (bytes[pos] - Char.Zero);
    if (pos === firstDigit || power >= 1000) return writeUncommonFloat(start, isDouble);
    exponent += sign === Char.Minus ? 0 - power : power;
  }

  let value: number;
  if (extraDigits === 0 && Math.abs(exponent) <= LAST_EXACT_POWER) {
    // Both operands are exact, so the one rounding is the right one.
    value =
      exponent < 0 ? leading / TEN_HIGH[Power.Reach - exponent] : leading * TEN_HIGH[Power.Reach + exponent];
  } else {
    if (extraDigits > EXTRA_DIGITS || Math.abs(exponent) > Power.Reach - 20) {
      return writeUncommonFloat(start, isDouble);
    }
    const index = Power.Reach + exponent + extraDigits;
    const product = leading * TEN_HIGH[index];
    const small = leading * TEN_LOW[index] + extra * TEN_HIGH[Power.Reach + exponent];
    const rest = productError(leading, TEN_HIGH[index], product) + small;
    // `rest` is a little off. If the sum rounds the same way from both sides of it, that does not matter.
    const doubt = product * 1e-25;
    value = product + (rest - doubt);
    if (value !== product + (rest + doubt)) return writeUncommonFloat(start, isDouble);
  }

  const { view, length } = output;
  view.setFloat64(length, value * (1 - 2 * signLength), true);
  if (!isDouble) {
    const isHalfway = (view.getInt32(length, true) & Halfway.Mask) === Halfway.Bits;
    const isNormal = value >= SMALLEST_NORMAL_FLOAT && value <= LARGEST_FLOAT;
    if (isHalfway || (!isNormal && value !== 0)) return writeUncommonFloat(start, false);
    view.setFloat32(length, value * (1 - 2 * signLength), true);
  }
  output.length = length + (isDouble ? 8 : 4);
  return pos;
}

const NOT_FINITE = new Set(["NaN", "Infinity", "-Infinity"]);

function writeUncommonFloat(start: number, isDouble: boolean): number {
  const token = readNumberText(start);
  if (token === undefined) return Result.Failed;
  const { text, end } = token;
  const isNamed = NOT_FINITE.has(text);
  if (!isNamed && parseDecimal(text) === undefined) return failExpected("a number", start);
  const value = isDouble || isNamed ? Number(text) : nearestFloat(text);
  if (!isNamed && !Number.isFinite(value)) return failOutOfRange(start, isDouble ? "double" : "float");
  if (isDouble) output.view.setFloat64(output.length, value, true);
  else output.view.setFloat32(output.length, value, true);
  output.length += isDouble ? 8 : 4;
  return end;
}
