/** Every error code of the service, with its HTTP status and what it means. */
export const ERRORS = {
  INVALID_REQUEST: { status: 400, title: "The request is not well formed" },
  INVALID_OPTION: { status: 400, title: "An option or its value is unknown" },
  AMBIGUOUS_MESSAGE: { status: 400, title: "The name fits more than one message" },
  MALFORMED_JSON: { status: 400, title: "The text is not JSON" },
  UNAUTHENTICATED: { status: 401, title: "A valid key is needed" },
  FORBIDDEN: { status: 403, title: "An admin key is needed" },
  SCHEMA_NOT_FOUND: { status: 404, title: "No such schema" },
  MESSAGE_NOT_FOUND: { status: 404, title: "No such message" },
  NOT_FOUND: { status: 404, title: "No such route" },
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
} as const;

export type ErrorCode = keyof typeof ERRORS;

/** Where an error lies and what would mend it. Each member appears in the reply under its own name. */
export interface ErrorFacts {
  path?: string;
  offset?: number;
  record?: number;
  file?: string;
  line?: number;
  hint?: string;
  candidates?: string[];
  missing?: string[];
}

/** A failure that the caller is told about. Its `cause` is for the log alone. */
export class ProtoshiftError extends Error {
  constructor(
    readonly code: ErrorCode,
    detail: string,
    readonly facts: ErrorFacts = {},
    cause?: unknown,
  ) {
    super(detail, { cause });
  }
}

/** Ends the work for a request that nobody is waiting for. */
export function clientGone(): ProtoshiftError {
  return new ProtoshiftError("INVALID_REQUEST", "The connection closed before the request was done.");
}

/** The message of whatever was thrown. */
export function reasonOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` that Node puts on system and zlib errors. */
export function systemCodeOf(error: unknown): unknown {
  return error instanceof Error && "code" in error ? error.code : undefined;
}

const MAX_QUOTE_LENGTH = 200;

/** Users' text as it stands in an error: quoted, escaped and cut short. */
export function quote(text: string): string {
  return JSON.stringify(text.length > MAX_QUOTE_LENGTH ? `${text.slice(0, MAX_QUOTE_LENGTH)}…` : text);
}
