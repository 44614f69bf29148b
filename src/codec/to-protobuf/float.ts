/** Reads JSON numbers as the nearest float or double. */
import { input, output } from "../buffers.js";
import { Char, isDigit, lowerCase } from "../chars.js";
import { nearestFloat, Power, parseDecimal, productError, TEN_HIGH, TEN_LOW } from "../decimal.js";
import { Result } from "../findings.js";
import { failExpected } from "./faults.js";
import { failOutOfRange, readNumberText } from "./integer.js";

/** A double holds any integer of this many digits exactly, and ten to this power. */
const enum Exact {
  Digits = 15,
  Power = 22,
}

/** The digits past the exact ones that the quick way still takes. */
const EXTRA_DIGITS = 4;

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
  let pos = bytes[start] === Char.Minus ? start + 1 : start;
  const negative = pos > start;
  if (!isDigit(bytes[pos]) || (bytes[pos] === Char.Zero && isDigit(bytes[pos + 1]))) {
    return writeUncommonFloat(start, isDouble);
  }

  // The value is (leading * 10^extraDigits + extra) * 10^exponent.
  let leading = 0;
  let extra = 0;
  let extraDigits = 0;
  let point = -1;
  for (let byte = bytes[pos]; ; byte = bytes[++pos]) {
    if (!isDigit(byte)) {
      if (byte !== Char.Dot || point >= 0 || !isDigit(bytes[pos + 1])) break;
      point = pos;
    } else if (leading < 10 ** (Exact.Digits - 1)) {
      leading = leading * 10 + (byte - Char.Zero);
    } else {
      extra = (Math.imul(extra, 10) + byte - Char.Zero) | 0;
      extraDigits++;
    }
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
  if (extraDigits === 0 && Math.abs(exponent) <= Exact.Power) {
    // Both operands are exact, so the one rounding is the right one.
    value =
      exponent < 0 ? leading / TEN_HIGH[Power.Reach - exponent] : leading * TEN_HIGH[Power.Reach + exponent];
  } else {
    if (extraDigits > EXTRA_DIGITS || Math.abs(exponent) > Power.Reach - 20)
      return writeUncommonFloat(start, isDouble);
    const shift = TEN_HIGH[Power.Reach + extraDigits];
    const digits = leading * shift;
    const digitsRest = productError(leading, shift, digits) + extra;
    const scale = TEN_HIGH[Power.Reach + exponent];
    const product = digits * scale;
    const rest =
      productError(digits, scale, product) + digitsRest * scale + digits * TEN_LOW[Power.Reach + exponent];
    // `rest` is a little off. If the sum rounds the same way from both sides of it, that does not matter.
    const doubt = product * 1e-26;
    value = product + (rest - doubt);
    if (value !== product + (rest + doubt)) return writeUncommonFloat(start, isDouble);
  }

  const { view, length } = output;
  view.setFloat64(length, negative ? -value : value, true);
  if (!isDouble) {
    const isHalfway = (view.getInt32(length, true) & Halfway.Mask) === Halfway.Bits;
    const isNormal = value >= SMALLEST_NORMAL_FLOAT && value <= LARGEST_FLOAT;
    if (isHalfway || (!isNormal && value !== 0)) return writeUncommonFloat(start, false);
    view.setFloat32(length, negative ? -value : value, true);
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
