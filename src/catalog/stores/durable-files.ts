/** Files that are whole or absent after a crash. */
import { randomUUID } from "node:crypto";
import { mkdir, open, readdir, rm, stat } from "node:fs/promises";
import { dirname, join } from "node:path";
import { systemCodeOf } from "../../common/errors.js";

/** A temporary file this old belongs to a process that died. */
const ABANDONED_MILLISECONDS = 60 * 60 * 1000;

export class DurableFolder {
  private hasRemovedAbandoned = false;

  /** The folder is created at the first write. */
  constructor(readonly path: string) {}

  /** Writes a temporary file and has `publish` give it its name. The caller then syncs. */
  async write(
    name: string,
    bytes: Buffer,
    publish: (from: string, to: string) => Promise<void>,
  ): Promise<void> {
    await this.prepare();
    const temporary = join(this.path, `${randomUUID()}.tmp`);
    try {
      await writeSynced(temporary, bytes);
      await publish(temporary, join(this.path, name));
    } finally {
      await rm(temporary, { force: true });
    }
  }

  sync(): Promise<void> {
    return syncFolder(this.path);
  }

  private async prepare(): Promise<void> {
    const firstCreated = await mkdir(this.path, { recursive: true });
    for (let folder = this.path; firstCreated && folder !== dirname(firstCreated); folder = dirname(folder)) {
      await syncFolder(dirname(folder));
    }
    if (this.hasRemovedAbandoned) return;
    this.hasRemovedAbandoned = true;
    for (const name of (await readdir(this.path)).filter((known) => known.endsWith(".tmp"))) {
      const stats = await unlessMissing(stat(join(this.path, name)));
      if (stats && Date.now() - stats.mtimeMs > ABANDONED_MILLISECONDS)
        await rm(join(this.path, name), { force: true });
    }
  }
}

export async function unlessMissing<Value>(action: Promise<Value>): Promise<Value | undefined> {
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
