import { isAbsolute, posix, relative, resolve, sep } from "node:path";
import { ProtoshiftError, quote } from "../../common/errors.js";
import type { Limits } from "../../common/limits.js";
import { suggest } from "../../common/suggest.js";
import { listFolder } from "./folder-listing.js";
import { FolderSnapshot, type Location } from "./folder-snapshot.js";

/** A change in the folder is seen within this time. */
const FRESH_MILLISECONDS = 2000;

/** The read-only schemas of `PROTOSHIFT_SCHEMA_DIR`. */
export class SchemaFolder {
  private readonly root: string;
  private snapshot: FolderSnapshot | undefined;
  private listedAt = 0;
  private listing: Promise<FolderSnapshot> | undefined;

  constructor(
    root: string,
    private readonly limits: Limits,
  ) {
    this.root = resolve(root);
  }

  /** The listed path for one that is relative to the folder, or absolute and within it. */
  find(given: string): Promise<{ snapshot: FolderSnapshot; path: string }> {
    const path = posix.normalize(isAbsolute(given) ? relative(this.root, given).replaceAll(sep, "/") : given);
    return this.search((snapshot) => {
      if (snapshot.listing.has(path)) return { snapshot, path };
      const hint = suggest(path, snapshot.listing.keys());
      throw new ProtoshiftError("SCHEMA_NOT_FOUND", `The schema folder has no file ${quote(given)}.`, {
        hint,
      });
    });
  }

  locate(messageName: string): Promise<Location & { snapshot: FolderSnapshot }> {
    return this.search(async (snapshot) => ({ snapshot, ...(await snapshot.locate(messageName)) }));
  }

  /** What a recent snapshot lacks may have just arrived, so a failure earns a fresh look. */
  private async search<Found>(look: (snapshot: FolderSnapshot) => Found | Promise<Found>): Promise<Found> {
    const recent = performance.now() - this.listedAt < FRESH_MILLISECONDS ? this.snapshot : undefined;
    if (recent === undefined) return look(await this.refresh());
    try {
      return await look(recent);
    } catch (error) {
      const fresh = await this.refresh();
      if (fresh === recent) throw error;
      return look(fresh);
    }
  }

  private refresh(): Promise<FolderSnapshot> {
    this.listing ??= this.list().finally(() => {
      this.listing = undefined;
    });
    return this.listing;
  }

  private async list(): Promise<FolderSnapshot> {
    const listing = await listFolder(this.root, this.limits).catch((error) => {
      if (error instanceof ProtoshiftError) throw error;
      throw new ProtoshiftError("STORE_UNAVAILABLE", "The schema folder cannot be read.", {}, error);
    });
    let { snapshot } = this;
    const known = snapshot?.listing;
    if (
      snapshot === undefined ||
      known?.size !== listing.size ||
      [...listing].some(([path, stamp]) => known.get(path) !== stamp)
    ) {
      snapshot = new FolderSnapshot(this.root, listing, (snapshot?.version ?? 0) + 1, this.limits);
    }
    this.snapshot = snapshot;
    this.listedAt = performance.now();
    return snapshot;
  }
}
