/** Schemas from a Confluent-compatible registry, by id, GUID or subject. */

import { LRUCache } from "lru-cache";
import { ProtoshiftError, quote } from "../../../common/errors.js";
import { type Limits, MiB } from "../../../common/limits.js";
import { andThen, type MaybePromise } from "../../../common/maybe-promise.js";
import { type ConverterRequest, converterRequest, type Subject } from "../../../options/parameters.js";
import { rootFileOf } from "../../../schema/header-lookup.js";
import { MessageConverter, type RegistryId } from "../../../target/converter.js";
import { type LoadedSchema, loaderOnThisThread } from "../../../target/loaded-schema.js";
import { SchemaCache } from "../../cache.js";
import type { RegistryAccess } from "./address.js";
import { RegistryClient } from "./client.js";
import { contextNamed, contextOf, qualified } from "./contexts.js";
import { encryptedBy, filesOf, type Registered } from "./schema-files.js";

/** How long it is remembered that a schema is unknown or unusable. It may be registered at any moment. */
const REFUSAL_MILLISECONDS = 5000;

/** After this long, a subject's latest version is asked for again. */
const LATEST_MILLISECONDS = 5000;

/** A registry's ids are Java's ints. */
const MAX_ID = 2 ** 31 - 1;

export class ConfluentRegistry {
  readonly client: RegistryClient;
  private readonly refusals = new LRUCache<string, ProtoshiftError>({
    max: 10_000,
    ttl: REFUSAL_MILLISECONDS,
  });
  private readonly converters = new LRUCache<string, MessageConverter>({
    maxSize: 4 * MiB,
    sizeCalculation: (_, key) => 2000 + 4 * key.length,
  });
  /** By path. */
  private readonly versions = new LRUCache<string, { registered: Registered; fetchedAt: number }>({
    maxSize: 64 * MiB,
    sizeCalculation: ({ registered }) => 1000 + JSON.stringify(registered).length,
  });
  private readonly fetching = new Map<string, Promise<Registered | undefined>>();

  constructor(
    access: RegistryAccess,
    private readonly limits: Limits,
    private readonly load = loaderOnThisThread(limits),
    private readonly cache = new SchemaCache(limits, () => undefined),
  ) {
    this.client = new RegistryClient(access, limits);
  }

  converterFor(subject: Subject | undefined, request: ConverterRequest): MaybePromise<MessageConverter> {
    const context = contextNamed(request.options.registryContext);
    if (subject)
      return this.converterOfSubject({ ...subject, name: qualified(subject.name, context) }, request);
    let converter = this.converters.get(request.key);
    if (converter === undefined) {
      converter = new MessageConverter(request, this.limits, undefined, (id) => this.schemaOf(id, context));
      this.converters.set(request.key, converter);
    }
    return converter;
  }

  /** By its id or its GUID. */
  private schemaOf(id: RegistryId, context: string): MaybePromise<LoadedSchema> {
    return this.loadOnce(`confluent ${context} ${id}`, id, context, async () => {
      if (typeof id === "string") return this.client.get(`/schemas/guids/${id}`);
      const subject = qualified("", context);
      return id <= MAX_ID
        ? this.client.get(`/schemas/ids/${id}${subject && `?subject=${escaped(subject)}`}`)
        : undefined;
    });
  }

  /** However many wait for it, it is fetched once. */
  private loadOnce(
    key: string,
    id: RegistryId,
    context: string,
    fetch: () => Promise<object | undefined>,
  ): MaybePromise<LoadedSchema> {
    const cached = this.cache.get(key);
    if (cached) return cached;
    this.checkNotRefused(key);
    return this.cache.load(key, () =>
      this.rememberingRefusal(key, async () => {
        const label = `${typeof id === "string" ? "GUID" : "id"} ${id}`;
        const registered = (await fetch()) as Registered | undefined;
        if (registered === undefined)
          throw new ProtoshiftError("SCHEMA_NOT_FOUND", `The registry has no schema with the ${label}.`);
        const parts = await filesOf(
          registered,
          { label, context },
          async (name, version) => this.versionOf({ name, version }),
          this.limits,
        );
        const registration = { encrypts: encryptedBy(registered) };
        return this.load({
          kind: "upload",
          parts,
          selection: { roots: [parts[0].name as string], registration },
        });
      }),
    );
  }

  /** The message is the schema's first unless one is named, and encode writes the version's id. */
  private converterOfSubject(
    subject: Subject,
    { message, options }: ConverterRequest,
  ): MaybePromise<MessageConverter> {
    const key = `subject ${subject.version} ${subject.name}`;
    const context = contextOf(subject.name);
    this.checkNotRefused(key);
    return andThen(this.versionOf(subject), (registered) => {
      const id = registered?.id;
      if (typeof id !== "number") {
        const detail = `The registry has no version ${subject.version} of the subject ${quote(subject.name)}.`;
        this.refusals.set(key, new ProtoshiftError("SCHEMA_NOT_FOUND", detail));
        throw new ProtoshiftError("SCHEMA_NOT_FOUND", detail);
      }
      const confluentId = options.confluentGuid ? undefined : (options.confluentId ?? id);
      // A bare id may be answered from any context, so what it gave is never taken for a subject's schema.
      const loading = this.loadOnce(
        `confluent subject ${context} ${id}`,
        id,
        context,
        async () => registered,
      );
      return andThen(loading, (schema) => {
        const name = message ?? rootFileOf(schema.linked).messages[0]?.typeName;
        return schema.converterFor(converterRequest(name, { ...options, confluentId }), (written) =>
          this.schemaOf(written, context),
        );
      });
    });
  }

  /** While the registry is down, a subject's latest version stays what it was. */
  private versionOf({ name, version }: Subject): MaybePromise<Registered | undefined> {
    // In a URL these would mean folders.
    if (/^\.{1,2}$/.test(name)) return undefined;
    const isLatest = version === "latest";
    // Old records may need a version that has been deleted softly since.
    const path = `/subjects/${escaped(name)}/versions/${version}${isLatest ? "" : "?deleted=true"}`;
    const cached = this.versions.get(path);
    if (cached && !(isLatest && Date.now() - cached.fetchedAt > LATEST_MILLISECONDS))
      return cached.registered;
    const fetching = this.fetching.get(path) ?? this.fetchVersion(path);
    if (cached === undefined) return fetching;
    const orCached = fetching.catch(() => cached.registered);
    return this.client.isUp ? orCached : cached.registered;
  }

  private fetchVersion(path: string): Promise<Registered | undefined> {
    const fetching = (this.client.get(path) as Promise<Registered | undefined>)
      .then((registered) => {
        this.versions.set(path, registered && { registered, fetchedAt: Date.now() });
        return registered;
      })
      .finally(() => this.fetching.delete(path));
    this.fetching.set(path, fetching);
    return fetching;
  }

  private checkNotRefused(key: string): void {
    const refusal = this.refusals.get(key);
    if (refusal) throw new ProtoshiftError(refusal.code, refusal.message, { ...refusal.facts });
  }

  private async rememberingRefusal<Result>(key: string, load: () => Promise<Result>): Promise<Result> {
    try {
      return await load();
    } catch (error) {
      const isTransient =
        !(error instanceof ProtoshiftError) ||
        error.code === "REGISTRY_UNAVAILABLE" ||
        error.code === "OVERLOADED";
      if (!isTransient) this.refusals.set(key, error);
      throw error;
    }
  }
}

/** Half of a surrogate pair would make `encodeURIComponent` throw. */
function escaped(text: string): string {
  return encodeURIComponent(Buffer.from(text).toString());
}
