import type { Pair } from "../../convert/options.js";
import { namesTarget, type Parameters, parseParameters } from "../../convert/parameters.js";
import { createParameterCache } from "./parameter-cache.js";

function queryTextOf({ url }: { url: string }): string {
  const mark = url.indexOf("?");
  return mark < 0 ? "" : url.slice(mark + 1);
}

/** The query's keys and values in their order, repeated ones too. */
export function queryPairsOf(request: { url: string }): Pair[] {
  return [...new URLSearchParams(queryTextOf(request))];
}

const rawQueries = createParameterCache();

/** The query's parameters, if they say what to convert, which makes the request a raw one. */
export function rawParametersOf(request: { url: string }): Parameters | undefined {
  const queryText = queryTextOf(request);
  let parameters = rawQueries.get(queryText);
  if (parameters === undefined) {
    const pairs = queryPairsOf(request);
    if (!pairs.some(([key]) => namesTarget(key))) return undefined;
    parameters = parseParameters(pairs);
    rawQueries.set(queryText, parameters);
  }
  return parameters;
}
