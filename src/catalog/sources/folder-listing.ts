/** The files below the schema folder. Requests are matched against this listing, and never name a file to open. */
import { readdir, readFile, realpath, stat } from "node:fs/promises";
import { join, sep } from "node:path";
import { ProtoshiftError, quote } from "../../common/errors.js";
import { type Limits, limitExceeded } from "../../common/limits.js";

/** Each file's path, with slashes, and a stamp that changes when the file does. */
export type Listing = Map<string, string>;

/** Where a path leads, if that is within the folder. */
async function realPathWithin(realRoot: string, path: string): Promise<string | undefined> {
  const real = await realpath(path).catch(() => undefined);
  return real?.startsWith(realRoot.endsWith(sep) ? realRoot : realRoot + sep) ? real : undefined;
}

/** Links are followed while they stay inside. Hidden names are left out, which a ConfigMap's `..data` needs. */
export async function listFolder(root: string, limits: Limits): Promise<Listing> {
  const realRoot = await realpath(root);
  const listing: Listing = new Map();
  let entries = 0;
  const visit = async (prefix: string, trail: string[]): Promise<void> => {
    const folder = trail[trail.length - 1];
    // What vanishes or cannot be read meanwhile is not there.
    const names = await readdir(folder).catch(() => []);
    for (const name of names.filter((known) => !known.startsWith(".")).sort()) {
      if (++entries > limits.archiveEntries) throw limitExceeded("archiveEntries", limits);
      const real = await realPathWithin(realRoot, join(folder, name));
      const stats = real === undefined ? undefined : await stat(real).catch(() => undefined);
      if (real === undefined || stats === undefined) continue;
      if (stats.isFile()) {
        listing.set(prefix + name, `${real} ${stats.ino} ${stats.size} ${stats.ctimeMs}`);
      } else if (stats.isDirectory() && !trail.includes(real)) {
        await visit(`${prefix}${name}/`, [...trail, real]);
      }
    }
  };
  await visit("", [realRoot]);
  return listing;
}

/** Reads a listed file. Its links are followed afresh, since a ConfigMap swaps them. */
export async function readListed(root: string, path: string, limits: Limits): Promise<Buffer> {
  try {
    const real = await realPathWithin(await realpath(root), join(root, path));
    if (real === undefined) {
      throw new ProtoshiftError("SCHEMA_NOT_FOUND", `${quote(path)} has left the schema folder.`);
    }
    if ((await stat(real)).size > limits.schemaBytes) throw limitExceeded("schemaBytes", limits);
    return await readFile(real);
  } catch (error) {
    if (error instanceof ProtoshiftError) throw error;
    throw new ProtoshiftError(
      "STORE_UNAVAILABLE",
      `${quote(path)} in the schema folder cannot be read.`,
      {},
      error,
    );
  }
}
