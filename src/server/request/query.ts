import { namesTarget, type Parameters, parseParameters } from "../../options/parameters.js";
import type { Pair } from "../../options/parse-options.js";
import { ParameterCache } from "./parameter-cache.js";

function queryTextOf({ url }: { url: string }): string {
  const mark = url.indexOf("?");
  return mark < 0 ? "" : url.slice(mark + 1);
}

/** The query's keys and values in their order, repeated ones too. */
export function queryPairsOf(request: { url: string }): Pair[] {
  return [...new URLSearchParams(queryTextOf(request))];
}

const rawQueries = new ParameterCache();

/** The query's parameters, if they say what to convert, which makes the request a raw one. */
export function rawParametersOf(request: { url: string }): Parameters | undefined {
  let parameters = rawQueries.get(request.url);
  if (parameters === undefined) {
    const pairs = queryPairsOf(request);
    if (!pairs.some(([key]) => namesTarget(key))) return undefined;
    parameters = parseParameters(pairs);
    rawQueries.set(request.url, parameters);
  }
  return parameters;
}
