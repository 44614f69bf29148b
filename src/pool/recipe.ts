/** How to load a schema. A linked schema cannot pass between threads, so each loads its own. */
import { deserialize } from "node:v8";
import { asBuffer } from "../common/byte-buffer.js";
import type { Limits } from "../common/limits.js";
import type { Listing } from "../schema/folder/listing.js";
import { FolderReader } from "../schema/folder/reader.js";
import { loadUpload, type Selection } from "../schema/load/load.js";
import { Schema, type SchemaSummary } from "../schema/schema.js";

export type Recipe =
  | { kind: "set"; descriptorSet: Uint8Array; aliases?: [string, string][] }
  | { kind: "upload"; parts: { name?: string; bytes: Uint8Array }[]; selection: Selection }
  /** `listing` is serialized, so that it is shared and not copied for each job. */
  | { kind: "path" | "message"; name: string; version: number; listing: Uint8Array };

/** What is known of a schema without linking it. */
export interface SchemaFacts {
  summary: SchemaSummary;
  descriptorSet: Uint8Array;
  weight: number;
  aliases: [string, string][];
  /** It was cut from a tree, in which an Any may name other types. */
  isCut: boolean;
}

export function factsOf(schema: Schema): SchemaFacts {
  const { descriptorSet, weight, aliases, findElsewhere } = schema;
  return {
    summary: schema.summarize(),
    descriptorSet,
    weight,
    aliases: [...aliases],
    isCut: findElsewhere !== undefined,
  };
}

/** Equal for schemas that are not cut from a tree, and convert alike. */
export function keyOf({ summary, aliases }: SchemaFacts): string {
  return `${summary.id} ${aliases}`;
}

export function schemaOfSet(descriptorSet: Uint8Array, aliases: [string, string][] = []): Schema {
  const schema = Schema.fromStored(asBuffer(descriptorSet));
  for (const [name, fullName] of aliases) schema.aliases.set(name, fullName);
  return schema;
}

/** It keeps what it has read of the schema folder. */
export class RecipeReader {
  private readonly folder: FolderReader;
  private last: { version: number; listing: Listing } | undefined;

  /** Without `mayUnpack`, an archive or gzip throws HeavyWork. */
  constructor(
    private readonly limits: Limits,
    private readonly mayUnpack = true,
  ) {
    this.folder = new FolderReader(limits);
  }

  async load(recipe: Recipe): Promise<Schema> {
    if (recipe.kind === "set") return schemaOfSet(recipe.descriptorSet, recipe.aliases);
    if (recipe.kind === "upload") {
      const parts = recipe.parts.map(({ name, bytes }) => ({ name, bytes: asBuffer(bytes) }));
      return loadUpload(parts, recipe.selection, this.limits, this.mayUnpack);
    }
    const { kind, name, version } = recipe;
    if (this.last?.version !== version) this.last = { version, listing: deserialize(recipe.listing) };
    const { listing } = this.last;
    return kind === "path" ? this.folder.loadPath(listing, name) : this.folder.loadMessage(listing, name);
  }
}
