import { OPTIONS } from "../../codec/options/options.js";
import {
  CONFLUENT_ID_HEADER,
  JSON_TYPE,
  MALFORMED_HEADER,
  NDJSON_TYPE,
  PROTOBUF_TYPE,
  RECORDS_HEADER,
} from "../reply.js";

import {
  arrayOf,
  BINARY,
  COUNT,
  component,
  formsWith,
  type Operation,
  optionParameter,
  PLAN_ERRORS,
  PLAN_PARAMETERS,
  TEXT,
} from "./operation.js";

const headers = {
  [RECORDS_HEADER]: { description: "How many records were read.", schema: COUNT },
  [MALFORMED_HEADER]: { description: "How many of them were dropped, nulled or salvaged.", schema: COUNT },
  [CONFLUENT_ID_HEADER]: { description: "With `framing=confluent`, the frame's schema id.", schema: COUNT },
};

const FORMS =
  "A `multipart/form-data` body has the payload in the part `data`. Otherwise, if the query has `message` or `schema`, " +
  "the body is the payload, whatever its Content-Type. Otherwise the body is a JSON envelope. " +
  "So to send an envelope, put `message` and `schema` in it, and not in the query.";

export const DECODE: Operation = {
  operationId: "decode",
  summary: "Convert Protobuf to JSON",
  description: FORMS,
  parameters: PLAN_PARAMETERS,
  requestBody: {
    required: false,
    content: {
      [PROTOBUF_TYPE]: { schema: BINARY },
      ...formsWith({
        inEnvelope: {
          type: ["string", "null"],
          description: "Base64, or the text itself with `encoding` or `framing=lines`.",
        },
        example: "CgNBZGE=",
      }),
    },
  },
  responses: {
    200: {
      description: "One value, or many as an array or, with `Accept: application/x-ndjson`, as lines.",
      headers,
      content: {
        [JSON_TYPE]: { schema: { description: "As `GET /describe` gives it." }, example: { name: "Ada" } },
        [NDJSON_TYPE]: { schema: TEXT, example: '{"name":"Ada"}\n{"name":"Grace"}\n' },
      },
    },
    204: { description: "The one record was dropped.", headers },
  },
  errors: [...PLAN_ERRORS, "MALFORMED_PROTOBUF", "UNKNOWN_FIELD", "RECURSIVE_SCHEMA"],
};

export const ENCODE: Operation = {
  operationId: "encode",
  summary: "Convert JSON to Protobuf",
  description: FORMS,
  parameters: PLAN_PARAMETERS,
  requestBody: {
    required: true,
    content: {
      "*/*": { schema: { description: "The JSON itself." }, example: { name: "Ada" } },
      [NDJSON_TYPE]: { schema: TEXT, example: '{"name":"Ada"}\n{"name":"Grace"}\n' },
      ...formsWith({
        inEnvelope: { description: "Any JSON. Numbers stay exact." },
        example: { name: "Ada" },
      }),
    },
  },
  responses: {
    200: {
      description: "The bytes, or their text with `encoding` or `framing=lines`.",
      headers,
      content: { [PROTOBUF_TYPE]: { schema: BINARY }, "text/plain": { schema: TEXT, example: "CgNBZGE=" } },
    },
    204: { description: "The one record was null or was dropped.", headers },
  },
  errors: [...PLAN_ERRORS, "INVALID_VALUE", "UNKNOWN_FIELD", "NON_STRUCT_TYPE"],
};

export const INSPECT: Operation = {
  operationId: "inspect",
  summary: "Show a payload that has no schema",
  description:
    "Gives field numbers, wire types, offsets and plausible readings. Of a malformed payload it gives what can be read, and `error`.",
  parameters: [OPTIONS.encoding, OPTIONS.framing].map(optionParameter),
  requestBody: {
    required: false,
    content: {
      [PROTOBUF_TYPE]: { schema: BINARY },
      "multipart/form-data": { schema: { type: "object", required: ["data"], properties: { data: BINARY } } },
    },
  },
  responses: {
    200: {
      description: "One tree, or one for each record.",
      headers,
      content: {
        [JSON_TYPE]: {
          schema: {
            anyOf: [component("Inspection"), arrayOf({ anyOf: [component("Inspection"), { type: "null" }] })],
          },
          example: {
            length: 5,
            fields: [
              { number: 1, wireType: 2, offset: 0, length: 5, valueOffset: 2, readings: { string: "Ada" } },
            ],
          },
        },
        [NDJSON_TYPE]: { schema: TEXT },
      },
    },
  },
  errors: ["INVALID_REQUEST", "INVALID_OPTION", "LIMIT_EXCEEDED", "MALFORMED_PROTOBUF", "OVERLOADED"],
};
