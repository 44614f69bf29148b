/** Where a schema comes from, as plain data. A linked schema cannot pass between threads, so each loads its own from this. */

import { deserialize, serialize } from "node:v8";
import { asBuffer } from "../common/byte-buffer.js";
import type { Limits } from "../common/limits.js";
import { shared } from "../common/shared-memory.js";
import { atOnce, type Steps } from "../common/turns.js";
import type { Listing } from "./folder/listing.js";
import { FolderReader } from "./folder/reader.js";
import { type FileSelection, loadUpload } from "./load/load.js";
import { LinkedSchema, type Registration } from "./schema.js";

/** A schema's descriptors, and what is known of it beside them. */
export interface SchemaSet {
  descriptorSet: Uint8Array;
  aliases?: [string, string][];
  registration?: Registration;
}

export type SchemaOrigin =
  | ({ kind: "set" } & SchemaSet)
  | { kind: "upload"; parts: { name?: string; bytes: Uint8Array }[]; selection: FileSelection }
  /** A file or a message of a folder, or a survey of all of it. `listing` is serialized, so that threads share it. `version` counts its changes. */
  | { kind: "path" | "message" | "survey"; name: string; version: number; listing: Uint8Array };

export function shareListing(listing: Listing): Uint8Array {
  return shared(serialize(listing));
}

export function* linkSet({ descriptorSet, aliases = [], registration }: SchemaSet): Steps<LinkedSchema> {
  const schema = yield* LinkedSchema.fromStored(asBuffer(descriptorSet));
  for (const [name, fullName] of aliases) schema.aliases.set(name, fullName);
  schema.registration = registration;
  return schema;
}

/** Loads schemas on the calling thread. It keeps what it has read of the folder. */
export class OriginReader {
  private readonly folder: FolderReader;
  private last: { version: number; listing: Listing } | undefined;

  constructor(private readonly limits: Limits) {
    this.folder = new FolderReader(limits);
  }

  async load(origin: SchemaOrigin): Promise<LinkedSchema> {
    if (origin.kind === "set") return atOnce(linkSet(origin));
    if (origin.kind === "upload") {
      const parts = origin.parts.map(({ name, bytes }) => ({ name, bytes: asBuffer(bytes) }));
      return loadUpload(parts, origin.selection, this.limits);
    }
    const { kind, name, version } = origin;
    if (this.last?.version !== version) this.last = { version, listing: deserialize(origin.listing) };
    const { listing } = this.last;
    if (kind === "survey") return this.folder.survey(listing);
    return kind === "path" ? this.folder.loadPath(listing, name) : this.folder.loadMessage(listing, name);
  }
}
