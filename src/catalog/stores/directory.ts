import { readdir, readFile, rename, stat, unlink } from "node:fs/promises";
import { join, resolve } from "node:path";
import { DurableFolder, unlessMissing } from "./durable-files.js";
import { NameLog } from "./name-log.js";
import type { History, NamedVersion, SchemaStore, StoredSchema, VersionReference } from "./store.js";

const STORED_NAME = /^[0-9a-f]{64}\.binpb$/;

/**
 * The embedded store: one file for each schema, and a log of names. Each lies in the folder of the format that brought
 * it, so an earlier release still finds all that it knows. Nothing is written until the first upload.
 */
export class DirectoryStore implements SchemaStore {
  private readonly schemas: DurableFolder;
  private readonly names: NameLog;

  constructor(dataDirectory: string) {
    this.schemas = new DurableFolder(resolve(dataDirectory, "v1"));
    this.names = new NameLog(new DurableFolder(resolve(dataDirectory, "v2", "names")));
  }

  async put(id: string, descriptorSet: Buffer): Promise<boolean> {
    const stored = await this.get(id);
    if (!stored?.equals(descriptorSet)) await this.schemas.write(`${id}.binpb`, descriptorSet, rename);
    // Also for a known schema: whoever renamed it into place may not have synced yet.
    await this.schemas.sync();
    return stored === undefined;
  }

  get(id: string): Promise<Buffer | undefined> {
    return unlessMissing(readFile(this.pathOf(id)));
  }

  /** There are no locks, so a deletion and a new version each look again afterwards, and put the schema back. */
  async delete(id: string): Promise<boolean | NamedVersion> {
    const descriptorSet = await this.get(id);
    if (descriptorSet === undefined) return false;
    const user = await this.names.userOf(id);
    if (user) return user;
    if (!(await unlessMissing(unlink(this.pathOf(id)).then(() => true)))) return false;
    const newUser = await this.names.userOf(id);
    await (newUser ? this.put(id, descriptorSet) : this.schemas.sync());
    return newUser ?? true;
  }

  async list(after: string, limit: number): Promise<StoredSchema[]> {
    const page: StoredSchema[] = [];
    for (const id of (await this.ids()).filter((known) => known > after).sort()) {
      if (page.length === limit) break;
      const stats = await unlessMissing(stat(this.pathOf(id)));
      if (stats) page.push({ id, bytes: stats.size, createdAt: stats.mtime.toISOString() });
    }
    return page;
  }

  async existing(ids: string[]): Promise<Set<string>> {
    const stored = new Set(await this.ids());
    return new Set(ids.filter((id) => stored.has(id)));
  }

  async history(name: string): Promise<History> {
    const { versions = [], lastNumber = 0 } = (await this.names.read()).get(name) ?? {};
    return { versions: [...versions], lastNumber };
  }

  async resolve(references: VersionReference[]): Promise<(NamedVersion | undefined)[]> {
    const histories = await this.names.read();
    return references.map(({ name, version }) =>
      histories.get(name)?.versions.findLast((known) => known.version === (version ?? known.version)),
    );
  }

  async addVersion(added: Omit<NamedVersion, "createdAt">, descriptorSet: Buffer): Promise<boolean> {
    await this.put(added.id, descriptorSet);
    const entry = { ...added, createdAt: new Date().toISOString() };
    const isAdded = await this.names.appendIf(entry, ({ lastNumber }) => lastNumber + 1 === added.version);
    if (isAdded) await this.put(added.id, descriptorSet);
    return isAdded;
  }

  deleteVersions(name: string, version?: number): Promise<boolean> {
    return this.names.appendIf({ name, deletes: version ?? "all" }, ({ versions }) =>
      versions.some((known) => known.version === (version ?? known.version)),
    );
  }

  async listNames(after: string, limit: number): Promise<NamedVersion[]> {
    const latest = [...(await this.names.read()).values()].flatMap(({ versions }) => versions.at(-1) ?? []);
    return latest
      .filter(({ name }) => name > after)
      .sort((one, other) => (one.name < other.name ? -1 : 1))
      .slice(0, limit);
  }

  async close(): Promise<void> {}

  private pathOf(id: string): string {
    return join(this.schemas.path, `${id}.binpb`);
  }

  private async ids(): Promise<string[]> {
    const names = (await unlessMissing(readdir(this.schemas.path))) ?? [];
    return names.filter((name) => STORED_NAME.test(name)).map((name) => name.slice(0, 64));
  }
}
