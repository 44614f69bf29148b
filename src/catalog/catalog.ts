import { createHash } from "node:crypto";
import { ProtoshiftError, quote } from "../common/errors.js";
import type { Limits } from "../common/limits.js";
import type { Converter } from "../convert/conversion.js";
import {
  type ConverterRequest,
  converterRequest,
  type SchemaConverters,
} from "../convert/schema-converters.js";
import { idOf, isSchemaId } from "../schema/canonical.js";
import { type Part, readParts, schemaOf } from "../schema/load/upload.js";
import { Schema } from "../schema/schema.js";
import { SchemaCache } from "./cache.js";
import type { SchemaReference } from "./reference.js";
import type { SchemaFolder } from "./sources/folder.js";
import type { FolderSnapshot } from "./sources/folder-snapshot.js";
import type { SchemaStore, StoredSchema } from "./stores/store.js";

/** How often the store is asked whether the cached schemas are still in it. No request waits for that. */
const SWEEP_MILLISECONDS = 2000;

/** What an operator would want to know. */
export interface CatalogEvents {
  onStoreFailure(error: unknown): void;
  onStoreBack(): void;
  /** A schema has turned out heavier than the whole cache. */
  onOversized(id: string, bytes: number): void;
}

/** Every schema that the service can use: stored by id, sent inline, or in the schema folder. */
export class SchemaCatalog {
  readonly cache: SchemaCache;
  /** Whether the store answered when it was last asked. */
  isStoreUp = true;
  private sweepTimer: NodeJS.Timeout | undefined;
  private isClosed = false;

  constructor(
    private readonly store: SchemaStore,
    private readonly folder: SchemaFolder | undefined,
    private readonly limits: Limits,
    private readonly events: CatalogEvents,
  ) {
    this.cache = new SchemaCache(limits, ({ schema, weight }) => events.onOversized(schema.id, weight));
    this.scheduleSweep();
  }

  /** Reads and checks an upload, and stores nothing. */
  async read(parts: Part[]): Promise<Schema> {
    return schemaOf(await readParts(parts, this.limits));
  }

  /** True if the schema is new. */
  async put(schema: Schema): Promise<boolean> {
    const isNew = await this.ask((store) => store.put(schema.id, schema.descriptorSet));
    this.cache.add(schema.id, schema);
    return isNew;
  }

  async delete(id: string): Promise<void> {
    if (!isSchemaId(id)) throw notStored(id);
    const wasStored = await this.ask((store) => store.delete(id));
    this.cache.delete(id);
    if (!wasStored) throw notStored(id);
  }

  list(after: string, limit: number): Promise<StoredSchema[]> {
    return this.ask((store) => store.list(after, limit));
  }

  stored(id: string): SchemaConverters | Promise<SchemaConverters> {
    if (!isSchemaId(id)) throw notStored(id);
    return this.cache.load(id, async () => {
      const descriptorSet = await this.ask((store) => store.get(id));
      if (descriptorSet === undefined) throw notStored(id);
      if (idOf(descriptorSet) === id) return Schema.fromStored(descriptorSet);
      throw new ProtoshiftError(
        "STORE_UNAVAILABLE",
        `The stored schema ${id} is damaged: it does not match its hash.`,
        {
          hint: "Upload the schema again, which replaces the damaged copy.",
        },
      );
    });
  }

  /** At once if the schema is cached. */
  converterFor(reference: SchemaReference, request: ConverterRequest): Converter | Promise<Converter> {
    if (reference.kind === "message") return this.converterOfMessage(reference.message, request);
    const entry = this.find(reference);
    return entry instanceof Promise
      ? entry.then((loaded) => loaded.converterFor(request))
      : entry.converterFor(request);
  }

  private find(
    reference: Exclude<SchemaReference, { kind: "message" }>,
  ): SchemaConverters | Promise<SchemaConverters> {
    if (reference.kind === "id") return this.cache.get(reference.id) ?? this.stored(reference.id);
    if (reference.kind === "inline") return this.inline(reference.parts);
    if (this.folder === undefined) throw notStored(reference.path);
    return this.folder.find(reference.path).then(({ snapshot, path }) => this.inFolder(snapshot, path));
  }

  /** A repeated upload costs one hash. Its key is no id, so being sent inline never makes a schema stored. */
  inline(parts: Part[]): SchemaConverters | Promise<SchemaConverters> {
    const hash = createHash("sha256");
    for (const { name, bytes } of parts) hash.update(JSON.stringify([name, bytes.length])).update(bytes);
    return this.cache.load(`inline ${hash.digest("base64")}`, () => this.read(parts));
  }

  private async converterOfMessage(message: string, { options }: ConverterRequest): Promise<Converter> {
    const found = await this.folder?.locate(message);
    const entry = await (found?.path === undefined
      ? this.cache.load("built in", async () => Schema.fromFiles([]))
      : this.inFolder(found.snapshot, found.path));
    return entry.converterFor(converterRequest(found?.fullName ?? message, options));
  }

  /** Throws STORE_UNAVAILABLE unless the store answers. */
  async checkStore(): Promise<void> {
    await this.ask((store) => store.existing([]));
  }

  close(): Promise<void> {
    this.isClosed = true;
    clearTimeout(this.sweepTimer);
    return this.store.close();
  }

  private inFolder(snapshot: FolderSnapshot, path: string): SchemaConverters | Promise<SchemaConverters> {
    return this.cache.load(`folder ${snapshot.version} ${path}`, () => snapshot.load(path));
  }

  private async ask<Answer>(question: (store: SchemaStore) => Promise<Answer>): Promise<Answer> {
    try {
      const answer = await question(this.store);
      if (!this.isStoreUp) this.events.onStoreBack();
      this.isStoreUp = true;
      return answer;
    } catch (error) {
      if (this.isStoreUp) this.events.onStoreFailure(error);
      this.isStoreUp = false;
      throw new ProtoshiftError(
        "STORE_UNAVAILABLE",
        "The schema store cannot be read or written.",
        {},
        error,
      );
    }
  }

  private scheduleSweep(): void {
    if (this.isClosed) return;
    this.sweepTimer = setTimeout(
      () => this.sweep().then(() => this.scheduleSweep()),
      SWEEP_MILLISECONDS,
    ).unref();
  }

  /** Forgets what another process has deleted. */
  private async sweep(): Promise<void> {
    const ids = this.cache.keys().filter(isSchemaId);
    // While the store is down, which `ask` reports, what is cached keeps working.
    const existing = await this.ask((store) => store.existing(ids)).catch(() => new Set(ids));
    for (const id of ids) if (!existing.has(id)) this.cache.delete(id);
  }
}

function notStored(reference: string): ProtoshiftError {
  const hint = isSchemaId(reference)
    ? "Upload the schema first."
    : "An id is the 64 hex digits that an upload gives. A path needs a schema folder. To send a schema inline, use descriptor.";
  return new ProtoshiftError("SCHEMA_NOT_FOUND", `There is no schema ${quote(reference)}.`, { hint });
}
