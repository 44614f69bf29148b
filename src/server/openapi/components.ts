import { ERRORS } from "../statuses.js";
import { arrayOf, COUNT, component, objectSchema, TEXT } from "./schema-parts.js";

const FIX = { type: "object", additionalProperties: TEXT };

const PLACE = {
  path: TEXT,
  offset: COUNT,
  record: COUNT,
  file: TEXT,
  line: COUNT,
  hint: TEXT,
  fix: FIX,
  candidates: arrayOf(TEXT),
  missing: arrayOf(TEXT),
  roots: arrayOf(TEXT),
  changes: arrayOf(objectSchema({ field: TEXT, reason: TEXT })),
};
const CODE = { type: "string", enum: Object.keys(ERRORS) };
const TRUNCATED = { type: "boolean" };

const JSON_PATH = arrayOf({ type: ["string", "integer"] });
const ANNOTATIONS = {
  name: TEXT,
  type: TEXT,
  path: JSON_PATH,
  unknown: { type: "boolean" },
  elements: arrayOf(objectSchema({ offset: COUNT, length: COUNT, path: JSON_PATH })),
};

export const COMPONENT_SCHEMAS = {
  SchemaSummary: objectSchema(
    {
      id: { type: "string", pattern: "^[0-9a-f]{64}$" },
      files: arrayOf(TEXT),
      messages: arrayOf(TEXT),
      ignoredImports: arrayOf(TEXT),
      warnings: arrayOf(TEXT),
    },
    ["ignoredImports", "warnings"],
  ),
  Problem: objectSchema(
    { status: COUNT, title: TEXT, detail: TEXT, code: CODE, ...PLACE },
    Object.keys(PLACE),
  ),
  Inspection: objectSchema(
    {
      length: COUNT,
      bytes: TEXT,
      bytesOffset: COUNT,
      fields: arrayOf(component("InspectedField")),
      truncated: TRUNCATED,
      error: objectSchema({ code: CODE, detail: TEXT, offset: COUNT, hint: TEXT, fix: FIX }, ["hint", "fix"]),
    },
    ["bytes", "bytesOffset", "truncated", "error"],
  ),
  InspectedField: objectSchema(
    {
      number: COUNT,
      wireType: { type: "integer", enum: [0, 1, 2, 3, 5] },
      offset: COUNT,
      length: COUNT,
      valueOffset: COUNT,
      readings: { type: "object" },
      ...ANNOTATIONS,
      fields: arrayOf(component("InspectedField")),
      truncated: TRUNCATED,
    },
    [...Object.keys(ANNOTATIONS), "fields", "truncated"],
  ),
};
