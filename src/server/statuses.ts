import type { ErrorCode } from "../common/errors.js";

/** Every error code of the service, with its HTTP status and what it means. */
export const ERRORS: Record<ErrorCode, { status: number; title: string }> = {
  INVALID_REQUEST: { status: 400, title: "The request is not well formed" },
  INVALID_OPTION: { status: 400, title: "An option or its value is unknown" },
  AMBIGUOUS_MESSAGE: { status: 400, title: "The name fits more than one message" },
  MALFORMED_JSON: { status: 400, title: "The text is not JSON" },
  UNAUTHENTICATED: { status: 401, title: "A valid key is needed" },
  FORBIDDEN: { status: 403, title: "An admin key is needed" },
  SCHEMA_NOT_FOUND: { status: 404, title: "No such schema" },
  MESSAGE_NOT_FOUND: { status: 404, title: "No such message" },
  NOT_FOUND: { status: 404, title: "No such route" },
  INCOMPATIBLE_SCHEMA: { status: 409, title: "The new version breaks the last" },
  SCHEMA_IN_USE: { status: 409, title: "A name uses the schema" },
  LIMIT_EXCEEDED: { status: 413, title: "A limit was exceeded" },
  INVALID_SCHEMA: { status: 422, title: "The schema is not valid" },
  MISSING_IMPORT: { status: 422, title: "The schema lacks files that it imports" },
  MALFORMED_PROTOBUF: { status: 422, title: "The payload is not a valid message" },
  INVALID_VALUE: { status: 422, title: "A value does not fit its field" },
  UNKNOWN_FIELD: { status: 422, title: "The message has no such field" },
  NON_STRUCT_TYPE: { status: 422, title: "A row must be an object" },
  RECURSIVE_SCHEMA: { status: 422, title: "The schema is recursive" },
  COLUMN_MISMATCH: { status: 422, title: "The columns do not fit the message" },
  INTERNAL: { status: 500, title: "The service has a fault" },
  OVERLOADED: { status: 503, title: "The service is overloaded" },
  STORE_UNAVAILABLE: { status: 503, title: "The schema store cannot be reached" },
  REGISTRY_UNAVAILABLE: {
    status: 503,
    title: "The schema registry cannot be reached, or refuses the credentials",
  },
};
