import { ProtoshiftError } from "../common/errors.js";
import { andThen, type MaybePromise } from "../common/maybe-promise.js";
import type { PlanSource } from "./conversion.js";
import type { ConverterRequest, SchemaConverters } from "./schema-converters.js";

/** Plans for records that each have the id or the GUID of their schema. */
export function registryPlans(
  schemaOf: (id: number | string) => MaybePromise<SchemaConverters>,
  request: ConverterRequest,
): PlanSource {
  return {
    named: undefined,
    planFor(header) {
      const id = header.id ?? header.guid;
      if (id !== undefined)
        return andThen(schemaOf(id), (entry) => entry.converterFor(request).plans.planFor(header));
      throw new ProtoshiftError("INVALID_REQUEST", "Only decode can take its schema from the records.", {
        hint: "Give schema.registry.subject, or a schema and a message.",
      });
    },
  };
}
