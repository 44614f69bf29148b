/** The pieces that the routes' schemas are made of. */
import type { ErrorCode } from "../../common/errors.js";
import type { Option } from "../../common/option.js";
import { type JsonSchema, TEXT } from "../../describe/report-schema.js";
import { ALL_OPTIONS } from "../../options/option-table.js";
import { PARAMETER_NAMES } from "../../options/parameters.js";
import { BYTES_TYPE, PROBLEM_TYPE, PROTOBUF_TYPE } from "../media-types.js";
import { ERRORS } from "../statuses.js";

export { COUNT, objectSchema, TEXT } from "../../describe/report-schema.js";

/** By media type. */
export type Content = Record<string, { schema: JsonSchema; example?: unknown }>;

declare module "fastify" {
  interface FastifySchema {
    /** OpenAPI's requestBody, for a body that is not JSON and so is not checked by `body`. */
    "x-request-body"?: { required: boolean; content: Content };
  }
}

export const BINARY = { type: "string", format: "binary" };

/**
 * A body of bytes. Python's and Java's generators need the first type, and that it comes first. TypeScript's would take
 * only strings for it, and takes bytes where a schema has no `type`.
 */
export const RAW_BODY = {
  [BYTES_TYPE]: { schema: BINARY },
  [PROTOBUF_TYPE]: { schema: { format: "binary", contentMediaType: BYTES_TYPE } },
};

/** A reply of bytes. Its Content-Type is the second, but Python's generator would read any other than the first as text. */
export const RAW_REPLY = { [BYTES_TYPE]: { schema: BINARY }, [PROTOBUF_TYPE]: { schema: BINARY } };

/** With this, Java's generator gives an operation a builder in place of dozens of arguments. */
export const GROUPED = { "x-group-parameters": true };

export const EXAMPLE_ID = "9f2c".repeat(16);

/** For a route that reads its own query, in which keys ignore case and punctuation. */
export const OWN_VALIDATION = { validatorCompiler: () => (): boolean => true };

export function arrayOf(items: JsonSchema): JsonSchema {
  return { type: "array", items };
}

export function component(name: string): JsonSchema {
  return { $ref: `#/components/schemas/${name}` };
}

export function queryOf(properties: Record<string, JsonSchema>): JsonSchema {
  return { type: "object", properties, additionalProperties: false };
}

/** The responses for these errors, one for each status. */
export function problems(...codes: ErrorCode[]): Record<number, object> {
  const statuses = new Set(codes.map((code) => ERRORS[code].status));
  const responses = [...statuses].map((status) => {
    const own = [...new Set(codes)].filter((code) => ERRORS[code].status === status);
    const description = own.map((code) => `\`${code}\``).join(", ");
    return [status, { description, content: { [PROBLEM_TYPE]: { schema: component("Problem") } } }];
  });
  return Object.fromEntries(responses);
}

export function optionParameters(options: readonly Option<unknown>[]): Record<string, JsonSchema> {
  return Object.fromEntries(
    options.map(({ key, about, schema }) => [key, { ...schema, description: about }]),
  );
}

function named(name: "message" | "schema", about: string): JsonSchema {
  const aliases = PARAMETER_NAMES[name].slice(1).map((alias) => `\`${alias}\``);
  const makesRaw = "In the query of a conversion, it makes the body the payload itself and not an envelope.";
  return { ...TEXT, description: `${about} Also ${aliases.join(", ")}. ${makesRaw}` };
}

export const ROOT_PARAMETER = {
  ...arrayOf(TEXT),
  description:
    "A file or a folder of an uploaded or inline schema. Only these and their imports are compiled.",
};

/** The parameters that choose a converter. */
export const CONVERTER_PARAMETERS = {
  message: named("message", "A full name, a unique suffix or a Java class name."),
  schema: named(
    "schema",
    "An id, a name with its version (`orders@3`, `orders@latest`), or a path in the schema folder.",
  ),
  root: ROOT_PARAMETER,
  "schema.registry.subject": {
    ...TEXT,
    description: "In place of `schema`: a subject of the schema registry. It implies `header=confluent`.",
  },
  "schema.registry.version": {
    ...TEXT,
    description: "The subject's version: a number, or `latest`, which is the default.",
  },
  "schema.registry.address": {
    ...TEXT,
    description: "Accepted only if it is the registry that the service is set up with.",
  },
  ...optionParameters(ALL_OPTIONS),
};

/** The errors of finding a converter. */
export const CONVERTER_ERRORS: ErrorCode[] = [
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
  "REGISTRY_UNAVAILABLE",
];

export const EXAMPLE_PROTO = 'syntax = "proto3"; message Person { string name = 1; }';

/** The envelope and multipart styles, with `data` as each has it. */
export function requestStyles(data?: { inEnvelope: JsonSchema; example: unknown }): Content {
  const nullable = { type: ["string", "null"] };
  const required = data && ["data"];
  const options = { type: "object", additionalProperties: { type: ["string", "number", "boolean", "null"] } };
  const descriptor = {
    ...nullable,
    description: "Anything that `POST /schemas` takes, in base64, or `.proto` text.",
  };
  return {
    "application/json": {
      schema: {
        type: "object",
        description:
          "An envelope. A conversion reads it only if the query has neither `message` nor `schema`.",
        required,
        properties: { message: TEXT, schema: nullable, descriptor, options, data: data?.inEnvelope },
      },
      example: {
        descriptor: EXAMPLE_PROTO,
        message: "Person",
        options: { dialect: "spark" },
        data: data?.example,
      },
    },
    ...formOf(
      `\`message\`, \`schema\` or any number of \`descriptor\`, each option${data ? ", and the payload as `data`" : ""}`,
    ),
  };
}

/** Its parts are not listed as properties, since Java's generator would import a model for them that it does not write. */
export function formOf(parts: string): Content {
  return {
    "multipart/form-data": {
      schema: { type: "object", description: `The parts are ${parts}.`, additionalProperties: true },
    },
  };
}
