import { createHash } from "node:crypto";
import { NO_BYTES } from "../common/byte-buffer.js";
import { type BreakingChange, ProtoshiftError } from "../common/errors.js";
import type { Limits } from "../common/limits.js";
import { andThen, type MaybePromise } from "../common/maybe-promise.js";
import type { ConverterRequest } from "../options/parameters.js";
import { idOf, isSchemaId } from "../schema/canonical.js";
import type { Compatibility } from "../schema/compatibility/compatibility.js";
import type { FileSelection } from "../schema/load/load.js";
import type { Part } from "../schema/load/upload.js";
import type { MessageConverter } from "../target/converter.js";
import type { LoadedSchema, SchemaLoader } from "../target/loaded-schema.js";
import { SchemaCache } from "./cache.js";
import { notStored, referenceTo, type SchemaReference } from "./reference.js";
import { checkBuiltIn, noRegistry, type RegistryAccess } from "./sources/confluent/address.js";
import { ConfluentRegistry } from "./sources/confluent/registry.js";
import type { SchemaFolder, Snapshot } from "./sources/folder.js";
import { incompatible, SchemaNames } from "./sources/names.js";
import type { NamedVersion, SchemaStore, StoredSchema } from "./stores/store.js";
import { type StoreEvents, WatchedStore } from "./stores/watched.js";

/** How often the store is asked what other processes have changed. No request waits for that. */
const SWEEP_MILLISECONDS = 2000;

/** What an operator would want to know. */
export interface CatalogEvents extends StoreEvents {
  onFolderWarning(warning: string): void;
  /** A schema has turned out heavier than the whole cache. */
  onOversized(id: string, bytes: number): void;
}

/** The work that can take long, which the caller may do on other threads. */
export interface SchemaWork {
  load: SchemaLoader;
  compare(last: LoadedSchema, next: LoadedSchema, compatibility: Compatibility): Promise<BreakingChange[]>;
}

export interface CatalogSources {
  store: SchemaStore;
  folder: SchemaFolder | undefined;
  registry: RegistryAccess | undefined;
}

/** Every schema that the service can use: stored, by id or by name, sent inline, in the schema folder or in a registry. */
export class SchemaCatalog {
  readonly cache: SchemaCache;
  readonly store: WatchedStore;
  readonly names: SchemaNames;
  readonly registry: ConfluentRegistry | undefined;
  private readonly folder: SchemaFolder | undefined;
  private sweepTimer: NodeJS.Timeout | undefined;
  private isClosed = false;

  constructor(
    { store, folder, registry }: CatalogSources,
    limits: Limits,
    private readonly work: SchemaWork,
    private readonly events: CatalogEvents,
  ) {
    this.cache = new SchemaCache(limits, ({ id, weight }) => events.onOversized(id, weight));
    this.store = new WatchedStore(store, events);
    this.names = new SchemaNames(this.store);
    this.registry = registry && new ConfluentRegistry(registry, limits, work.load, this.cache);
    this.folder = folder;
    this.scheduleSweep();
  }

  get hasRegistry(): boolean {
    return this.registry !== undefined;
  }

  get hasFolder(): boolean {
    return this.folder !== undefined;
  }

  /** Reads and checks an upload, and stores nothing. */
  read(parts: Part[], selection: FileSelection, signal?: AbortSignal): Promise<LoadedSchema> {
    return this.work.load({ kind: "upload", parts, selection }, signal);
  }

  /** True if the schema is new. */
  async put(schema: LoadedSchema): Promise<boolean> {
    const isNew = await this.store.ask((store) => store.put(schema.id, schema.descriptorSet));
    this.cache.add(schema.id, schema);
    return isNew;
  }

  async publish(
    name: string,
    schema: LoadedSchema,
    compatibility: Compatibility,
  ): Promise<{ version: number; isNew: boolean }> {
    const published = await this.names.publish(name, schema, ({ id, version }) =>
      this.checkCompatible(id, `${name}@${version}`, schema, compatibility),
    );
    // An upload may be cached under another key already, and an entry has only one.
    if (this.cache.get(schema.id) === undefined) this.cache.add(schema.id, schema.copy());
    return published;
  }

  /** Throws INCOMPATIBLE_SCHEMA, which calls the stored schema by its `label`. */
  async checkCompatible(
    lastId: string,
    label: string,
    next: LoadedSchema,
    compatibility: Compatibility,
  ): Promise<void> {
    if (compatibility === "none") return;
    const changes = await this.work.compare(await this.stored(lastId), next, compatibility);
    if (changes.length > 0) throw incompatible(label, changes);
  }

  /** The id that an id or a name with its version stands for, as the store has it now. */
  async idOf(text: string): Promise<string> {
    const reference = referenceTo(text);
    if (reference.kind === "path") throw notStored(text);
    if (reference.kind === "id") return reference.id;
    return (
      await this.names
        .lookUp(reference)
        .catch((error) => (this.store.isUp ? Promise.reject(error) : this.names.resolve(reference)))
    ).id;
  }

  async delete(id: string): Promise<void> {
    const outcome = await this.store.ask((store) => store.delete(id));
    if (typeof outcome === "object") {
      const user = `${outcome.name}@${outcome.version}`;
      throw new ProtoshiftError("SCHEMA_IN_USE", `The schema is the version ${user}.`, {
        hint: `Delete /names/${user} first.`,
      });
    }
    this.cache.delete(id);
    if (!outcome) throw notStored(id);
  }

  list(after: string, limit: number): Promise<StoredSchema[]> {
    return this.store.ask((store) => store.list(after, limit));
  }

  stored(id: string): MaybePromise<LoadedSchema> {
    return this.cache.load(id, async () => {
      const descriptorSet = await this.store.ask((store) => store.get(id));
      if (descriptorSet === undefined) throw notStored(id);
      if (idOf(descriptorSet) === id) return this.work.load({ kind: "set", descriptorSet });
      throw new ProtoshiftError(
        "STORE_UNAVAILABLE",
        `The stored schema ${id} is damaged: it does not match its hash.`,
        {
          hint: "Upload the schema again, which replaces the damaged copy.",
        },
      );
    });
  }

  /** At once if the schema is cached. `onVersion` is told which version a name stood for. */
  converterFor(
    reference: SchemaReference,
    request: ConverterRequest,
    onVersion: (version: NamedVersion) => void,
  ): MaybePromise<MessageConverter> {
    if (reference.kind !== "registry")
      return andThen(this.find(reference, request.message, onVersion), (entry) => {
        const converter = entry.converterFor(request);
        return reference.kind === "message" && this.hasRegistry && !this.hasFolder
          ? checkBuiltIn(converter)
          : converter;
      });
    if (this.registry) return this.registry.converterFor(reference.subject, request);
    throw noRegistry(reference.subject);
  }

  /** The schema folder as a whole, to be looked through. Undefined if there is none. */
  surveyFolder(): Promise<LoadedSchema> | undefined {
    return this.folder?.search(({ version, serialized: listing }) =>
      this.cache.load(`survey ${version}`, () =>
        this.work.load({ kind: "survey", name: "", version, listing }),
      ),
    );
  }

  /** A repeated upload costs one hash. Its key is no id, so being sent inline never makes a schema stored. */
  inline(parts: Part[], selection: FileSelection): MaybePromise<LoadedSchema> {
    const { cache } = this;
    const hash = createHash("sha256").update(
      JSON.stringify([selection.roots, selection.message, selection.keep ?? [], selection.surveys]),
    );
    for (const { name, bytes } of parts) hash.update(JSON.stringify([name, bytes.length])).update(bytes);
    const key = `inline ${hash.digest("base64")}`;
    const partKey = `${key} ${selection.fallback}`;
    // Unless only the message's part could be compiled, it serves requests for any other message too.
    return (
      cache.get(key) ??
      cache.load(
        partKey,
        () => this.read(parts, selection),
        (schema) => (schema.facts.aliases.length > 0 && !selection.message ? partKey : key),
      )
    );
  }

  /** Throws STORE_UNAVAILABLE unless the store answers. */
  async checkStore(): Promise<void> {
    await this.store.ask((store) => store.existing([]));
  }

  close(): Promise<void> {
    this.isClosed = true;
    clearTimeout(this.sweepTimer);
    this.folder?.close();
    return this.store.close();
  }

  private find(
    reference: Exclude<SchemaReference, { kind: "registry" }>,
    message: string | undefined,
    onVersion: (version: NamedVersion) => void,
  ): MaybePromise<LoadedSchema> {
    const { cache, folder, work } = this;
    switch (reference.kind) {
      case "id":
        return cache.get(reference.id) ?? this.stored(reference.id);
      case "name":
        // A file in the folder may be called as a version is.
        return andThen(folder?.has(reference.text) ?? false, (isFile) =>
          isFile
            ? this.find({ kind: "path", path: reference.text }, message, onVersion)
            : andThen(this.names.resolve(reference), (version) => {
                onVersion(version);
                return cache.get(version.id) ?? this.stored(version.id);
              }),
        );
      case "inline":
        return this.inline(reference.parts, { roots: reference.roots, fallback: message });
      case "path":
        if (folder === undefined) throw notStored(reference.path);
        return folder.search((snapshot) => {
          const path = folder.pathIn(snapshot, reference.path);
          return cache.load(`path ${snapshot.version} ${path}`, () =>
            work.load({
              kind: "path",
              name: path,
              version: snapshot.version,
              listing: snapshot.serialized,
            }),
          );
        });
      case "message":
        if (folder === undefined)
          return cache.load("built in", () => work.load({ kind: "set", descriptorSet: NO_BYTES }));
        return folder.search((snapshot) => {
          const { message, roots } = reference;
          // The cache does not weigh its keys, and roots can be long.
          const choice =
            roots.length > 0 ? createHash("sha256").update(JSON.stringify(roots)).digest("hex") : "";
          return cache.load(`message ${snapshot.version} ${choice} ${message}`, () =>
            this.loadMessage(snapshot, message, roots),
          );
        });
    }
  }

  private async loadMessage(
    { version, serialized: listing }: Snapshot,
    message: string,
    roots: string[],
  ): Promise<LoadedSchema> {
    try {
      const schema = await this.work.load({ kind: "message", name: message, version, listing });
      for (const warning of schema.summary.warnings ?? []) this.events.onFolderWarning(warning);
      return schema;
    } catch (error) {
      const files = error instanceof ProtoshiftError ? error.facts.roots : undefined;
      const chosen = files?.filter((file) => roots.includes(file));
      if (chosen?.length !== 1) throw error;
      return this.work.load({ kind: "path", name: chosen[0], version, listing });
    }
  }

  private scheduleSweep(): void {
    if (this.isClosed) return;
    this.sweepTimer = setTimeout(
      () => this.sweep().then(() => this.scheduleSweep()),
      SWEEP_MILLISECONDS,
    ).unref();
  }

  /** Learns what other processes have deleted, and their new versions. */
  private async sweep(): Promise<void> {
    const ids = this.cache.keys().filter(isSchemaId);
    // While the store is down, which `ask` reports, what is cached keeps working.
    const existing = await this.store.ask((store) => store.existing(ids)).catch(() => new Set(ids));
    for (const id of ids) if (!existing.has(id)) this.cache.delete(id);
    await this.names.refresh((id) => this.stored(id)).catch(() => undefined);
  }
}
