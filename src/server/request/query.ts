import { LRUCache } from "lru-cache";
import { MiB } from "../../common/limits.js";
import type { Pair } from "../../convert/options.js";
import { parameterNamed, parseParameters } from "../../convert/parameters.js";
import { type Target, targetOf } from "./target.js";

export function queryTextOf({ url }: { url: string }): string {
  const mark = url.indexOf("?");
  return mark < 0 ? "" : url.slice(mark + 1);
}

/** The query's keys and values in their order, repeated ones too. */
export function queryPairsOf(request: { url: string }): Pair[] {
  return [...new URLSearchParams(queryTextOf(request))];
}

/** Most callers send the same few queries again and again. */
const rawQueries = new LRUCache<string, Target>({
  maxSize: 16 * MiB,
  sizeCalculation: (_, text) => 1500 + 6 * text.length,
});

/** What the query names, if it names a message or a schema, which makes the request a raw one. */
export function targetInQuery(request: { url: string }): Target | undefined {
  const queryText = queryTextOf(request);
  let target = rawQueries.get(queryText);
  if (target === undefined) {
    const pairs = queryPairsOf(request);
    if (!pairs.some(([key]) => parameterNamed(key) === "message" || parameterNamed(key) === "schema"))
      return undefined;
    target = targetOf(parseParameters(pairs));
    rawQueries.set(queryText, target);
  }
  return target;
}
