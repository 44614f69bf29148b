import { randomUUID } from "node:crypto";
import { mkdir, open, readdir, readFile, rename, rm, stat, unlink } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import { systemCodeOf } from "../../common/errors.js";
import type { SchemaStore, StoredSchema } from "./store.js";

/** The folder's name is the version of the format. */
const FORMAT_FOLDER = "v1";
const STORED_NAME = /^[0-9a-f]{64}\.binpb$/;

/** A temporary file this old belongs to a process that died. */
const ABANDONED_MILLISECONDS = 60 * 60 * 1000;

/** The embedded store: one file for each schema. Nothing is written until the first upload. */
export class DirectoryStore implements SchemaStore {
  private readonly folder: string;
  private hasRemovedAbandoned = false;

  constructor(dataDirectory: string) {
    this.folder = resolve(dataDirectory, FORMAT_FOLDER);
  }

  async put(id: string, descriptorSet: Buffer): Promise<boolean> {
    const stored = await this.get(id);
    if (!stored?.equals(descriptorSet)) {
      await this.prepareFolder();
      const temporary = join(this.folder, `${randomUUID()}.tmp`);
      try {
        await writeSynced(temporary, descriptorSet);
        await rename(temporary, this.pathOf(id));
      } finally {
        await rm(temporary, { force: true });
      }
    }
    // Also for a known schema: whoever renamed it into place may not have synced yet.
    await syncFolder(this.folder);
    return stored === undefined;
  }

  get(id: string): Promise<Buffer | undefined> {
    return unlessMissing(readFile(this.pathOf(id)));
  }

  async delete(id: string): Promise<boolean> {
    const isDeleted = await unlessMissing(unlink(this.pathOf(id)).then(() => true));
    if (isDeleted) await syncFolder(this.folder);
    return isDeleted ?? false;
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

  async close(): Promise<void> {}

  private pathOf(id: string): string {
    return join(this.folder, `${id}.binpb`);
  }

  private async ids(): Promise<string[]> {
    const names = (await unlessMissing(readdir(this.folder))) ?? [];
    return names.filter((name) => STORED_NAME.test(name)).map((name) => name.slice(0, 64));
  }

  private async prepareFolder(): Promise<void> {
    const firstCreated = await mkdir(this.folder, { recursive: true });
    for (
      let folder = this.folder;
      firstCreated && folder !== dirname(firstCreated);
      folder = dirname(folder)
    ) {
      await syncFolder(dirname(folder));
    }
    if (this.hasRemovedAbandoned) return;
    this.hasRemovedAbandoned = true;
    for (const name of (await readdir(this.folder)).filter((known) => known.endsWith(".tmp"))) {
      const stats = await unlessMissing(stat(join(this.folder, name)));
      if (stats && Date.now() - stats.mtimeMs > ABANDONED_MILLISECONDS) {
        await rm(join(this.folder, name), { force: true });
      }
    }
  }
}

async function unlessMissing<Value>(action: Promise<Value>): Promise<Value | undefined> {
  try {
    return await action;
  } catch (error) {
    if (systemCodeOf(error) === "ENOENT") return undefined;
    throw error;
  }
}

async function writeSynced(path: string, bytes: Buffer): Promise<void> {
  const file = await open(path, "wx");
  try {
    await file.writeFile(bytes);
    await file.sync();
  } finally {
    await file.close();
  }
}

/** A new or removed name is durable only once its folder is synced. Windows can neither do that nor needs to. */
async function syncFolder(path: string): Promise<void> {
  if (process.platform === "win32") return;
  const folder = await open(path, "r");
  try {
    await folder.sync();
  } finally {
    await folder.close();
  }
}
