/** The files below the schema folder. Requests are matched against this listing, and never name a file to open. */
import type { Dirent } from "node:fs";
import { readdir, realpath, stat } from "node:fs/promises";
import { sep } from "node:path";
import { type Limits, limitExceeded } from "../../common/limits.js";

export interface ListedFile {
  /** Where it really is, after links. */
  realPath: string;
  size: number;
  /** Changes when the file does. */
  stamp: string;
}

/** By path from the folder, with slashes. */
export type Listing = Map<string, ListedFile>;

/** So many entries are looked at together. More would keep requests from their turn. */
const BATCH = 64;

/** Links are followed while they stay inside. Hidden names are left out, which a ConfigMap's `..data` needs. */
export async function listFolder(root: string, limits: Limits): Promise<Listing> {
  const realRoot = await realpath(root);
  const inside = (folder: string, name: string): string =>
    folder.endsWith(sep) ? folder + name : folder + sep + name;
  const listing: Listing = new Map();
  const queue: { entry: Dirent; prefix: string; trail: string[] }[] = [];

  // What vanishes or cannot be read meanwhile is not there.
  const enter = async (prefix: string, trail: string[]): Promise<void> => {
    for (const entry of await readdir(trail[trail.length - 1], { withFileTypes: true }).catch(() => [])) {
      if (!entry.name.startsWith(".")) queue.push({ entry, prefix, trail });
    }
    if (queue.length > limits.archiveEntries) throw limitExceeded("archiveEntries", limits);
  };
  const visit = async ({ entry, prefix, trail }: (typeof queue)[number]): Promise<void> => {
    const given = inside(trail[trail.length - 1], entry.name);
    const realPath = entry.isSymbolicLink() ? await realpath(given).catch(() => "") : given;
    if (!realPath.startsWith(inside(realRoot, ""))) return;
    const stats = await stat(realPath).catch(() => undefined);
    if (stats?.isFile()) {
      listing.set(prefix + entry.name, {
        realPath,
        size: stats.size,
        stamp: `${realPath} ${stats.ino} ${stats.size} ${stats.ctimeMs}`,
      });
    } else if (stats?.isDirectory() && !trail.includes(realPath)) {
      await enter(`${prefix}${entry.name}/`, [...trail, realPath]);
    }
  };

  await enter("", [realRoot]);
  for (let next = 0; next < queue.length; ) {
    const batch = queue.slice(next, next + BATCH);
    next += batch.length;
    await Promise.all(batch.map(visit));
  }
  return new Map([...listing].sort(([a], [b]) => (a < b ? -1 : 1)));
}

export function isSameListing(one: Listing, other: Listing): boolean {
  return one.size === other.size && [...one].every(([path, { stamp }]) => other.get(path)?.stamp === stamp);
}
