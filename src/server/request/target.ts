import type { SchemaCatalog } from "../../catalog/catalog.js";
import { referenceTo, type SchemaReference } from "../../catalog/reference.js";
import { ProtoshiftError } from "../../common/errors.js";
import type { Converter } from "../../convert/conversion.js";
import type { Parameters } from "../../convert/parameters.js";
import type { ConverterRequest } from "../../convert/schema-converters.js";

/** What a request wants converted, and where its schema is. */
export interface Target extends ConverterRequest {
  reference: SchemaReference | undefined;
}

export function targetOf({ message, options, key, schema, descriptors, roots }: Parameters): Target {
  let reference: SchemaReference | undefined;
  if (schema !== undefined) reference = referenceTo(schema);
  else if (descriptors.length > 0) reference = { kind: "inline", parts: descriptors, roots };
  else if (message !== undefined) reference = { kind: "message", message };
  return { message, options, key, reference };
}

/** At once if the schema is cached. */
export function converterOf(target: Target, catalog: SchemaCatalog): Converter | Promise<Converter> {
  if (target.reference) return catalog.converterFor(target.reference, target);
  throw new ProtoshiftError("INVALID_REQUEST", "The message is not named.", {
    hint: "Give message, and its schema unless that is in the schema folder.",
  });
}
