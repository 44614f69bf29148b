/** Everything that says what to convert: the message, its schema and the options, under any of their names. */

import { ProtoshiftError, quote } from "../common/errors.js";
import { looseName } from "../common/suggest.js";
import { wideEncodingOf } from "../common/utf8.js";
import type { Part } from "../schema/load/upload.js";
import { fromTableOptions, withoutValuePrefix } from "./flink-table.js";
import { ALL_OPTIONS, type Options } from "./option-table.js";
import { type Pair, parseOptions } from "./parse-options.js";

/** The names of the parameters that are no options, each followed by its aliases. */
export const PARAMETER_NAMES = {
  message: [
    "message",
    "messageName",
    "protobuf.class_name",
    "protobuf.message-class-name",
    "pb.message-class-name",
    "schema.registry.protobuf.name",
  ],
  schema: ["schema", "descFilePath", "protobuf.jar_path"],
  descriptor: ["descriptor", "binaryDescriptorSet"],
  root: ["root"],
  subject: ["schema.registry.subject"],
  version: ["schema.registry.version"],
  address: ["schema.registry.address"],
};

type ParameterName = keyof typeof PARAMETER_NAMES;

const ALL_NAMES = Object.values(PARAMETER_NAMES).flat();

/** The first bytes of gzip and of zip. */
const SCHEMA_STARTS = ["\x1f\x8b\x08", "PK\x03\x04"];

const OWN_KEYS = [...ALL_NAMES, ...ALL_OPTIONS.map(({ key }) => key)];

const BY_ALIAS = new Map(
  Object.entries(PARAMETER_NAMES).flatMap(([name, aliases]) =>
    aliases.map((alias) => [looseName(alias), name as ParameterName]),
  ),
);

export function parameterNamed(key: string): ParameterName | undefined {
  return BY_ALIAS.get(looseName(withoutValuePrefix(key)));
}

/** Whether the key is `descriptor`, or an engine's name for a schema's file. */
export function mayHoldSchema(key: string): boolean {
  const name = parameterNamed(key);
  return name === "descriptor" || (name === "schema" && looseName(key) !== "schema");
}

/** Whether the value is a schema itself. Spark's `descFilePath` is one, as bytes or in base64, unless it is a path or an id. */
export function holdsSchemaContent(key: string, value: Buffer): boolean {
  if (!mayHoldSchema(key)) return false;
  if (parameterNamed(key) === "descriptor") return true;
  const text = value.toString("latin1", 0, 8192).trim();
  if (/[^\P{Cc}\x80-\x9f]|;/u.test(text) && wideEncodingOf(value) === undefined) return true;
  const content = Buffer.from(/^[\w+/ =-]+$/.test(text) ? text.replaceAll(" ", "+") : "", "base64").toString(
    "latin1",
  );
  return SCHEMA_STARTS.some((start) => content.startsWith(start)) || /\.proto\b|\bmessage\s/.test(content);
}

/** A version of a subject in a schema registry: its number, or `latest`. */
export interface Subject {
  name: string;
  version: string;
}

/** Whether the key names a message or a schema, or says that the records do. */
export function namesTarget(key: string): boolean {
  return (
    ["message", "schema", "subject"].includes(parameterNamed(key) ?? "") ||
    ["header", "confluentheader"].includes(looseName(key))
  );
}

/** What to convert, given a schema. It is plain data, so it can be sent to a thread. */
export interface ConverterRequest {
  message: string | undefined;
  options: Options;
  /** Equal for requests that can share a converter. */
  key: string;
}

export function converterRequest(message: string | undefined, options: Options): ConverterRequest {
  return { message, options, key: JSON.stringify([message, ...Object.values(options)]) };
}

export interface Parameters extends ConverterRequest {
  schema: string | undefined;
  descriptors: Part[];
  /** The files or folders of an inline schema to compile. */
  roots: string[];
  subject: Subject | undefined;
  /** The registry that the request expects. */
  address: string | undefined;
}

/** An empty `message`, `schema` or `descriptor` counts as none. */
export function parseParameters(pairs: readonly Pair[], inlineParts: Part[] = []): Parameters {
  const named = new Map<ParameterName, string>();
  const optionPairs: Pair[] = [];
  const roots: string[] = [];
  const descriptors = inlineParts.filter(({ bytes }) => bytes.length > 0);
  for (const [key, value] of fromTableOptions(pairs, OWN_KEYS)) {
    const name =
      parameterNamed(key) === "schema" && holdsSchemaContent(key, Buffer.from(value))
        ? "descriptor"
        : parameterNamed(key);
    const text = value.trim();
    if (name === undefined) optionPairs.push([key, value]);
    else if (text === "") continue;
    else if (name === "root") roots.push(text);
    // In a URL that was not escaped, the plus signs of base64 have turned into spaces.
    else if (name === "descriptor") {
      descriptors.push({ bytes: Buffer.from(/[;{]/.test(value) ? value : value.replaceAll(" ", "+")) });
    } else if ((named.get(name) ?? text) === text) {
      named.set(name, text);
    } else {
      // An address may hold a password.
      const both = name === "address" ? "" : `: as ${quote(named.get(name) as string)} and as ${quote(text)}`;
      throw new ProtoshiftError("INVALID_REQUEST", `The ${name} is given twice${both}.`);
    }
  }
  if (named.has("schema") && descriptors.length > 0) {
    throw new ProtoshiftError("INVALID_REQUEST", "The request has both a schema and a descriptor. Give one.");
  }
  if (roots.length > 0 && named.has("schema")) {
    throw new ProtoshiftError(
      "INVALID_REQUEST",
      "root chooses among the files of an upload or a descriptor, not of a stored schema.",
    );
  }
  const subject = subjectIn(named, named.has("schema") || descriptors.length > 0);
  if (subject && !optionPairs.some(([key]) => looseName(key) === "header"))
    optionPairs.push(["header", "confluent"]);
  const options = { ...parseOptions(optionPairs, ALL_NAMES), hasSubject: subject !== undefined };
  const request = converterRequest(named.get("message") ?? (options.recordType || undefined), options);
  return {
    ...request,
    schema: named.get("schema"),
    descriptors,
    roots,
    subject,
    address: named.get("address"),
  };
}

function subjectIn(named: Map<ParameterName, string>, hasSchema: boolean): Subject | undefined {
  const [name, given] = [named.get("subject"), named.get("version")];
  if (name === undefined && given === undefined) return undefined;
  if (name === undefined)
    throw new ProtoshiftError("INVALID_REQUEST", "schema.registry.version needs schema.registry.subject.");
  if (hasSchema)
    throw new ProtoshiftError("INVALID_REQUEST", "The request has both a schema and a subject. Give one.");
  if (given === undefined || /^(latest|-1)$/i.test(given)) return { name, version: "latest" };
  if (/^[1-9]\d{0,8}$/.test(given)) return { name, version: given };
  throw new ProtoshiftError(
    "INVALID_OPTION",
    `schema.registry.version takes latest or a number from 1, not ${quote(given)}.`,
  );
}
