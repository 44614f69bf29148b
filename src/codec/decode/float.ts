/**
 * Prints the shortest decimal that reads back as the same float or double, laid out as JavaScript would.
 *
 * The value is scaled by a power of ten until it has as many whole digits as its type can need (9 or 17). Every
 * decimal within half a gap of it reads back as it, so the answer is the roundest integer in that interval.
 * Where a candidate is too near the interval's edge for the arithmetic to tell, exact and slow code decides.
 */

import { Char, Word } from "../../common/chars.js";
import { floatJson, LAST_EXACT_POWER, Power, productError, TEN_HIGH, TEN_LOW } from "../decimal.js";
import { input, output } from "../memory.js";
import { printEightDigits, printInt32, printNineDigits } from "./integer.js";

/** Half the gap between doubles, by their biased exponent. */
const HALF_GAPS = Float64Array.from({ length: 2048 }, (_, exponent) => 2 ** (exponent - 1023 - 53));

/** Added to a float's biased exponent, this gives the index of its own half gap. */
const FLOAT_GAPS = 1023 - 127 + (53 - 24);

/** More than the error of a scaled value, in units of its last digit. */
const DOUBT = 1e-6;

/**
 * The scaled value and how far its interval reaches. Arguments would be boxed, and so would the fields of an
 * object literal, which shares its hidden class with others.
 */
const scaled = new (class {
  value = 0.5;
  reach = 0.5;
})();

/** floor(exponent * log10(2)) */
function decimalExponentOf(binaryExponent: number): number {
  return (binaryExponent * 78_913) >> 18;
}

export function printFloat(pos: number, at: number): number {
  const value = input.view.getFloat32(pos, true);
  const bits = input.view.getInt32(pos, true);
  const magnitude = Math.abs(value);
  if ((value | 0) === value && magnitude < 2 ** 24 && bits !== 1 << 31) return printInt32(value | 0, at);
  const exponent = (bits >>> 23) & 0xff;
  if (exponent === 0 || exponent === 0xff) return printSlowly(value, false, at);

  let power = decimalExponentOf(exponent - 127);
  if (magnitude >= TEN_HIGH[Power.Reach + power + 1]) power++;
  const scale = TEN_HIGH[Power.Reach + 8 - power];
  scaled.value = magnitude * scale;
  scaled.reach = HALF_GAPS[exponent + FLOAT_GAPS] * scale;
  const digits = roundestInInterval(3, bits << 9 === 0);
  return digits < 1e8 || digits >= 1e9
    ? printSlowly(value, false, at)
    : printRounded(bits, digits, power, at);
}

function printRounded(signBit: number, nineDigits: number, power: number, at: number): number {
  const first = printLeadingZeros(power, printSign(signBit, at));
  return layOut(power, first, printNineDigits(nineDigits, first));
}

export function printDouble(pos: number, at: number): number {
  const { view } = input;
  const value = view.getFloat64(pos, true);
  const high = view.getInt32(pos + 4, true);
  if ((value | 0) === value && high !== 1 << 31) return printInt32(value | 0, at);
  const exponent = (high >>> 20) & 0x7ff;
  let power = decimalExponentOf(exponent - 1023);
  if (Math.abs(power) > Power.Reach - 20) return printSlowly(value, true, at);

  const magnitude = Math.abs(value);
  if (magnitude >= TEN_HIGH[Power.Reach + power + 1]) power++;
  if (power <= 8 && power >= 8 - LAST_EXACT_POWER) {
    // Most doubles were decimals of few digits. Dividing exact numbers rounds as reading the decimal would.
    const nineDigits = (magnitude * TEN_HIGH[Power.Reach + 8 - power] + 0.5) | 0;
    if (nineDigits / TEN_HIGH[Power.Reach + 8 - power] === magnitude) {
      return printRounded(high, nineDigits, power, at);
    }
  }

  const index = Power.Reach + 16 - power;
  const scale = TEN_HIGH[index];
  const product = magnitude * scale;
  // Seventeen digits do not fit a double. The lower nine are kept with what the product lost to rounding,
  // and one unit is borrowed from the upper eight, so that rounding cannot take the lower part below zero.
  let upper = Math.floor(product * 1e-8) - 1;
  scaled.value =
    product - upper * 1e8 + (productError(magnitude, scale, product) + magnitude * TEN_LOW[index]);
  scaled.reach = HALF_GAPS[exponent] * scale;
  const digits = roundestInInterval(2, high << 12 === 0 && view.getInt32(pos, true) === 0);
  const carry = (digits / 1e8) | 0;
  upper += carry;
  if (digits < 0 || upper < 1e8 || upper >= 1e9) return printSlowly(value, true, at);

  const first = printLeadingZeros(power, printSign(high, at));
  const middle = printNineDigits(upper | 0, first);
  const lower = digits - carry * 1e8;
  return layOut(power, first, lower === 0 ? middle : printEightDigits(lower, middle));
}

/**
 * The integer in the interval with the most zeros at its end and, of those, the nearest; -1 if that is in doubt.
 * Ten to the `maxZeros` is wider than any interval, so a multiple of it that fits is the only one, and the
 * roundest. Below a power of two the interval is half as long, which is left to the slow code unless that fits.
 */
function roundestInInterval(maxZeros: number, isPowerOfTwo: boolean): number {
  const { value } = scaled;
  const reach = isPowerOfTwo ? scaled.reach / 2 : scaled.reach;
  for (let zeros = maxZeros; zeros >= 0; zeros--) {
    const step = TEN_HIGH[Power.Reach + zeros];
    const nearest = Math.floor(value * TEN_HIGH[Power.Reach - zeros] + 0.5) * step;
    const distance = Math.abs(value - nearest);
    if (distance < reach - DOUBT) return distance < step / 2 - DOUBT ? nearest | 0 : -1;
    if (distance < reach + DOUBT || isPowerOfTwo) break;
  }
  return -1;
}

/** JavaScript prints an exponent from these powers of ten outwards. */
const enum Plain {
  Smallest = -6,
  Largest = 20,
}

const EIGHT_ZEROS = Buffer.from("00000000").readDoubleLE();
const POINT_AND_ZEROS = Buffer.from("0.000000").readDoubleLE();

function printSign(signBit: number, at: number): number {
  output.view.setUint8(at, Char.Minus);
  return at + (signBit >>> 31);
}

/** The "0.00" of a small number. */
function printLeadingZeros(power: number, at: number): number {
  if (power >= 0 || power < Plain.Smallest) return at;
  output.view.setFloat64(at, POINT_AND_ZEROS, true);
  return at + 1 - power;
}

/** Trims the digits from `first` to `past`, and adds the point, zeros or exponent. */
function layOut(power: number, first: number, past: number): number {
  const { view } = output;
  let end = past;
  let differing = view.getInt32(end - 4, true) ^ Word.Zeros;
  // The first digit is no zero, and the digits come in fours after it.
  while (differing === 0 && end - 5 > first) {
    end -= 4;
    differing = view.getInt32(end - 4, true) ^ Word.Zeros;
  }
  end -= Math.clz32(differing) >> 3;
  if (power < 0 && power >= Plain.Smallest) return end;

  const isPlain = power >= 0 && power <= Plain.Largest;
  const point = first + 1 + (isPlain ? power : 0);
  if (end > point) {
    // The fraction moves up a word at a time, the last word first.
    for (let pos = point + ((end - point - 1) & ~3); pos >= point; pos -= 4) {
      view.setInt32(pos + 1, view.getInt32(pos, true), true);
    }
    view.setUint8(point, Char.Dot);
    end++;
  } else {
    for (; end < point; end += 8) view.setFloat64(end, EIGHT_ZEROS, true);
    end = point;
  }
  if (isPlain) return end;
  view.setUint8(end++, Char.LowerE);
  if (power > 0) view.setUint8(end++, Char.Plus);
  return printInt32(power, end);
}

function printSlowly(value: number, isDouble: boolean, at: number): number {
  return at + output.bytes.write(floatJson(value, isDouble), at, "latin1");
}
