import type { FastifySchema } from "fastify";
import { OPTIONS } from "../../options/option-table.js";
import { LAYER_OPTIONS } from "../../payload/options.js";
import { ROW_FORMATS } from "../../rows/formats.js";
import { BYTES_TYPE, JSON_TYPE, NDJSON_TYPE } from "../media-types.js";
import {
  arrayOf,
  BINARY,
  CONVERTER_ERRORS,
  CONVERTER_PARAMETERS,
  component,
  formOf,
  GROUPED,
  optionParameters,
  problems,
  queryOf,
  RAW_BODY,
  RAW_REPLY,
  requestStyles,
  TEXT,
} from "../openapi/schema-parts.js";
import { REPLY_HEADERS } from "../summary-headers.js";

const headers = Object.fromEntries(
  REPLY_HEADERS.map(({ name, description, type }) => [name, { description, type }]),
);

const STYLES =
  "A `multipart/form-data` body has the payload in the part `data`. Otherwise, if the query has `message`, `schema`, `header` or a subject, " +
  "the body is the payload, whatever its Content-Type. Otherwise the body is a JSON envelope. " +
  "So to send an envelope, put `message` and `schema` in it, and not in the query.";

const NDJSON = { schema: TEXT, example: '{"name":"Ada"}\n{"name":"Grace"}\n' };

const TABLES = Object.fromEntries(
  Object.values(ROW_FORMATS).flatMap(({ table, mediaType }) =>
    table ? [[mediaType, { schema: BINARY }]] : [],
  ),
);

export const DECODE_SCHEMA: FastifySchema = {
  ...GROUPED,
  operationId: "decode",
  summary: "Convert Protobuf to JSON",
  description: STYLES,
  querystring: queryOf(CONVERTER_PARAMETERS),
  "x-request-body": {
    required: false,
    content: {
      ...RAW_BODY,
      ...requestStyles({
        inEnvelope: {
          type: ["string", "null"],
          description: "Base64, or the text itself with `encoding` or `framing=lines`.",
        },
        example: "CgNBZGE=",
      }),
    },
  },
  response: {
    200: {
      description:
        "One value, or many as an array or, with `Accept: application/x-ndjson`, as lines. Or a table, by `Accept` or `rows`.",
      headers,
      content: {
        [JSON_TYPE]: { schema: { description: "As `GET /describe` gives it." }, example: { name: "Ada" } },
        [NDJSON_TYPE]: NDJSON,
        ...TABLES,
      },
    },
    204: { type: "null", description: "The one record was dropped.", headers },
    ...problems(...CONVERTER_ERRORS, "MALFORMED_PROTOBUF", "UNKNOWN_FIELD", "RECURSIVE_SCHEMA"),
  },
};

export const ENCODE_SCHEMA: FastifySchema = {
  ...GROUPED,
  operationId: "encode",
  summary: "Convert JSON to Protobuf",
  description: STYLES,
  querystring: queryOf(CONVERTER_PARAMETERS),
  "x-request-body": {
    required: true,
    content: {
      [BYTES_TYPE]: { schema: { ...BINARY, description: "The JSON itself, as bytes." } },
      ...requestStyles({
        inEnvelope: { description: "Any JSON. Numbers stay exact." },
        example: { name: "Ada" },
      }),
      "*/*": { schema: { description: "The JSON itself." }, example: { name: "Ada" } },
      [NDJSON_TYPE]: NDJSON,
      ...TABLES,
    },
  },
  response: {
    200: {
      description: "The bytes, or their text with `encoding` or `framing=lines`.",
      headers,
      content: { ...RAW_REPLY, "text/plain": { schema: TEXT, example: "CgNBZGE=" } },
    },
    204: { type: "null", description: "The one record was null or was dropped.", headers },
    ...problems(...CONVERTER_ERRORS, "INVALID_VALUE", "UNKNOWN_FIELD", "NON_STRUCT_TYPE"),
  },
};

export const INSPECT_SCHEMA: FastifySchema = {
  ...GROUPED,
  operationId: "inspect",
  summary: "Show a payload that has no schema",
  description:
    "Gives field numbers, wire types, offsets and plausible readings. Of a malformed payload it gives what can be read, and `error`.",
  querystring: queryOf({
    ...optionParameters([
      ...Object.values(LAYER_OPTIONS),
      OPTIONS.annotate,
      OPTIONS.inspectPath,
      OPTIONS.inspectFrom,
      OPTIONS.inspectCount,
    ]),
    message: CONVERTER_PARAMETERS.message,
    schema: CONVERTER_PARAMETERS.schema,
  }),
  "x-request-body": {
    required: false,
    content: {
      ...RAW_BODY,
      ...formOf("each option, and the payload as `data`"),
    },
  },
  response: {
    200: {
      description: "One tree, or one for each record.",
      headers,
      content: {
        [JSON_TYPE]: {
          schema: {
            anyOf: [component("Inspection"), arrayOf({ anyOf: [component("Inspection"), { type: "null" }] })],
          },
        },
        [NDJSON_TYPE]: { schema: TEXT },
      },
    },
    ...problems(...CONVERTER_ERRORS, "MALFORMED_PROTOBUF"),
  },
};
