import { type Limits, limitExceeded } from "../../../common/limits.js";

/** A file in an archive, or a link. Its path has slashes, and is never used to open anything. */
export type Entry = { path: string; size: number } & ({ read(): Promise<Buffer> } | { linksTo: string });

export interface ArchiveFormat {
  recognises(bytes: Buffer): boolean;
  /** Only the entries that are wanted are ever unpacked. Throws a plain Error for an archive that is not whole. */
  entries(bytes: Buffer, budget: ArchiveBudget): Promise<Entry[]>;
}

/** What all the archives of one upload, nested ones too, may hold together. */
export class ArchiveBudget {
  private entries = 0;
  private bytes = 0;

  constructor(private readonly limits: Limits) {}

  addEntries(count: number): void {
    this.entries += count;
    if (this.entries > this.limits.archiveEntries) throw limitExceeded("archiveEntries", this.limits);
  }

  addBytes(count: number): void {
    this.bytes += count;
    if (this.bytes > this.limits.archiveBytes) throw limitExceeded("archiveBytes", this.limits);
  }
}
