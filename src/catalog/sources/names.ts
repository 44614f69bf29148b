import { LRUCache } from "lru-cache";
import { type BreakingChange, ProtoshiftError, quote } from "../../common/errors.js";
import type { MaybePromise } from "../../common/maybe-promise.js";
import { suggest } from "../../common/suggest.js";
import type { NameReference } from "../reference.js";
import type { NamedVersion } from "../stores/store.js";
import type { WatchedStore } from "../stores/watched.js";

const MAX_CACHED = 10_000;

/** How many names are searched for one that is near a misspelt one. */
const MAX_SUGGESTED = 1000;

/** Names and their versions. Those in use are cached, and `refresh` keeps them current, so no request waits for that. */
export class SchemaNames {
  private readonly cached = new LRUCache<string, { reference: NameReference; found: NamedVersion }>({
    max: MAX_CACHED,
  });
  /** Counts this process's changes. An answer from before one of them may be out of date. */
  private changes = 0;

  constructor(private readonly store: WatchedStore) {}

  resolve(reference: NameReference): MaybePromise<NamedVersion> {
    return this.cached.get(reference.text)?.found ?? this.lookUp(reference);
  }

  /** Asks the store, whatever is cached. */
  async lookUp(reference: NameReference): Promise<NamedVersion> {
    const { changes } = this;
    const [found] = await this.store.ask((store) => store.resolve([reference]));
    if (found === undefined) throw await this.notFound(reference);
    if (changes === this.changes) this.cached.set(reference.text, { reference, found });
    return found;
  }

  async versionsOf(name: string): Promise<NamedVersion[]> {
    return (await this.store.ask((store) => store.history(name))).versions;
  }

  list(after: string, limit: number): Promise<NamedVersion[]> {
    return this.store.ask((store) => store.listNames(after, limit));
  }

  /** Makes the schema the name's latest version. `check` throws if it may not follow the one that is. */
  async publish(
    name: string,
    { id, descriptorSet }: { id: string; descriptorSet: Buffer },
    check: (latest: NamedVersion) => Promise<void>,
  ): Promise<{ version: number; isNew: boolean }> {
    // A round is lost only to another writer that has won it, whose version is then checked against.
    for (;;) {
      const { versions, lastNumber } = await this.store.ask((store) => store.history(name));
      const latest = versions.at(-1);
      const isNew = latest?.id !== id;
      const version = isNew ? lastNumber + 1 : latest.version;
      if (latest && isNew) await check(latest);
      const isDone = await this.store.ask((store) =>
        isNew
          ? store.addVersion({ name, version, id }, descriptorSet)
          : store.put(id, descriptorSet).then(() => true),
      );
      if (!isDone) continue;
      this.forget(({ name: known, version: number }) => known === name && number === undefined);
      return { version, isNew };
    }
  }

  /** Without `@`, all its versions. */
  async delete(reference: NameReference): Promise<void> {
    const { name, text } = reference;
    const version = text.includes("@") ? (await this.lookUp(reference)).version : undefined;
    const wasThere = await this.store.ask((store) => store.deleteVersions(name, version));
    this.forget((known) => known.name === name);
    if (!wasThere) throw await this.notFound(reference);
  }

  /** Learns what other processes have changed. A name moves on only once `prepare` has made its new schema ready. */
  async refresh(prepare: (id: string) => unknown): Promise<void> {
    const entries = [...this.cached.values()];
    if (entries.length === 0) return;
    const current = await this.store.ask((store) => store.resolve(entries.map(({ reference }) => reference)));
    for (const [index, entry] of entries.entries()) {
      const found = current[index];
      if (found?.version === entry.found.version) continue;
      if (found === undefined) this.cached.delete(entry.reference.text);
      else if (
        await Promise.resolve(prepare(found.id)).then(
          () => true,
          () => this.store.isUp,
        )
      )
        entry.found = found;
    }
  }

  private forget(isStale: (reference: NameReference) => boolean): void {
    this.changes++;
    for (const [text, { reference }] of [...this.cached.entries()])
      if (isStale(reference)) this.cached.delete(text);
  }

  private async notFound({ name, text }: NameReference): Promise<ProtoshiftError> {
    const latest = (await this.versionsOf(name)).at(-1);
    const hint = latest
      ? `Its latest version is ${latest.version}.`
      : suggest(
          name,
          (await this.list("", MAX_SUGGESTED)).map((known) => known.name),
        );
    return new ProtoshiftError("SCHEMA_NOT_FOUND", `There is no schema ${quote(text)}.`, { hint });
  }
}

export function incompatible(last: string, changes: BreakingChange[]): ProtoshiftError {
  const [{ field, reason }] = changes;
  const more = changes.length > 1 ? ` The member changes lists ${changes.length - 1} more.` : "";
  return new ProtoshiftError("INCOMPATIBLE_SCHEMA", `The schema breaks ${last}. ${field}: ${reason}${more}`, {
    changes,
    hint: "To publish it all the same, set compatibility=none.",
  });
}
