import { DIALECTS } from "../codec/options/dialects.js";
import { ProtoshiftError, quote } from "../common/errors.js";
import { defaultsOf, type Option, type ValueSchema } from "../common/option.js";
import { looseName, suggest } from "../common/suggest.js";
import { ALL_OPTIONS, MODE_SWITCHES, OPTIONS, type Options } from "./option-table.js";

export type Pair = readonly [key: string, value: string];

type Setter = (text: string) => [name: string, value: unknown];

const DEFAULTS = defaultsOf(OPTIONS);

const SETTERS = new Map<string, Setter>();
for (const [name, option] of Object.entries(OPTIONS)) {
  SETTERS.set(looseName(option.key), (text) => [name, readValue(option, text)]);
}
// In Spark this is a setting of the session, and not an option of the call.
SETTERS.set(looseName("spark.sql.function.protobufExtensions.enabled"), (text) => [
  "extensions",
  readValue(OPTIONS.extensions, text),
]);
for (const option of MODE_SWITCHES) {
  SETTERS.set(looseName(option.key), (text) => ["mode", readValue(option, text) ? option.mode : "FAILFAST"]);
}

/** Whether the key names an option, however it is cased or punctuated. */
export function isOptionKey(key: string): boolean {
  return SETTERS.has(looseName(key));
}

/**
 * Reads options as users give them and fills in the dialect's defaults.
 * `otherKeys` are the request's further parameters, which a mistyped key may also have meant.
 */
export function parseOptions(given: Iterable<Pair>, otherKeys: string[] = []): Options {
  const chosen = new Map<string, unknown>();
  let encodeMode: unknown = "FAILFAST";
  for (const [key, text] of given) {
    const setter = SETTERS.get(looseName(key));
    if (setter === undefined) {
      const hint = suggest(key, [...ALL_OPTIONS.map((option) => option.key), ...otherKeys]);
      throw new ProtoshiftError("INVALID_OPTION", `There is no option ${quote(key)}.`, { hint });
    }
    const [name, value] = setter(text);
    if (chosen.has(name) && chosen.get(name) !== value) {
      const earlier = quote(String(chosen.get(name)));
      throw new ProtoshiftError(
        "INVALID_OPTION",
        `${key}=${quote(text)} contradicts the earlier value ${earlier}.`,
      );
    }
    chosen.set(name, value);
    if (looseName(key) === "mode") encodeMode = value;
  }
  const explicit = Object.fromEntries(chosen) as Partial<Options>;
  if (explicit.framing === "lines" && explicit.encoding === "binary") {
    throw new ProtoshiftError("INVALID_OPTION", "framing=lines needs a text encoding.", {
      hint: "Leave encoding out for base64, or use encoding=hex.",
    });
  }
  if (explicit.framing === "confluent" && !["none", "confluent"].includes(explicit.header ?? "none"))
    throw new ProtoshiftError("INVALID_OPTION", `framing=confluent contradicts header=${explicit.header}.`);
  if (explicit.typeColumn && explicit.typeColumn === explicit.schemaColumn)
    throw new ProtoshiftError("INVALID_OPTION", "type.column and schema.column have the same name.");
  if (explicit.unknownFields === "keep" && explicit.rejectUnknown)
    throw new ProtoshiftError(
      "INVALID_OPTION",
      "unknown.fields=keep contradicts reject.unknown.fields=true.",
    );
  return {
    ...DEFAULTS,
    ...DIALECTS[explicit.dialect ?? "protojson"].defaults,
    ...explicit,
    ...(explicit.framing === "confluent" && { framing: "none", header: "confluent" }),
    headerIsFraming: explicit.framing === "confluent",
    encodeMode,
    hasEncoding: explicit.encoding !== undefined,
  } as Options;
}

function readValue({ key, schema }: Option<unknown>, text: string): unknown {
  const value = coerce(schema, text);
  if (fits(schema, value)) return value;
  const keywords = schema.type === "boolean" ? ["true", "false"] : "enum" in schema ? schema.enum : undefined;
  const detail = `${key} takes ${keywords?.join(", ") ?? describeRange(schema)}, not ${quote(text)}.`;
  throw new ProtoshiftError("INVALID_OPTION", detail, { hint: keywords && suggest(text, keywords) });
}

function coerce(schema: ValueSchema, text: string): unknown {
  const word = text.trim().toLowerCase();
  switch (schema.type) {
    case "boolean":
      return word === "true" ? true : word === "false" ? false : text;
    case "integer":
      return /^-?\d+$/.test(word) ? Number(word) : text;
    case "string":
      return schema.enum?.find((keyword) => keyword.toLowerCase() === word) ?? text;
  }
}

function fits(schema: ValueSchema, value: unknown): boolean {
  if (schema.type === "boolean") return typeof value === "boolean";
  if (schema.type === "string")
    return schema.enum?.includes(`${value}`) ?? `${value}`.length <= (schema.maxLength ?? Infinity);
  return (
    typeof value === "number" &&
    value >= schema.minimum &&
    value <= schema.maximum &&
    value !== schema.not?.const
  );
}

function describeRange(schema: ValueSchema): string {
  if (schema.type !== "integer") return `at most ${"maxLength" in schema && schema.maxLength} characters`;
  const exception = schema.not ? ` other than ${schema.not.const}` : "";
  return `an integer from ${schema.minimum} to ${schema.maximum}${exception}`;
}
