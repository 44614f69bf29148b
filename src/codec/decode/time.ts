/** Prints a Timestamp or a Duration from its collected spans, in ProtoJSON's notation or in Spark's. */

import { Char } from "../../common/chars.js";
import { dateOfDays, Time } from "../calendar.js";
import { failMalformed } from "../findings.js";
import { output } from "../memory.js";
import { JsonForm, type MessagePlan } from "../plan/plan.js";
import { int64, loadVarint, varint32At } from "../wire.js";
import { fourDigits, printNineDigits, printUint64 } from "./integer.js";
import { Span, spans } from "./spans.js";
import { printSqlTime } from "./sql-time.js";

const SECONDS_SLOT = 0;

export function printTime(plan: MessagePlan, base: number, offset: number, at: number): number {
  const { form } = plan;
  if (!plan.isStandardTime || form === JsonForm.SqlInterval) return printSqlTime(plan, base, offset, at);
  const { data, top } = spans;
  let seconds = 0;
  let nanos = 0;
  for (let span = base; span < top; span += Span.Size) {
    if (data[span + Span.Slot] === SECONDS_SLOT) {
      loadVarint(data[span + Span.Start], data[span + Span.End]);
      seconds = int64.high * 2 ** 32 + (int64.low >>> 0);
    } else {
      nanos = varint32At(data[span + Span.Start]);
    }
  }

  if (form === JsonForm.Timestamp || form === JsonForm.SqlTimestamp) {
    const isYearInRange = seconds >= Time.FirstSecond && seconds <= Time.LastSecond;
    if (!isYearInRange || nanos < 0 || nanos > Time.MaxNanos) {
      if (form === JsonForm.SqlTimestamp) return printSqlTime(plan, base, offset, at);
      return failMalformed(
        `A Timestamp${isYearInRange ? "'s nanos are out of range" : " is outside the years 1 to 9999"}.`,
        offset,
      );
    }
    const days = Math.floor(seconds / Time.SecondsPerDay);
    const secondOfDay = (seconds - days * Time.SecondsPerDay) | 0;
    return printTimestamp(
      days | 0,
      secondOfDay,
      form === JsonForm.Timestamp ? nanos : nanos - (nanos % 1000),
      at,
    );
  }
  if (Math.abs(seconds) > Time.MaxDurationSeconds || Math.abs(nanos) > Time.MaxNanos) {
    return failMalformed("A Duration is out of range.", offset);
  }
  if (seconds * nanos < 0) return failMalformed("A Duration's seconds and nanos differ in sign.", offset);
  return printDuration(seconds, nanos, at);
}

function printTimestamp(days: number, secondOfDay: number, nanos: number, at: number): number {
  const { bytes, view } = output;
  const date = dateOfDays(days);
  const year = (date / 10_000) | 0;
  const month = ((date / 100) | 0) - year * 100;
  const minutes = (secondOfDay / 60) | 0;
  const hours = (minutes / 60) | 0;
  bytes[at] = Char.Quote;
  view.setInt32(at + 1, fourDigits(year), true);
  at = printPair(Char.Minus, month, at + 5);
  at = printPair(Char.Minus, date % 100, at);
  at = printPair(Char.UpperT, hours, at);
  at = printPair(Char.Colon, minutes - hours * 60, at);
  at = printPair(Char.Colon, secondOfDay - minutes * 60, at);
  return printFraction(nanos, Char.UpperZ, at);
}

/** A separator and two digits. */
function printPair(separator: Char, value: number, at: number): number {
  output.view.setInt32(at, ((fourDigits(value) >> 16) << 8) | separator, true);
  return at + 3;
}

function printDuration(seconds: number, nanos: number, at: number): number {
  const { bytes } = output;
  bytes[at++] = Char.Quote;
  if (seconds < 0 || nanos < 0) bytes[at++] = Char.Minus;
  const whole = Math.abs(seconds);
  return printFraction(Math.abs(nanos), Char.LowerS, printUint64(whole | 0, (whole / 2 ** 32) | 0, at));
}

/** 0, 3, 6 or 9 digits, the unit and the closing quote. */
function printFraction(nanos: number, unit: Char, at: number): number {
  const { bytes } = output;
  if (nanos !== 0) {
    bytes[at] = Char.Dot;
    printNineDigits(nanos, at + 1);
    at += nanos % 1000 !== 0 ? 10 : nanos % 1e6 !== 0 ? 7 : 4;
  }
  bytes[at] = unit;
  bytes[at + 1] = Char.Quote;
  return at + 2;
}
