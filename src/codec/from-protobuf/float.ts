/**
 * Prints the shortest decimal that reads back as the same float or double, laid out as JavaScript would.
 *
 * The value is scaled by a power of ten until it has as many whole digits as its type can need (9 or 17). Every
 * decimal within half a gap of it reads back as it, so the answer is the roundest integer in that interval.
 * Where a candidate is too near the interval's edge for the arithmetic to tell, exact and slow code decides.
 */
import { input, output } from "../buffers.js";
import { Char } from "../chars.js";
import { floatJson, Power, productError, TEN_HIGH, TEN_LOW } from "../decimal.js";
import { printEightDigits, printInt32, printUint32 } from "./integer.js";

/** Half the gap between doubles, by their biased exponent. */
const HALF_GAPS = Float64Array.from({ length: 2048 }, (_, exponent) => 2 ** (exponent - 1023 - 53));

/** Added to a float's biased exponent, this gives the index of its own half gap. */
const FLOAT_GAPS = 1023 - 127 + (53 - 24);

/** More than the error of a scaled value, in units of its last digit. */
const DOUBT = 1e-6;

/** The scaled value and how far its interval reaches on each side. Fields, because double arguments are boxed. */
const scaled = { value: 0.5, below: 0.5, above: 0.5 };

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
  scaled.above = HALF_GAPS[exponent + FLOAT_GAPS] * scale;
  scaled.below = bits << 9 === 0 ? scaled.above / 2 : scaled.above;
  const digits = roundestInInterval(1000);
  if (digits < 1e8 || digits >= 1e9) return printSlowly(value, false, at);

  if (bits < 0) output.bytes[at++] = Char.Minus;
  const first = placeOfDigits(power, at);
  return layOut(power, at, first, printUint32(digits, first));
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
  const index = Power.Reach + 16 - power;
  const scale = TEN_HIGH[index];
  const product = magnitude * scale;
  // Seventeen digits do not fit a double. The lower nine are kept with what the product lost to rounding,
  // and one unit is borrowed from the upper eight, so that rounding cannot take the lower part below zero.
  let upper = Math.floor(product * 1e-8) - 1;
  scaled.value =
    product - upper * 1e8 + (productError(magnitude, scale, product) + magnitude * TEN_LOW[index]);
  scaled.above = HALF_GAPS[exponent] * scale;
  scaled.below = high << 12 === 0 && view.getInt32(pos, true) === 0 ? scaled.above / 2 : scaled.above;
  const digits = roundestInInterval(100);
  const carry = (digits / 1e8) | 0;
  upper += carry;
  if (digits < 0 || upper < 1e8 || upper >= 1e9) return printSlowly(value, true, at);

  if (high < 0) output.bytes[at++] = Char.Minus;
  const first = placeOfDigits(power, at);
  const middle = printUint32(upper | 0, first);
  const lower = digits - carry * 1e8;
  return layOut(power, at, first, lower === 0 ? middle : printEightDigits(lower, middle));
}

/**
 * The integer in the interval with the most zeros at its end and, of those, the nearest; -1 if that is in doubt.
 * `widestStep` is wider than any interval, so a multiple of it that fits is the only one, and the roundest.
 */
function roundestInInterval(widestStep: number): number {
  const { value, below, above } = scaled;
  const whole = value | 0;
  for (let step = widestStep; step > 0; step = (step / 10) | 0) {
    const down = whole - (whole % step);
    const distanceDown = value - down;
    const distanceUp = step - distanceDown;
    const marginDown = below - distanceDown;
    const marginUp = above - distanceUp;
    if (marginDown < -DOUBT && marginUp < -DOUBT) continue;
    if (Math.abs(marginDown) <= DOUBT || Math.abs(marginUp) <= DOUBT) break;
    if (marginUp < 0) return down;
    if (marginDown < 0) return down + step;
    if (Math.abs(distanceDown - distanceUp) <= DOUBT) break;
    return distanceDown < distanceUp ? down : down + step;
  }
  return -1;
}

/** JavaScript prints an exponent from these powers of ten outwards. */
const enum Plain {
  Smallest = -6,
  Largest = 20,
}

/** Where the digits go: after "0.00", or one place on, to leave room for the point. */
function placeOfDigits(power: number, at: number): number {
  return power < 0 && power >= Plain.Smallest ? at + 1 - power : at + 1;
}

/** Trims the digits between `first` and `end`, and adds the point, zeros or exponent. */
function layOut(power: number, at: number, first: number, end: number): number {
  const { bytes } = output;
  while (bytes[end - 1] === Char.Zero) end--;
  if (power < 0 && power >= Plain.Smallest) {
    for (let pos = at; pos < first; pos++) bytes[pos] = Char.Zero;
    bytes[at + 1] = Char.Dot;
    return end;
  }
  const isPlain = power >= 0 && power <= Plain.Largest;
  const point = at + 1 + (isPlain ? power : 0);
  for (let pos = at; pos < point; pos++) bytes[pos] = pos + 1 < end ? bytes[pos + 1] : Char.Zero;
  if (end > point + 1) bytes[point] = Char.Dot;
  else end = point;
  if (isPlain) return end;
  bytes[end++] = Char.LowerE;
  if (power > 0) bytes[end++] = Char.Plus;
  return printInt32(power, end);
}

function printSlowly(value: number, isDouble: boolean, at: number): number {
  return at + output.bytes.write(floatJson(value, isDouble), at, "latin1");
}
