import { randomUUID } from "node:crypto";
import type { BreakingChange } from "../common/errors.js";
import { HeavyWork } from "../common/heavy-work.js";
import { KiB, type Limits } from "../common/limits.js";
import { shared } from "../common/shared-memory.js";
import { breakingChanges, type Compatibility } from "../schema/compatibility/compatibility.js";
import type { Pool } from "./pool.js";
import { type Recipe, RecipeReader } from "./recipe.js";
import { SharedSchema } from "./shared-schema.js";

/** So many bytes of a schema load in a few milliseconds, unless they unpack to more. */
const LIGHT_BYTES = 32 * KiB;

/** Loads small schemas on this thread, and the rest on the pool if there is one. */
export class SchemaLoader {
  private readonly reader: RecipeReader;

  constructor(
    private readonly limits: Limits,
    private readonly pool?: Pool,
  ) {
    this.reader = new RecipeReader(limits, pool === undefined);
  }

  async load(recipe: Recipe, signal?: AbortSignal): Promise<SharedSchema> {
    const { pool, limits } = this;
    if (pool === undefined) return SharedSchema.of(await this.reader.load(recipe), limits);
    const light = bytesIn(recipe) <= LIGHT_BYTES && (await this.tryHere(recipe));
    if (light) return light;
    const ticket = { key: randomUUID(), recipe: withSharedBytes(recipe) };
    const facts = await pool.run("load", ticket, signal);
    return new SharedSchema(facts, limits, facts.isCut ? ticket : undefined);
  }

  async compare(
    last: SharedSchema,
    next: SharedSchema,
    compatibility: Compatibility,
  ): Promise<BreakingChange[]> {
    return this.pool && !(last.isLight && next.isLight)
      ? this.pool.run("compare", { last: last.ticket, next: next.ticket, compatibility })
      : breakingChanges(last.linked().schema, next.linked().schema, compatibility);
  }

  private async tryHere(recipe: Recipe): Promise<SharedSchema | undefined> {
    try {
      return SharedSchema.of(await this.reader.load(recipe), this.limits, recipe);
    } catch (error) {
      if (error instanceof HeavyWork) return undefined;
      throw error;
    }
  }
}

function bytesIn(recipe: Recipe): number {
  if (recipe.kind === "set") return recipe.descriptorSet.length;
  return recipe.kind === "upload" ? recipe.parts.reduce((sum, { bytes }) => sum + bytes.length, 0) : Infinity;
}

function withSharedBytes(recipe: Recipe): Recipe {
  if (recipe.kind === "set") return { ...recipe, descriptorSet: shared(recipe.descriptorSet) };
  if (recipe.kind !== "upload") return recipe;
  // One memory for all the parts, of which there may be thousands.
  const all = shared(Buffer.concat(recipe.parts.map(({ bytes }) => bytes)));
  let end = 0;
  const parts = recipe.parts.map(({ name, bytes }) => {
    end += bytes.length;
    return { name, bytes: all.subarray(end - bytes.length, end) };
  });
  return { ...recipe, parts };
}
