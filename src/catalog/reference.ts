import { ProtoshiftError, quote } from "../common/errors.js";
import type { Parameters, Subject } from "../options/parameters.js";
import { isSchemaId } from "../schema/canonical.js";
import type { Part } from "../schema/load/upload.js";
import type { VersionReference } from "./stores/store.js";

/** `text` is as it was given: `orders@3` or `orders@latest`. */
export type NameReference = { kind: "name"; text: string } & VersionReference;

export type StoredReference = { kind: "id"; id: string } | NameReference;

/** Where a request's schema is. */
export type SchemaReference =
  | StoredReference
  | { kind: "path"; path: string }
  | { kind: "inline"; parts: Part[]; roots: string[] }
  /** Whichever schema in the folder has the message, or else the built-in types. `roots` choose among files that differ in it. */
  | { kind: "message"; message: string; roots: string[] }
  /** Without a subject, each record's header has the id of its schema. */
  | { kind: "registry"; subject: Subject | undefined };

export const NAME_PATTERN = "[A-Za-z0-9_][A-Za-z0-9_.-]{0,254}";

const VERSIONED_NAME = new RegExp(`^(${NAME_PATTERN})(?:@(latest|[1-9]\\d{0,8}))?$`);

/** Most requests come with parameters that have been seen before. */
const references = new WeakMap<Parameters, SchemaReference>();

function remember(parameters: Parameters, reference: SchemaReference): SchemaReference {
  references.set(parameters, reference);
  return reference;
}

/** What a request's parameters refer to, given the sources that are set up. */
export function referenceIn(
  parameters: Parameters,
  { hasRegistry, hasFolder }: { hasRegistry: boolean; hasFolder: boolean },
): SchemaReference | undefined {
  const { schema, descriptors, roots, subject, message, options } = parameters;
  if (schema !== undefined) return references.get(parameters) ?? remember(parameters, referenceTo(schema));
  if (descriptors.length > 0) return { kind: "inline", parts: descriptors, roots };
  const hasIds = ["confluent", "confluent-id"].includes(options.header) || options.confluentHeader !== "";
  const mayHaveIds = options.header === "apicurio" && hasRegistry && (message === undefined || !hasFolder);
  if (subject !== undefined || mayHaveIds || (hasIds && (hasRegistry || message === undefined)))
    return { kind: "registry", subject };
  return message === undefined ? undefined : { kind: "message", message, roots };
}

/** Inspecting reads a schema only to annotate, and only if the request gives one or a registry has the records' own. */
export function inspectsWithSchema(parameters: Parameters, hasRegistry: boolean): boolean {
  if (!parameters.options.annotate) return false;
  const reference = referenceIn(parameters, { hasRegistry, hasFolder: false });
  const isGiven = (parameters.message ?? parameters.subject) !== undefined || reference?.kind !== "registry";
  return reference !== undefined && (isGiven || hasRegistry);
}

/** What the text of the parameter `schema` refers to. */
export function referenceTo(text: string): StoredReference | { kind: "path"; path: string } {
  if (isSchemaId(text)) return { kind: "id", id: text };
  return text.includes("@") && VERSIONED_NAME.test(text) ? parseName(text) : { kind: "path", path: text };
}

/** A name, with or without a version. */
export function parseName(text: string): NameReference {
  const [, name, version = "latest"] = VERSIONED_NAME.exec(text) ?? [];
  if (name !== undefined)
    return { kind: "name", text, name, version: version === "latest" ? undefined : Number(version) };
  throw new ProtoshiftError(
    "INVALID_REQUEST",
    `${quote(text)} is not a name, or a name with @latest or @NUMBER.`,
    {
      hint: "A name has up to 255 letters, digits and the characters _ . and -, and starts with neither of the last two.",
    },
  );
}

export function notStored(text: string): ProtoshiftError {
  const hint = isSchemaId(text)
    ? "Upload the schema first."
    : "An id is the 64 hex digits that an upload gives. A name needs a version: orders@latest. A path needs a schema folder. To send a schema inline, use descriptor.";
  return new ProtoshiftError("SCHEMA_NOT_FOUND", `There is no schema ${quote(text)}.`, { hint });
}
