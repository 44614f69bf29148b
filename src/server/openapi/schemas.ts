import type { ErrorCode } from "../../common/errors.js";
import { FORMATS } from "../../describe/describe.js";
import { objectSchema } from "../../describe/report-schema.js";
import { JSON_TYPE, PROTOBUF_TYPE } from "../reply.js";

import {
  arrayOf,
  BINARY,
  COUNT,
  component,
  EXAMPLE_ID,
  formsWith,
  inQuery,
  type Operation,
  type Parameter,
  PLAN_ERRORS,
  PLAN_PARAMETERS,
  TEXT,
} from "./operation.js";

const ID: Parameter = {
  name: "id",
  in: "path",
  required: true,
  description: "The schema's id.",
  schema: TEXT,
  example: EXAMPLE_ID,
};

const SUMMARY = {
  [JSON_TYPE]: {
    schema: component("Schema"),
    example: { id: EXAMPLE_ID, files: ["person.proto"], messages: ["example.Person"] },
  },
};

const UPLOAD = {
  required: true,
  content: {
    "application/octet-stream": { schema: BINARY },
    "text/plain": { schema: TEXT, example: 'syntax = "proto3";\nmessage Person { string name = 1; }\n' },
    "multipart/form-data": { schema: { type: "object", additionalProperties: BINARY } },
  },
};

const UPLOAD_ERRORS: ErrorCode[] = [
  "INVALID_REQUEST",
  "LIMIT_EXCEEDED",
  "INVALID_SCHEMA",
  "MISSING_IMPORT",
  "OVERLOADED",
];
const STORED_ERRORS: ErrorCode[] = ["SCHEMA_NOT_FOUND", "STORE_UNAVAILABLE"];

export const UPLOAD_SCHEMA: Operation = {
  operationId: "uploadSchema",
  summary: "Store a schema",
  description:
    "Takes a descriptor set or buf image (binary or JSON, also gzipped or in base64), `.proto` text, several `.proto` " +
    "files as parts or in a zip, or a jar of generated classes. The content tells which.",
  requestBody: UPLOAD,
  responses: {
    200: { description: "The schema was known.", content: SUMMARY },
    201: { description: "The schema is new.", content: SUMMARY },
  },
  errors: [...UPLOAD_ERRORS, "STORE_UNAVAILABLE"],
};

export const CHECK_SCHEMA: Operation = {
  operationId: "checkSchema",
  summary: "Check a schema without storing it",
  requestBody: UPLOAD,
  responses: { 200: { description: "What storing it would give.", content: SUMMARY } },
  errors: UPLOAD_ERRORS,
};

export const LIST_SCHEMAS: Operation = {
  operationId: "listSchemas",
  summary: "List the stored schemas",
  parameters: [
    inQuery("limit", "The most schemas on a page.", {
      type: "integer",
      minimum: 1,
      maximum: 1000,
      default: 100,
    }),
    inQuery("after", "The `next` of the page before.", { type: "string", pattern: "^[0-9a-f]{1,64}$" }),
  ],
  responses: {
    200: {
      description: "A page, in the order of the ids. `next` is null on the last.",
      content: {
        [JSON_TYPE]: {
          schema: objectSchema({
            schemas: arrayOf(objectSchema({ id: TEXT, bytes: COUNT, createdAt: TEXT })),
            next: { type: ["string", "null"] },
          }),
          example: {
            schemas: [{ id: EXAMPLE_ID, bytes: 412, createdAt: "2024-01-02T03:04:05.678Z" }],
            next: null,
          },
        },
      },
    },
  },
  errors: ["INVALID_REQUEST", "STORE_UNAVAILABLE"],
};

export const GET_SCHEMA: Operation = {
  operationId: "getSchema",
  summary: "List a schema's files and messages",
  parameters: [ID],
  responses: { 200: { description: "As the upload's reply.", content: SUMMARY } },
  errors: STORED_ERRORS,
};

export const GET_DESCRIPTOR: Operation = {
  operationId: "getDescriptor",
  summary: "Download a schema",
  parameters: [ID],
  responses: {
    200: {
      description: "The FileDescriptorSet, whose SHA-256 is the id.",
      content: { [PROTOBUF_TYPE]: { schema: BINARY } },
    },
  },
  errors: STORED_ERRORS,
};

export const DELETE_SCHEMA: Operation = {
  operationId: "deleteSchema",
  summary: "Delete a schema",
  description: "Other replicas and workers stop using it within five seconds.",
  parameters: [ID],
  responses: { 204: { description: "The schema is deleted." } },
  errors: STORED_ERRORS,
};

export const DESCRIBE: Operation = {
  operationId: "describe",
  summary: "Give decode's result type, or an example",
  parameters: [
    inQuery("as", "The format. A DDL implies its engine's dialect, unless one is given.", {
      type: "string",
      enum: FORMATS,
    }),
    ...PLAN_PARAMETERS,
  ],
  responses: {
    200: {
      description: "A JSON Schema (draft 2020-12), a value that encode accepts, or a list of columns.",
      content: {
        [JSON_TYPE]: { schema: {}, example: { type: "object", properties: { name: TEXT } } },
        "text/plain": { schema: TEXT, example: "`name` STRING, `id` BIGINT" },
      },
    },
  },
  errors: [...PLAN_ERRORS, "RECURSIVE_SCHEMA", "NON_STRUCT_TYPE"],
};

export const DESCRIBE_INLINE: Operation = {
  ...DESCRIBE,
  operationId: "describeInline",
  summary: "The same, for a schema that is sent inline",
  requestBody: { required: false, content: formsWith() },
};
