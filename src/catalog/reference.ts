import { isSchemaId } from "../schema/canonical.js";
import type { Part } from "../schema/load/upload.js";

/** Where a request's schema is. */
export type SchemaReference =
  | { kind: "id"; id: string }
  | { kind: "path"; path: string }
  | { kind: "inline"; parts: Part[]; roots: string[] }
  /** Whichever schema in the folder has the message, or else the built-in types. */
  | { kind: "message"; message: string };

/** What the text of the parameter `schema` refers to. */
export function referenceTo(text: string): SchemaReference {
  return isSchemaId(text) ? { kind: "id", id: text } : { kind: "path", path: text };
}
