/** Writes a Timestamp or a Duration from its text. */

import { Char, isDigit } from "../../common/chars.js";
import { dateOfDays, daysOfDate, Time } from "../calendar.js";
import { input } from "../memory.js";
import type { Rules } from "../plan/plan.js";
import { tagOf, Wire } from "../wire.js";
import { failExpected } from "./faults.js";
import { failOutOfRange } from "./integer.js";
import { retryTimestamp } from "./lenient.js";
import { retryUnescaped } from "./substitute.js";
import { writeTag, writeVarint } from "./writer.js";

const SECONDS_TAG = tagOf(1, Wire.Varint);
const NANOS_TAG = tagOf(2, Wire.Varint);

const DURATION = 'a duration such as "1.5s"';

/** Where the parts of `"YYYY-MM-DDThh:mm:ss` stand. */
const enum Place {
  Century = 1,
  Year = 3,
  Month = 6,
  Day = 9,
  Hour = 12,
  Minute = 15,
  Second = 18,
  Fraction = 20,
}

/** Makes any sum that it is part of negative. */
const NOT_DIGITS = -1e6;

export function writeTimestamp(start: number, rules: Rules): number {
  const { bytes } = input;
  // The shortest timestamp is longer than the input's padding.
  if (start + Place.Fraction >= input.end) return retry(start, rules);
  const year = 100 * pairAt(start + Place.Century) + pairAt(start + Place.Year);
  const month = pairAfter(Char.Minus, start + Place.Month);
  const day = pairAfter(Char.Minus, start + Place.Day);
  const hour = pairAfter(Char.UpperT, start + Place.Hour);
  const minute = pairAfter(Char.Colon, start + Place.Minute);
  const second = pairAfter(Char.Colon, start + Place.Second);
  let pos = readFraction(start + Place.Fraction);

  let zoneMinutes = 0;
  let isValid = bytes[start] === Char.Quote && (year | month | day | hour | minute | second) >= 0;
  if (bytes[pos] === Char.UpperZ) {
    pos++;
  } else {
    const zoneHour = pairAt(pos + 1);
    const zoneMinute = pairAfter(Char.Colon, pos + 4);
    const sign = bytes[pos] === Char.Plus ? 1 : bytes[pos] === Char.Minus ? -1 : 0;
    isValid &&= sign !== 0 && zoneHour >>> 0 < 24 && zoneMinute >>> 0 < 60;
    zoneMinutes = (sign * (60 * zoneHour + zoneMinute)) | 0;
    pos += 6;
  }
  if (
    !isValid ||
    bytes[pos] !== Char.Quote ||
    month < 1 ||
    month > 12 ||
    hour > 23 ||
    minute > 59 ||
    second > 59
  ) {
    return retry(start, rules);
  }

  const days = daysOfDate(year, month, day);
  if (day < 1 || (day > 28 && dateOfDays(days) % 100 !== day)) {
    return failExpected("a date that exists", start);
  }
  const seconds = days * Time.SecondsPerDay + 3600 * hour + 60 * (minute - zoneMinutes) + second;
  if (seconds < Time.FirstSecond || seconds > Time.LastSecond) return failOutOfRange(start, "a Timestamp");
  writeTime(seconds | 0, Math.floor(seconds / 2 ** 32) | 0, fraction.nanos);
  return pos + 1;
}

function retry(start: number, rules: Rules): number {
  return retryTimestamp(start, rules, (pos) => writeTimestamp(pos, rules));
}

export function writeDuration(start: number): number {
  const { bytes } = input;
  const negative = bytes[start + 1] === Char.Minus;
  const firstDigit = start + (negative ? 2 : 1);
  let pos = firstDigit;
  let seconds = 0;
  for (; isDigit(bytes[pos]); pos++) seconds = seconds * 10 + (bytes[pos] - Char.Zero);
  const hasDigits = pos > firstDigit;
  pos = readFraction(pos);
  if (
    bytes[start] !== Char.Quote ||
    !hasDigits ||
    bytes[pos] !== Char.LowerS ||
    bytes[pos + 1] !== Char.Quote
  ) {
    return retryUnescaped(start, DURATION, writeDuration);
  }
  return writeSigned(negative, seconds, fraction.nanos, start, pos + 2);
}

function writeSigned(negative: boolean, seconds: number, nanos: number, start: number, end: number): number {
  if (seconds > Time.MaxDurationSeconds) return failOutOfRange(start, "a Duration");
  const signed = negative ? -seconds : seconds;
  writeTime(signed | 0, Math.floor(signed / 2 ** 32) | 0, (negative ? -nanos : nanos) | 0);
  return end;
}

export function writeTime(secondsLow: number, secondsHigh: number, nanos: number): void {
  if ((secondsLow | secondsHigh) !== 0) {
    writeTag(SECONDS_TAG);
    writeVarint(secondsLow, secondsHigh);
  }
  if (nanos !== 0) {
    writeTag(NANOS_TAG);
    writeVarint(nanos, nanos >> 31);
  }
}

function pairAt(pos: number): number {
  const tens = input.bytes[pos];
  const units = input.bytes[pos + 1];
  return isDigit(tens) && isDigit(units) ? 10 * (tens - Char.Zero) + units - Char.Zero : NOT_DIGITS;
}

function pairAfter(separator: Char, pos: number): number {
  return input.bytes[pos - 1] === separator ? pairAt(pos) : NOT_DIGITS;
}

const fraction = { nanos: 0 };

/** Reads a point and one to nine digits into `fraction`, if they are there. */
function readFraction(start: number): number {
  const { bytes } = input;
  fraction.nanos = 0;
  if (bytes[start] !== Char.Dot || !isDigit(bytes[start + 1])) return start;
  let pos = start + 1;
  let nanos = 0;
  for (let place = 0; place < 9; place++) {
    nanos = 10 * nanos + (isDigit(bytes[pos]) ? bytes[pos++] - Char.Zero : 0);
  }
  fraction.nanos = nanos;
  return pos;
}
