/** Loads and compares small schemas on this thread, and the rest on the pool. */
import { randomUUID } from "node:crypto";
import { asBuffer } from "../common/byte-buffer.js";
import type { BreakingChange } from "../common/errors.js";
import { KiB } from "../common/limits.js";
import { shared } from "../common/shared-memory.js";
import { breakingChanges, type Compatibility } from "../schema/compatibility/compatibility.js";
import { mayUnpack } from "../schema/load/upload.js";
import type { SchemaOrigin } from "../schema/origin.js";
import { LoadedSchema, loaderOnThisThread, type SchemaLoader } from "../target/loaded-schema.js";
import { isSmall } from "./linking.js";
import type { Pool } from "./pool.js";

/** So many bytes of a schema load in a few milliseconds, unless they unpack to more. */
const LIGHT_BYTES = 32 * KiB;

export function loaderOn(pool: Pool): SchemaLoader {
  const loadHere = loaderOnThisThread(pool.limits);
  return async (origin, signal) => {
    if (isLight(origin)) return loadHere(origin);
    const keyed = { ...withSharedBytes(origin), key: randomUUID() };
    const facts = await pool.run("load", keyed, signal);
    return new LoadedSchema(facts, pool.limits, facts.needsTree ? keyed : undefined);
  };
}

export async function compareOn(
  pool: Pool,
  last: LoadedSchema,
  next: LoadedSchema,
  compatibility: Compatibility,
): Promise<BreakingChange[]> {
  return isSmall(last) && isSmall(next)
    ? breakingChanges(last.linked, next.linked, compatibility)
    : pool.run("compare", { last: last.origin, next: next.origin, compatibility });
}

function isLight(origin: SchemaOrigin): boolean {
  if (origin.kind === "set") return origin.descriptorSet.length <= LIGHT_BYTES;
  // A survey may compile the same files again and again.
  if (origin.kind !== "upload" || origin.selection.surveys) return false;
  const length = origin.parts.reduce((sum, { bytes }) => sum + bytes.length, 0);
  return length <= LIGHT_BYTES && !origin.parts.some(({ bytes }) => mayUnpack(asBuffer(bytes)));
}

function withSharedBytes(origin: SchemaOrigin): SchemaOrigin {
  if (origin.kind === "set") return { ...origin, descriptorSet: shared(origin.descriptorSet) };
  if (origin.kind !== "upload") return origin;
  // One memory for all the parts, of which there may be thousands.
  const all = shared(Buffer.concat(origin.parts.map(({ bytes }) => bytes)));
  let end = 0;
  const parts = origin.parts.map(({ name, bytes }) => {
    end += bytes.length;
    return { name, bytes: all.subarray(end - bytes.length, end) };
  });
  return { ...origin, parts };
}
