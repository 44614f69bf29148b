/** What people type in place of ProtoJSON. It is taken under `lenient`, and only if it has one meaning. */
import { Char } from "../../common/chars.js";
import { input } from "../memory.js";
import type { EnumPlan, Rules } from "../plan/plan.js";
import { excerptAt, failExpected, failInvalid } from "./faults.js";
import { skipString, textBetween } from "./json-syntax.js";
import { readSubstitute, retryUnescaped } from "./substitute.js";

type Reader = (pos: number) => number;

export const TIMESTAMP = 'a timestamp such as "2024-01-02T03:04:05.678Z"';

const TYPED_TIME =
  /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)?)?(?: ?(?:(Z|UTC|GMT)|([+-]\d\d)(?::?(\d\d))?(?: UTC)?))?$/i;

/** Tries the lenient spellings of a value that `read` did not take as a timestamp. */
export function retryTimestamp(start: number, { isLenient }: Rules, read: Reader): number {
  if (input.bytes[start] !== Char.Quote) return failExpected(TIMESTAMP, start);
  const end = skipString(start);
  if (end < 0) return end;
  const text = textBetween(start, end);
  const [, date, clock, second = "00", fraction, utc, zoneHour, zoneMinute = "00"] =
    TYPED_TIME.exec(text.trim()) ?? [];
  if (date !== undefined && (utc ?? zoneHour) === undefined) {
    const hint = 'Add "Z" for UTC, or an offset such as "+01:00".';
    return failInvalid(
      `The time ${excerptAt(start)} has no time zone, so it is not one moment.`,
      start,
      () => hint,
    );
  }
  const standard = `${date}T${clock}:${second}${fraction ? `.${fraction}` : ""}${utc ? "Z" : `${zoneHour}:${zoneMinute}`}`;
  return isLenient && clock !== undefined && standard !== text
    ? readSubstitute(`"${standard}"`, start, end, read)
    : retryUnescaped(start, TIMESTAMP, read);
}

/** Tries the lenient spellings of a value that is neither `true` nor `false`. */
export function retryBool(start: number, { isLenient }: Rules, read: Reader): number {
  const end = isLenient && input.bytes[start] === Char.Quote ? skipString(start) : start;
  if (end < 0) return end;
  const word = end > start ? textBetween(start, end).toLowerCase() : "";
  return word === "true" || word === "false"
    ? readSubstitute(word, start, end, read)
    : failExpected("true or false", start);
}

/** For each enum, the numbers that a name may mean: by the name in full, then without its prefix. */
const typedNames = new WeakMap<EnumPlan, Map<string, Set<number>>[]>();

/** The number of the one value that has this name in any case, with or without the enum's prefix, or this number. */
export function numberOfTypedName(plan: EnumPlan, text: string): number | undefined {
  if (/^-?\d+$/.test(text)) return plan.all.has(Number(text)) ? Number(text) | 0 : undefined;
  const tables = typedNames.get(plan) ?? tablesOf(plan);
  typedNames.set(plan, tables);
  const numbers = tables.map((table) => table.get(folded(text))).find(Boolean);
  return numbers?.size === 1 ? [...numbers][0] : undefined;
}

function tablesOf({ desc: { name: enumName, values } }: EnumPlan): Map<string, Set<number>>[] {
  const [full, short] = [new Map<string, Set<number>>(), new Map<string, Set<number>>()];
  const add = (table: typeof full, name: string, number: number): unknown =>
    name !== "" && table.set(name, (table.get(name) ?? new Set<number>()).add(number));
  const prefixes = [folded(enumName), folded(sharedPrefixOf(values.map(({ name }) => name)))];
  for (const { name, number } of values) {
    const whole = folded(name);
    add(full, whole, number);
    for (const prefix of prefixes)
      if (whole.startsWith(prefix)) add(short, whole.slice(prefix.length), number);
  }
  return [full, short];
}

/** The words that all the names start with. */
function sharedPrefixOf(names: string[]): string {
  const sorted = names.toSorted();
  const [first, last] = [sorted[0], sorted[sorted.length - 1]];
  let length = 0;
  while (length < first.length && first[length] === last[length]) length++;
  return first.slice(0, first.lastIndexOf("_", length - 1) + 1);
}

/** `IN_PROGRESS`, `in-progress` and `InProgress` are alike. */
function folded(name: string): string {
  return name.toLowerCase().replace(/[_ -]/g, "");
}
