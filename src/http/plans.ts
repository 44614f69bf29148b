/** From a request's parameters to its plan. */
import type { MessagePlan } from "../codec/plan/plan.js";
import { ProtoshiftError } from "../errors.js";
import type { CachedSchema } from "../registry/cache.js";
import type { Registry } from "../registry/registry.js";
import { isSchemaId } from "../schema/canonical.js";
import { findMessage, messageAtIndexes } from "../schema/lookup.js";
import type { Parameters } from "./parameters.js";

/** `indexes` are a Confluent frame's, which stand in for a message that is not named. */
export async function planFor(
  parameters: Parameters,
  registry: Registry,
  indexes?: number[],
): Promise<MessagePlan> {
  const { message, options, planKey } = parameters;
  const entry = await schemaFor(parameters, registry);
  if (entry !== undefined && message !== undefined)
    return entry.planFor(planKey, options, (schema) => findMessage(schema, message));
  if (entry !== undefined && indexes)
    return entry.planFor(planKey + indexes, options, (schema) => messageAtIndexes(schema, indexes));
  if (message === undefined) {
    const names = entry?.schema.summarize().messages.slice(0, 10);
    const hint = names?.length ? `The schema has ${names.join(", ")}.` : undefined;
    throw new ProtoshiftError("INVALID_REQUEST", "The parameter message is missing.", { hint });
  }
  try {
    const found = await registry.holding(message);
    return found.entry.planFor(planKey + found.messageName, options, (schema) =>
      findMessage(schema, found.messageName),
    );
  } catch (error) {
    if (error instanceof ProtoshiftError && error.code === "MESSAGE_NOT_FOUND") {
      error.facts.hint =
        `${error.facts.hint ?? ""} The request has no schema or descriptor to look in.`.trim();
    }
    throw error;
  }
}

function schemaFor(
  { schema, descriptors }: Parameters,
  registry: Registry,
): CachedSchema | Promise<CachedSchema> | undefined {
  if (schema !== undefined) return isSchemaId(schema) ? registry.stored(schema) : registry.named(schema);
  return descriptors.length > 0 ? registry.inline(descriptors) : undefined;
}
