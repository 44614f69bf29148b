import { createHash } from "node:crypto";
import { ProtoshiftError, quote } from "../common/errors.js";
import type { Limits } from "../common/limits.js";
import type { Converter } from "../convert/conversion.js";
import type { ConverterRequest, SchemaConverters } from "../convert/schema-converters.js";
import { idOf, isSchemaId } from "../schema/canonical.js";
import { loadUpload, type Selection } from "../schema/load/load.js";
import type { Part } from "../schema/load/upload.js";
import { Schema } from "../schema/schema.js";
import { SchemaCache } from "./cache.js";
import type { SchemaReference } from "./reference.js";
import type { SchemaFolder } from "./sources/folder.js";
import { FolderReader } from "./sources/folder-reader.js";
import type { SchemaStore, StoredSchema } from "./stores/store.js";

/** How often the store is asked whether the cached schemas are still in it. No request waits for that. */
const SWEEP_MILLISECONDS = 2000;

/** What an operator would want to know. */
export interface CatalogEvents {
  onStoreFailure(error: unknown): void;
  onStoreBack(): void;
  onFolderWarning(warning: string): void;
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
  private readonly folderReader: FolderReader;

  constructor(
    private readonly store: SchemaStore,
    private readonly folder: SchemaFolder | undefined,
    private readonly limits: Limits,
    private readonly events: CatalogEvents,
  ) {
    this.cache = new SchemaCache(limits, ({ schema, weight }) => events.onOversized(schema.id, weight));
    this.folderReader = new FolderReader(limits);
    this.scheduleSweep();
  }

  /** Reads and checks an upload, and stores nothing. */
  read(parts: Part[], selection: Selection): Promise<Schema> {
    return loadUpload(parts, selection, this.limits);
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
    const entry = this.find(reference, request.message);
    return entry instanceof Promise
      ? entry.then((loaded) => loaded.converterFor(request))
      : entry.converterFor(request);
  }

  /** A repeated upload costs one hash. Its key is no id, so being sent inline never makes a schema stored. */
  inline(parts: Part[], selection: Selection): SchemaConverters | Promise<SchemaConverters> {
    const { cache } = this;
    const hash = createHash("sha256").update(JSON.stringify([selection.roots, selection.message]));
    for (const { name, bytes } of parts) hash.update(JSON.stringify([name, bytes.length])).update(bytes);
    const key = `inline ${hash.digest("base64")}`;
    const cutKey = `${key} ${selection.fallback}`;
    // Unless it had to be cut to the message, it serves requests for any other too.
    return (
      cache.get(key) ??
      cache.load(
        cutKey,
        () => this.read(parts, selection),
        (schema) => (schema.aliases.size > 0 && !selection.message ? cutKey : key),
      )
    );
  }

  /** Throws STORE_UNAVAILABLE unless the store answers. */
  async checkStore(): Promise<void> {
    await this.ask((store) => store.existing([]));
  }

  close(): Promise<void> {
    this.isClosed = true;
    clearTimeout(this.sweepTimer);
    this.folder?.close();
    return this.store.close();
  }

  private find(
    reference: SchemaReference,
    message: string | undefined,
  ): SchemaConverters | Promise<SchemaConverters> {
    const { cache, folder, folderReader } = this;
    switch (reference.kind) {
      case "id":
        return cache.get(reference.id) ?? this.stored(reference.id);
      case "inline":
        return this.inline(reference.parts, { roots: reference.roots, fallback: message });
      case "path":
        if (folder === undefined) throw notStored(reference.path);
        return folder.search((snapshot) => {
          const path = folder.pathIn(snapshot, reference.path);
          return cache.load(`path ${snapshot.version} ${path}`, () =>
            folderReader.loadPath(snapshot.listing, path),
          );
        });
      case "message":
        if (folder === undefined) return cache.load("built in", async () => Schema.fromFiles([]));
        return folder.search(({ version, listing }) =>
          cache.load(`message ${version} ${reference.message}`, async () => {
            const schema = await folderReader.loadMessage(listing, reference.message);
            for (const warning of schema.warnings) this.events.onFolderWarning(warning);
            return schema;
          }),
        );
    }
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
