/** The parameters of a conversion, wherever in the request they stand. */
import { LRUCache } from "lru-cache";
import type { Options } from "../../codec/options/options.js";
import { ProtoshiftError, quote } from "../../common/errors.js";
import { MiB } from "../../common/limits.js";
import { looseName } from "../../common/suggest.js";
import { parseOptions } from "../../convert/options.js";
import type { Part } from "../../schema/load/upload.js";

export type Pair = readonly [key: string, value: string];

/** The names of the parameters that are no options, each followed by its aliases. */
export const PARAMETER_NAMES = {
  message: [
    "message",
    "messageName",
    "protobuf.class_name",
    "protobuf.message-class-name",
    "pb.message-class-name",
  ],
  schema: ["schema", "descFilePath", "protobuf.jar_path"],
  descriptor: ["descriptor"],
};

type ParameterName = keyof typeof PARAMETER_NAMES;

const ALL_NAMES = Object.values(PARAMETER_NAMES).flat();

const BY_ALIAS = new Map(
  Object.entries(PARAMETER_NAMES).flatMap(([name, aliases]) =>
    aliases.map((alias) => [looseName(alias), name as ParameterName]),
  ),
);

export function parameterNamed(key: string): ParameterName | undefined {
  return BY_ALIAS.get(looseName(key));
}

export interface Parameters {
  message: string | undefined;
  schema: string | undefined;
  descriptors: Part[];
  options: Options;
  /** Equal for requests that can share a plan, given one schema. */
  planKey: string;
}

/** An empty `message`, `schema` or `descriptor` counts as none. */
export function parseParameters(pairs: readonly Pair[], inlineParts: Part[] = []): Parameters {
  const named = new Map<ParameterName, string>();
  const optionPairs: Pair[] = [];
  const descriptors = inlineParts.filter(({ bytes }) => bytes.length > 0);
  for (const [key, value] of pairs) {
    const name = parameterNamed(key);
    const text = value.trim();
    if (name === undefined) optionPairs.push([key, value]);
    else if (text === "") continue;
    // In a URL that was not escaped, the plus signs of base64 have turned into spaces.
    else if (name === "descriptor") {
      descriptors.push({ bytes: Buffer.from(/[;{]/.test(value) ? value : value.replaceAll(" ", "+")) });
    } else if ((named.get(name) ?? text) === text) {
      named.set(name, text);
    } else {
      throw new ProtoshiftError(
        "INVALID_REQUEST",
        `The ${name} is given twice: as ${quote(named.get(name) as string)} and as ${quote(text)}.`,
      );
    }
  }
  if (named.has("schema") && descriptors.length > 0) {
    throw new ProtoshiftError("INVALID_REQUEST", "The request has both a schema and a descriptor. Give one.");
  }
  const options = parseOptions(optionPairs, ALL_NAMES);
  const message = named.get("message");
  return {
    message,
    schema: named.get("schema"),
    descriptors,
    options,
    planKey: JSON.stringify([message, ...Object.values(options)]),
  };
}

export function pairsOf(queryText: string): Pair[] {
  return [...new URLSearchParams(queryText)];
}

export function queryTextOf({ url }: { url: string }): string {
  const mark = url.indexOf("?");
  return mark < 0 ? "" : url.slice(mark + 1);
}

/** Most callers send the same few queries again and again. */
const rawQueries = new LRUCache<string, Parameters>({
  maxSize: 16 * MiB,
  sizeCalculation: (_, text) => 1500 + 6 * text.length,
});

/** The parameters in a query that names a message or a schema, which makes the request a raw one. */
export function parseRawQuery(queryText: string): Parameters | undefined {
  let parameters = rawQueries.get(queryText);
  if (parameters === undefined) {
    const pairs = pairsOf(queryText);
    if (!pairs.some(([key]) => parameterNamed(key) === "message" || parameterNamed(key) === "schema")) {
      return undefined;
    }
    parameters = parseParameters(pairs);
    rawQueries.set(queryText, parameters);
  }
  return parameters;
}
