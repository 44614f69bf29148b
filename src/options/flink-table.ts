/** Reads the WITH clause of a Flink table as it is pasted: with its format, its `value.` prefixes and its connector. */
import { ProtoshiftError, quote } from "../common/errors.js";
import { isMisspeltOf, looseName } from "../common/suggest.js";
import type { Pair } from "./parse-options.js";

const DIALECT_OF_FORMAT = new Map([
  ["protobuf", "flink"],
  ["pb", "flink-pb"],
]);

export function withoutValuePrefix(key: string): string {
  return key.replace(/^value\./i, "");
}

/**
 * The same as our own parameters, whose keys are `ownKeys`. A connector's keys are left out unread, since they hold
 * passwords. Keys that were meant for the format stay, so that a misspelt one is refused.
 */
export function fromTableOptions(given: readonly Pair[], ownKeys: readonly string[]): Pair[] {
  const all = given.map(([key, value]): Pair => [withoutValuePrefix(key), value]);
  const valuesOf = (name: string): string[] =>
    all.filter(([key]) => looseName(key) === name).map(([, value]) => value);
  const isOurs = (key: string): boolean =>
    /^(protobuf|pb)\./i.test(key) || [...ownKeys, "format"].some((own) => isMisspeltOf(key, own));
  const hasConnector = valuesOf("connector").length > 0;
  const pairs = all.filter(([key]) => looseName(key) !== "format" && (!hasConnector || isOurs(key)));
  if (valuesOf("dialect").length > 0) return pairs;
  return [...pairs, ...valuesOf("format").map((format): Pair => ["dialect", dialectOf(format)])];
}

function dialectOf(format: string): string {
  const dialect = DIALECT_OF_FORMAT.get(format.trim().toLowerCase());
  if (dialect) return dialect;
  throw new ProtoshiftError("INVALID_OPTION", `format takes protobuf or pb, not ${quote(format)}.`, {
    hint: "For another format whose rows are alike, set dialect.",
  });
}

/** Whether the pairs choose a dialect, by name or by a table's format. */
export function choosesDialect(pairs: readonly Pair[]): boolean {
  return pairs.some(([key]) => ["dialect", "format"].includes(looseName(withoutValuePrefix(key))));
}
