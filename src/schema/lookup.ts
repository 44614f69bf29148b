/** Finds the message that a request means. */

import type { DescFile, DescMessage } from "@bufbuild/protobuf";
import { ProtoshiftError, quote } from "../common/errors.js";
import { suggest } from "../common/suggest.js";
import { commonTypes } from "./common-types.js";
import { methodsOf } from "./contents.js";
import { type MessageNames, messageNamesIn } from "./message-names.js";
import type { LinkedSchema } from "./schema.js";
import { WELL_KNOWN_FILES } from "./well-known.js";

/** Where Spark keeps its own copy of Google's classes. */
const SPARK_SHADING = /^org\.sparkproject\.spark[_-]protobuf\.protobuf\./;

const ONLY_BUILT_IN = "No schema with messages was given, so only the built-in types are known.";

export const MAX_CANDIDATES = 50;

function lazyNames(filesOf: () => Iterable<DescFile>): () => MessageNames[] {
  let names: MessageNames[] | undefined;
  return () => {
    names ??= [...filesOf()].flatMap(({ proto }) => messageNamesIn(proto));
    return names;
  };
}

const wellKnownNames = lazyNames(() => WELL_KNOWN_FILES.values());
const commonNames = lazyNames(() => commonTypes().files);

/**
 * The entries of the one message that `name` fits: by its full name, else its Java class, else a suffix of either.
 * Built-in types come last, so that `Type` or `Value` means the user's. None means that one of those was meant.
 */
export function matchMessage<Entry extends MessageNames>(
  entries: Entry[],
  name: string,
): { fullName: string; entries: Entry[] } {
  const wanted = name.trim().replaceAll("$", ".");
  const isAbsolute = wanted.startsWith(".");
  const bare = isAbsolute ? wanted.slice(1) : wanted;
  const endsRight = (known: string): boolean => !isAbsolute && known.endsWith(`.${bare}`);
  const isGoogles = ({ fullName }: MessageNames): boolean => fullName.startsWith("google.protobuf.");
  const rules: ((entry: MessageNames) => boolean)[] = [
    ({ fullName }) => fullName === bare,
    ({ javaNames }) => javaNames.includes(bare),
    (entry) => endsRight(entry.fullName) && !isGoogles(entry),
    (entry) => entry.javaNames.some(endsRight) && !isGoogles(entry),
    ({ fullName }) => endsRight(fullName),
    ({ javaNames }) => javaNames.includes(bare.replace(SPARK_SHADING, "com.google.protobuf.")),
  ];
  // The common types are tried only after all else, so that they take no name from any other message.
  for (const builtIn of [wellKnownNames, commonNames]) {
    for (const fits of rules) {
      const own = entries.filter(fits);
      const candidates = [
        ...new Set([...own, ...builtIn().filter(fits)].map(({ fullName }) => fullName)),
      ].sort();
      if (candidates.length === 1) return { fullName: candidates[0], entries: own };
      if (candidates.length > 1) throw ambiguous(name, candidates, "Give the full name.");
    }
  }
  const known = (entries.length > 0 ? entries : wellKnownNames()).map(({ fullName }) => fullName);
  const parts = bare.split(".").length;
  const nearest = suggest(bare, known, (fullName) => [fullName, fullName.split(".").slice(-parts).join(".")]);
  const hint = entries.length > 0 ? nearest : `${ONLY_BUILT_IN} ${nearest}`;
  throw new ProtoshiftError("MESSAGE_NOT_FOUND", `There is no message ${quote(name)}.`, { hint });
}

export function ambiguous(name: string, all: string[], hint: string): ProtoshiftError {
  const candidates = all.slice(0, MAX_CANDIDATES);
  const more = all.length > candidates.length ? `, and ${all.length - candidates.length} more` : "";
  return new ProtoshiftError("AMBIGUOUS_MESSAGE", `${quote(name)} fits ${candidates.join(", ")}${more}.`, {
    candidates,
    hint,
  });
}

export function findMessage(schema: LinkedSchema, given: string): DescMessage {
  const meant = schema.aliases.get(given) ?? given;
  const name = typeOfMethod(schema, meant) ?? meant;
  const fullName = schema.registry.getMessage(name) ? name : matchIn(schema, name);
  return schema.checkComplete(
    schema.registry.getMessage(fullName) ?? (schema.messageNamed(fullName) as DescMessage),
  );
}

function matchIn(schema: LinkedSchema, name: string): string {
  try {
    return matchMessage(
      schema.files.flatMap(({ proto }) => messageNamesIn(proto)),
      name,
    ).fullName;
  } catch (error) {
    // The message may be in an import that is missing.
    if (error instanceof ProtoshiftError && error.code === "MESSAGE_NOT_FOUND")
      for (const message of schema.messages()) schema.checkComplete(message);
    throw error;
  }
}

/** For a name such as `/pkg.Service/Method:request`, whose first slash may be left out. Undefined for any other. */
export function parseMethodType(name: string): { method: string; side: "request" | "response" } | undefined {
  const [, method, side] = /^\/?(.*):(request|response)$/.exec(name.trim()) ?? [];
  return side === "request" || side === "response" ? { method: `/${method}`, side } : undefined;
}

export function noSuchMethod(method: string, known: string[]): ProtoshiftError {
  return new ProtoshiftError("MESSAGE_NOT_FOUND", `There is no method ${quote(method)}.`, {
    hint: suggest(method, known),
  });
}

function typeOfMethod(schema: LinkedSchema, name: string): string | undefined {
  const wanted = parseMethodType(name);
  if (wanted === undefined) return undefined;
  const methods = methodsOf(schema);
  const found = methods.find((method) => method.name === wanted.method);
  if (found) return found[wanted.side];
  throw noSuchMethod(
    wanted.method,
    methods.map((method) => method.name),
  );
}
