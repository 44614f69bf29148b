import { link, readFile } from "node:fs/promises";
import { join } from "node:path";
import { systemCodeOf } from "../../common/errors.js";
import { type DurableFolder, unlessMissing } from "./durable-files.js";
import type { History, NamedVersion } from "./store.js";

type Entry = NamedVersion | { name: string; deletes: number | "all" };

/**
 * The embedded store's names, as numbered files that each hold one change. A hard link fails if its name is taken, so
 * of several processes only one writes each number, and it has read all that came before.
 */
export class NameLog {
  private readonly histories = new Map<string, History>();
  private length = 0;

  constructor(private readonly folder: DurableFolder) {}

  /** Catches up with what any process has written. */
  async read(): Promise<ReadonlyMap<string, History>> {
    for (;;) {
      const { length } = this;
      const text = await unlessMissing(readFile(join(this.folder.path, fileOf(length + 1)), "utf8"));
      // Another reader in this process may have been quicker.
      if (length !== this.length) continue;
      if (text === undefined) return this.histories;
      this.apply(JSON.parse(text));
    }
  }

  async userOf(id: string): Promise<NamedVersion | undefined> {
    return [...(await this.read()).values()]
      .flatMap(({ versions }) => versions)
      .find((known) => known.id === id);
  }

  /** False if the name's history, as it is at the end of the log, does not allow the entry. */
  async appendIf(entry: Entry, allows: (history: History) => boolean): Promise<boolean> {
    for (;;) {
      await this.read();
      if (!allows(this.historyOf(entry.name))) return false;
      try {
        await this.folder.write(fileOf(this.length + 1), Buffer.from(`${JSON.stringify(entry)}\n`), link);
        await this.folder.sync();
        return true;
      } catch (error) {
        if (systemCodeOf(error) !== "EEXIST") throw error;
      }
    }
  }

  private historyOf(name: string): History {
    return this.histories.get(name) ?? { versions: [], lastNumber: 0 };
  }

  private apply(entry: Entry): void {
    const history = this.historyOf(entry.name);
    if ("deletes" in entry) {
      history.versions = history.versions.filter(
        ({ version }) => entry.deletes !== "all" && entry.deletes !== version,
      );
    } else {
      history.versions.push(entry);
      history.lastNumber = entry.version;
    }
    this.histories.set(entry.name, history);
    this.length++;
  }
}

function fileOf(number: number): string {
  return `${String(number).padStart(9, "0")}.json`;
}
