/** The parts of OpenAPI that the routes are described in. */
import { ALL_OPTIONS, type Option } from "../../codec/options/options.js";
import type { ErrorCode } from "../../common/errors.js";
import type { JsonSchema } from "../../describe/report-schema.js";
import { PARAMETER_NAMES } from "../request/parameters.js";

export interface Parameter {
  name: string;
  in: "query" | "path";
  required?: boolean;
  description: string;
  schema: JsonSchema;
  example?: unknown;
}

/** By media type. */
export type Content = Record<string, { schema: JsonSchema; example?: unknown }>;

export interface Reply {
  description: string;
  headers?: Record<string, { description: string; schema: JsonSchema }>;
  content?: Content;
}

export interface Operation {
  operationId: string;
  summary: string;
  description?: string;
  parameters?: Parameter[];
  requestBody?: { required: boolean; content: Content };
  responses: Record<number, Reply>;
  /** The errors that it can give, beside those of keys. */
  errors: ErrorCode[];
}

export const TEXT = { type: "string" };
export const COUNT = { type: "integer", minimum: 0 };
/** Without a `type`, so that generated clients take bytes here and not only strings. */
export const BINARY = { format: "binary", contentMediaType: "application/octet-stream" };
export const EXAMPLE_ID = "9f2c".repeat(16);

export function arrayOf(items: JsonSchema): JsonSchema {
  return { type: "array", items };
}

export function component(name: string): JsonSchema {
  return { $ref: `#/components/schemas/${name}` };
}

export function inQuery(name: string, description: string, schema: JsonSchema, example?: unknown): Parameter {
  return { name, in: "query", description, schema, example };
}

export function optionParameter({ key, about, schema }: Option<unknown>): Parameter {
  return inQuery(key, about, schema);
}

function aliasesOf(names: string[]): string {
  return `Also ${names
    .slice(1)
    .map((name) => `\`${name}\``)
    .join(", ")}.`;
}

const MAKES_RAW = "In the query of a conversion, it makes the body the payload itself and not an envelope.";

/** The parameters that choose a plan. */
export const PLAN_PARAMETERS = [
  inQuery(
    "message",
    `A full name, a unique suffix or a Java class name. ${aliasesOf(PARAMETER_NAMES.message)} ${MAKES_RAW}`,
    TEXT,
    "Person",
  ),
  inQuery(
    "schema",
    `An id, or a path in the schema folder. ${aliasesOf(PARAMETER_NAMES.schema)} ${MAKES_RAW}`,
    TEXT,
    EXAMPLE_ID,
  ),
  ...ALL_OPTIONS.map(optionParameter),
];

/** The errors of finding a plan. */
export const PLAN_ERRORS: ErrorCode[] = [
  "INVALID_REQUEST",
  "INVALID_OPTION",
  "AMBIGUOUS_MESSAGE",
  "MALFORMED_JSON",
  "SCHEMA_NOT_FOUND",
  "MESSAGE_NOT_FOUND",
  "LIMIT_EXCEEDED",
  "INVALID_SCHEMA",
  "MISSING_IMPORT",
  "COLUMN_MISMATCH",
  "OVERLOADED",
  "STORE_UNAVAILABLE",
];

/** The envelope and multipart forms, with `data` as each has it. */
export function formsWith(data?: { inEnvelope: JsonSchema; example: unknown }): Content {
  const nullable = { type: ["string", "null"] };
  const required = data && ["data"];
  const options = { type: "object", additionalProperties: { type: ["string", "number", "boolean", "null"] } };
  const descriptor = { ...nullable, description: "Anything that `POST /schemas` takes, in base64." };
  return {
    "application/json": {
      schema: {
        type: "object",
        description:
          "An envelope. A conversion reads it only if the query has neither `message` nor `schema`.",
        required,
        properties: { message: TEXT, schema: nullable, descriptor, options, data: data?.inEnvelope },
      },
      example: { schema: EXAMPLE_ID, message: "Person", options: { dialect: "spark" }, data: data?.example },
    },
    "multipart/form-data": {
      schema: {
        type: "object",
        required,
        properties: { message: TEXT, schema: TEXT, descriptor: arrayOf(BINARY), data: data && BINARY },
        additionalProperties: { description: "An option." },
      },
    },
  };
}
