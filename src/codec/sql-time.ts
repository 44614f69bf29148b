/** Spark's timestamps and day-time intervals as text. Both are 64-bit counts of microseconds. */
import { dateOfDays, daysOfDate, Time } from "./calendar.js";

/** A time as Protobuf holds it. */
export interface SecondsAndNanos {
  seconds: number;
  nanos: number;
}

/** 2^63 microseconds. */
const LIMIT = { seconds: 9_223_372_036_854, micros: 775_808 };

/** Whether the sum fits 64 bits of microseconds. */
export function fitsSqlTime({ seconds, nanos }: SecondsAndNanos): boolean {
  const micros = Math.trunc(nanos / 1000);
  return (
    (seconds - LIMIT.seconds) * 1e6 + micros < LIMIT.micros &&
    (seconds + LIMIT.seconds) * 1e6 + micros >= -LIMIT.micros
  );
}

function padded(value: number, digits = 2): string {
  return String(Math.floor(value)).padStart(digits, "0");
}

function clockOf(seconds: number): string {
  return [(seconds / 3600) % 24, (seconds / 60) % 60, seconds % 60].map((part) => padded(part)).join(":");
}

/** A year outside 0 to 9999 has a sign, as in ISO 8601 and in Java. `micros` is from 0 to 999,999. */
export function formatTimestamp(seconds: number, micros: number): string {
  const days = Math.floor(seconds / Time.SecondsPerDay);
  const cycles = Math.floor(days / Time.DaysPer400Years);
  const date = dateOfDays(days - cycles * Time.DaysPer400Years);
  const year = Math.floor(date / 10_000) + 400 * cycles;
  const day = `${year < 0 ? "-" : year > 9999 ? "+" : ""}${padded(Math.abs(year), 4)}-${padded((date / 100) % 100)}-${padded(date % 100)}`;
  const fraction = `.${padded(micros, 6)}`.replace(/(\.000)?000$/, "");
  return `${day}T${clockOf(seconds - days * Time.SecondsPerDay)}${fraction}Z`;
}

export function formatInterval(seconds: number, micros: number): string {
  const isNegative = seconds < 0;
  const [whole, part] = isNegative && micros > 0 ? [-seconds - 1, 1e6 - micros] : [Math.abs(seconds), micros];
  const fraction = `.${padded(part, 6)}`.replace(/\.?0*$/, "");
  return `INTERVAL '${isNegative ? "-" : ""}${Math.floor(whole / Time.SecondsPerDay)} ${clockOf(whole)}${fraction}' DAY TO SECOND`;
}

const TIMESTAMP =
  /^([+-]\d{4,6}|\d{4})-(\d\d)-(\d\d)T([01]\d|2[0-3]):([0-5]\d):([0-5]\d)(?:\.(\d{1,9}))?(?:Z|([+-])([01]\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?)$/;

/** RFC 3339, with any year that `formatTimestamp` writes, and the seconds that Java gives the offset of a local mean time. */
export function parseTimestamp(text: string): SecondsAndNanos | undefined {
  const match = TIMESTAMP.exec(text);
  if (match === null) return undefined;
  const [year, month, day, hour, minute, second] = match.slice(1, 7).map(Number);
  const cycles = Math.floor(year / 400) - 1;
  const daysInCycle = daysOfDate(year - 400 * cycles, month, day);
  if (dateOfDays(daysInCycle) % 10_000 !== 100 * month + day) return undefined;
  const zoneSeconds = match[8]
    ? Number(`${match[8]}1`) * (3600 * Number(match[9]) + 60 * Number(match[10]) + Number(match[11] ?? 0))
    : 0;
  const days = daysInCycle + cycles * Time.DaysPer400Years;
  return {
    seconds: days * Time.SecondsPerDay + 3600 * hour + 60 * minute + second - zoneSeconds,
    nanos: nanosIn(match[7]),
  };
}

const UNITS = ["DAY", "HOUR", "MINUTE", "SECOND"];
const UNIT_SECONDS = [86_400, 3600, 60, 1];
const INTERVAL =
  /^INTERVAL +([+-]?) *'([+-]?)(\d{1,13}(?:[ :]\d\d?){0,3})(?:\.(\d{1,9}))?' +([A-Z]+)(?: +TO +([A-Z]+))?$/;

/** Any day-time interval of ANSI SQL, from `INTERVAL '1' DAY` to `INTERVAL '-1 02:03:04.5' DAY TO SECOND`. */
export function parseInterval(text: string): SecondsAndNanos | undefined {
  const [, outerSign, innerSign, digits, fraction, from, to] = INTERVAL.exec(text.toUpperCase()) ?? [];
  const [first, last] = [UNITS.indexOf(from), UNITS.indexOf(to ?? from)];
  if (first < 0 || last < (to ? first + 1 : 0) || (fraction && UNITS[last] !== "SECOND")) return undefined;
  // A space follows the days, and a colon every other part.
  if (digits.replace(/\d+/g, "") !== " ::".slice(first, last)) return undefined;
  const parts = digits.split(/[ :]/).map((part, index) => Number(part) * UNIT_SECONDS[first + index]);
  if (parts.some((part, index) => index > 0 && part >= UNIT_SECONDS[first + index - 1])) return undefined;
  const sign = (outerSign === "-") === (innerSign === "-") ? 1 : -1;
  return { seconds: sign * parts.reduce((sum, part) => sum + part), nanos: sign * nanosIn(fraction) };
}

export function parseDuration(text: string): SecondsAndNanos | undefined {
  const [, minus, whole, fraction] = /^(-?)(\d+)(?:\.(\d{1,9}))?s$/.exec(text) ?? [];
  const sign = minus ? -1 : 1;
  return whole === undefined ? undefined : { seconds: sign * Number(whole), nanos: sign * nanosIn(fraction) };
}

function nanosIn(fraction = ""): number {
  return Number(fraction.padEnd(9, "0"));
}
