import type { LimitName } from "./limits.js";

/** What went wrong. Programs should go by this; the manual lists what each means. */
export type ErrorCode =
  | "INVALID_REQUEST"
  | "INVALID_OPTION"
  | "AMBIGUOUS_MESSAGE"
  | "MALFORMED_JSON"
  | "UNAUTHENTICATED"
  | "FORBIDDEN"
  | "SCHEMA_NOT_FOUND"
  | "MESSAGE_NOT_FOUND"
  | "NOT_FOUND"
  | "INCOMPATIBLE_SCHEMA"
  | "SCHEMA_IN_USE"
  | "LIMIT_EXCEEDED"
  | "INVALID_SCHEMA"
  | "MISSING_IMPORT"
  | "MALFORMED_PROTOBUF"
  | "INVALID_VALUE"
  | "UNKNOWN_FIELD"
  | "NON_STRUCT_TYPE"
  | "RECURSIVE_SCHEMA"
  | "COLUMN_MISMATCH"
  | "INTERNAL"
  | "OVERLOADED"
  | "STORE_UNAVAILABLE"
  | "REGISTRY_UNAVAILABLE";

/** Options, by their keys, with their values as a query would give them. */
export type Fix = Readonly<Record<string, string>>;

export interface BreakingChange {
  /** The full name of the field or, for a change to something else, of the enum value or the type. */
  field: string;
  reason: string;
}

/** Where an error lies and what would mend it. */
export interface ErrorFacts {
  /** The field, such as `orders[2].sku`. */
  path?: string;
  /** The byte, from 0, in the record itself or, for broken framing, in the stream. */
  offset?: number;
  /** The record's number, from 0, if the payload has many. */
  record?: number;
  /** The place in a schema, or the line of a message in the text format. */
  file?: string;
  line?: number;
  /** With `line`, the place in JSON that the command has read. */
  column?: number;
  hint?: string;
  /** The options to add or change. It is given only if the start of the payload was read with them. */
  fix?: Fix;
  /** The messages that an ambiguous name fits or, if none is named, that may be meant. */
  candidates?: string[];
  /** The imports that a schema lacks. */
  missing?: string[];
  /** The files of a tree that did not load as a whole, any of which can be given as its `root`. */
  roots?: string[];
  /** How a new version of a schema breaks the last. */
  changes?: BreakingChange[];
  /** The limit that was exceeded. */
  limit?: LimitName;
}

/** A failure that the caller is told about: its `code`, its `message`, and the facts that apply. */
export class ProtoshiftError extends Error {
  override readonly name = "ProtoshiftError";

  /** A `cause` is for the operator's log alone. */
  constructor(
    readonly code: ErrorCode,
    detail: string,
    readonly facts: ErrorFacts = {},
    cause?: unknown,
  ) {
    super(detail, cause === undefined ? undefined : { cause });
  }

  /** The field at fault, such as `orders[2].sku`. */
  get path(): string | undefined {
    return this.facts.path;
  }

  /** The byte at fault, from 0. */
  get offset(): number | undefined {
    return this.facts.offset;
  }

  /** The number of the record at fault, from 0, if the payload has many. */
  get record(): number | undefined {
    return this.facts.record;
  }

  /** What would probably mend it. */
  get hint(): string | undefined {
    return this.facts.hint;
  }

  /** The options to add or change, which were tried on the payload and read it. */
  get fix(): Fix | undefined {
    return this.facts.fix;
  }

  /** For `JSON.stringify`, which would leave out the message. */
  toJSON(): ErrorFacts & { name: string; code: ErrorCode; message: string; facts: ErrorFacts } {
    return { name: this.name, code: this.code, message: this.message, ...this.facts, facts: this.facts };
  }
}

/** Undefined if the input is refused. Any other error is a fault of ours, and is thrown on. */
export function unlessRefused<Result>(act: () => Result): Result | undefined {
  try {
    return act();
  } catch (error) {
    if (error instanceof ProtoshiftError) return undefined;
    throw error;
  }
}

/** A copy with more facts. The error itself stays as it is, since a cache may give it to other requests too. */
export function withFacts(error: ProtoshiftError, facts: ErrorFacts | undefined): ProtoshiftError {
  return new ProtoshiftError(error.code, error.message, { ...error.facts, ...facts }, error.cause);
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

/** An error as it passes between threads, which would keep only its message. */
export interface PackedError {
  code: ErrorCode;
  detail: string;
  facts: ErrorFacts;
  cause: unknown;
}

export function packError({ code, message, facts, cause }: ProtoshiftError): PackedError {
  return { code, detail: message, facts, cause };
}

export function unpackError({ code, detail, facts, cause }: PackedError): ProtoshiftError {
  return new ProtoshiftError(code, detail, { ...facts }, cause);
}
