/** The schemas of the routes under /names. */
import type { FastifySchema } from "fastify";
import { NAME_PATTERN } from "../../catalog/reference.js";
import { JSON_TYPE } from "../media-types.js";
import {
  arrayOf,
  COUNT,
  EXAMPLE_ID,
  objectSchema,
  problems,
  queryOf,
  TEXT,
} from "../openapi/schema-parts.js";
import { NEXT, pageQuery } from "./paging.js";
import { STORED_PROBLEMS, SUCCESSOR, UPLOAD, UPLOAD_ERRORS } from "./schema-schemas.js";

const VERSION = { name: TEXT, version: COUNT, id: TEXT };
const EXAMPLE = { name: "orders", version: 1, id: EXAMPLE_ID };
const PUBLISHED = { [JSON_TYPE]: { schema: objectSchema(VERSION), example: EXAMPLE } };

const nameOrVersion = objectSchema({
  name: { ...TEXT, description: "A name, or one of its versions: `orders@3`." },
});

export const PUBLISH: FastifySchema = {
  operationId: "publishVersion",
  summary: "Make a schema the latest version of a name",
  params: objectSchema({
    name: { ...TEXT, description: "Up to 255 letters, digits and the characters `_`, `.` and `-`." },
  }),
  querystring: queryOf(SUCCESSOR),
  "x-request-body": { ...UPLOAD, required: false },
  response: {
    200: { description: "It was the latest version already.", content: PUBLISHED },
    201: { description: "The version is new.", content: PUBLISHED },
    ...problems(...UPLOAD_ERRORS, "INCOMPATIBLE_SCHEMA", "STORE_UNAVAILABLE"),
  },
};

export const LIST_NAMES: FastifySchema = {
  operationId: "listNames",
  summary: "List the names, each with its latest version",
  querystring: pageQuery(`^${NAME_PATTERN}$`),
  response: {
    200: {
      description: "A page, in the order of the names. `next` is null on the last.",
      content: {
        [JSON_TYPE]: {
          schema: objectSchema({ names: arrayOf(objectSchema({ ...VERSION, createdAt: TEXT })), next: NEXT }),
          example: { names: [{ ...EXAMPLE, createdAt: "2024-01-02T03:04:05.678Z" }], next: null },
        },
      },
    },
    ...problems("INVALID_REQUEST", "STORE_UNAVAILABLE"),
  },
};

export const GET_NAME: FastifySchema = {
  operationId: "getName",
  summary: "List a name's versions",
  params: nameOrVersion,
  response: {
    200: {
      description: "The latest version, or the one asked for, and all of them, the oldest first.",
      content: {
        [JSON_TYPE]: {
          schema: objectSchema({
            ...VERSION,
            versions: arrayOf(objectSchema({ version: COUNT, id: TEXT, createdAt: TEXT })),
          }),
          example: {
            ...EXAMPLE,
            versions: [{ version: 1, id: EXAMPLE_ID, createdAt: "2024-01-02T03:04:05.678Z" }],
          },
        },
      },
    },
    ...STORED_PROBLEMS,
    ...problems("INVALID_REQUEST"),
  },
};

export const DELETE_NAME: FastifySchema = {
  operationId: "deleteName",
  summary: "Delete a name, or one of its versions",
  description: "The schemas stay stored, and the numbers are never given again.",
  params: nameOrVersion,
  querystring: queryOf({}),
  response: {
    204: { type: "null", description: "It is deleted." },
    ...STORED_PROBLEMS,
    ...problems("INVALID_REQUEST"),
  },
};
