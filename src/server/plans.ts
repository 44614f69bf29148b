/** From a request's parameters to its plan. */

import type { CachedSchema } from "../catalog/cache.js";
import type { SchemaCatalog } from "../catalog/catalog.js";
import type { MessagePlan } from "../codec/plan/plan.js";
import { ProtoshiftError } from "../common/errors.js";
import { findMessage, messageAtIndexes } from "../schema/lookup.js";
import type { Parameters } from "./request/parameters.js";

const ENVELOPE_NOTE = "If the query has message or schema, the body is not read as an envelope.";

/**
 * At once if the schema is cached. `indexes` are a Confluent frame's, which stand in for a message that is not named.
 */
export function planFor(
  parameters: Parameters,
  catalog: SchemaCatalog,
  indexes?: number[],
): MessagePlan | Promise<MessagePlan> {
  const { schema, descriptors } = parameters;
  if (schema === undefined && descriptors.length === 0) return planWithoutSchema(parameters, catalog);
  const entry = schema === undefined ? catalog.inline(descriptors) : catalog.named(schema);
  return entry instanceof Promise
    ? entry.then((loaded) => planIn(loaded, parameters, indexes))
    : planIn(entry, parameters, indexes);
}

function planIn(
  entry: CachedSchema,
  { message, options, planKey }: Parameters,
  indexes: number[] | undefined,
): MessagePlan {
  if (message !== undefined) return entry.planFor(planKey, options, (schema) => findMessage(schema, message));
  if (indexes) {
    return entry.planFor(planKey + indexes, options, (schema) => messageAtIndexes(schema, indexes));
  }
  throw missingMessage(
    `The schema has ${entry.schema.summarize().messages.slice(0, 10).join(", ") || "no messages"}. ${ENVELOPE_NOTE}`,
  );
}

async function planWithoutSchema(
  { message, options, planKey }: Parameters,
  catalog: SchemaCatalog,
): Promise<MessagePlan> {
  if (message === undefined) {
    throw missingMessage("Name the message, and its schema unless that is in the schema folder.");
  }
  try {
    const { entry, messageName } = await catalog.holding(message);
    return entry.planFor(planKey + messageName, options, (schema) => findMessage(schema, messageName));
  } catch (error) {
    if (error instanceof ProtoshiftError && error.code === "MESSAGE_NOT_FOUND") {
      error.facts.hint =
        `${error.facts.hint ?? ""} The request names no schema and has no descriptor. ${ENVELOPE_NOTE}`.trim();
    }
    throw error;
  }
}

function missingMessage(hint: string): ProtoshiftError {
  return new ProtoshiftError("INVALID_REQUEST", "The parameter message is missing.", { hint });
}
