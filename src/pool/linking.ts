/** Which schemas the thread that serves requests links for itself. Work with any other schema goes to the pool. */
import { MiB } from "../common/limits.js";
import { LINKABLE_WEIGHT, LoadedSchema } from "../target/loaded-schema.js";

/** A schema of this weight is linked in a few milliseconds, and so at its first use. */
const SMALL_WEIGHT = 2 * MiB;

/** After this many uses on the pool, a schema that is not small is linked on the main thread too. */
const STEADY_USES = 32;

const usesOnPool = new WeakMap<LoadedSchema, number>();

export function isSmall({ facts }: LoadedSchema): boolean {
  return facts.weight <= SMALL_WEIGHT;
}

/** A task's schemas may be missing, or be the errors of a registry. Those need no linking. */
export function isReadyHere(schema: unknown): boolean {
  return !(schema instanceof LoadedSchema) || schema.isLinked || isSmall(schema);
}

/** Counts a use of the schema on the pool. After many uses, the main thread links the schema too, a little at a time. */
export function noteUseOnPool(schema: unknown): void {
  if (!(schema instanceof LoadedSchema) || isReadyHere(schema)) return;
  const uses = (usesOnPool.get(schema) ?? 0) + 1;
  usesOnPool.set(schema, uses);
  // Should linking fail here, the pool goes on serving the schema.
  if (uses === STEADY_USES && schema.facts.weight <= LINKABLE_WEIGHT)
    schema.linkInTurns().catch(() => undefined);
}
