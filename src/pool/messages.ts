/** What passes between the threads. It is all plain data, and large bytes in it are shared. */
import { type ErrorCode, type ErrorFacts, ProtoshiftError } from "../common/errors.js";
import type { Direction } from "../convert/directions.js";
import type { ConverterRequest } from "../convert/schema-converters.js";
import type { Recipe } from "./recipe.js";

export interface Task {
  id: number;
  name: string;
  job: unknown;
}

export type Reply = { result: unknown } | { error: PackedError };

export interface PackedError {
  code: ErrorCode;
  detail: string;
  facts: ErrorFacts;
  cause: unknown;
}

/** Lets a thread find a schema in its cache, or else load it. */
export interface SchemaTicket {
  key: string;
  recipe: Recipe;
}

/** The registry's schemas that a payload has needed so far, by id or GUID, or why there is none. */
export type RegistrySchemas = Map<number | string, SchemaTicket | PackedError>;

/** Lets a thread make a converter. Without a schema, it can only inspect. */
export interface ConverterTicket {
  request: ConverterRequest;
  schema: SchemaTicket | RegistrySchemas | undefined;
}

export interface ConversionTicket extends ConverterTicket {
  direction: Direction["name"];
  isNdjson: boolean;
}

/** A job's answer if it needs one more of the registry's schemas. It is run again with that. */
export interface Wanted {
  wanted: number | string;
}

/** Any other error is a fault of ours, and is thrown on. */
export function packError(error: unknown): PackedError {
  if (!(error instanceof ProtoshiftError)) throw error;
  return { code: error.code, detail: error.message, facts: error.facts, cause: error.cause };
}

export function unpackError({ code, detail, facts, cause }: PackedError): ProtoshiftError {
  return new ProtoshiftError(code, detail, { ...facts }, cause);
}
