import { posix } from "node:path";
import { LRUCache } from "lru-cache";
import { ProtoshiftError } from "../../common/errors.js";
import { type Limits, limitExceeded, MiB } from "../../common/limits.js";
import { BUILT_IN_FILES } from "../../schema/built-in.js";
import { fingerprintOf } from "../../schema/fingerprint.js";
import { sharesTail } from "../../schema/load/proto-text/match-imports.js";
import { type Contents, readParts, schemaOf } from "../../schema/load/upload.js";
import { ambiguous, findMessage, type MessageNames, matchMessage, namesIn } from "../../schema/lookup.js";
import type { Schema } from "../../schema/schema.js";
import { type Listing, readListed } from "./folder-listing.js";

/** Where a message is. Without a path, it is one of the well-known types. */
export interface Location {
  path: string | undefined;
  fullName: string;
}

interface Index {
  messages: (MessageNames & { path: string })[];
  /** Why files could not be loaded. */
  failures: string[];
}

/** The schema folder as it was at one moment. */
export class FolderSnapshot {
  private index: Promise<Index> | undefined;
  private readonly locations = new LRUCache<string, Location>({
    maxSize: MiB,
    sizeCalculation: (_, name) => 300 + name.length,
  });

  constructor(
    private readonly root: string,
    readonly listing: Listing,
    readonly version: number,
    private readonly limits: Limits,
  ) {}

  /** The schema in a listed file. `.proto` text brings what it imports from the folder. */
  async load(path: string): Promise<Schema> {
    return schemaOf(await this.readWithImports(path));
  }

  async locate(name: string): Promise<Location> {
    const known = this.locations.get(name);
    if (known) return known;
    this.index ??= this.buildIndex();
    const { messages, failures } = await this.index;
    const { fullName, entries } = explainingFailures(failures, () => matchMessage(messages, name));
    const paths = entries.map(({ path }) => path);
    if (paths.length > 1 && !fullName.startsWith("google.protobuf.")) {
      // Descriptor sets often share a file. Only copies that would convert differently are in doubt.
      const fingerprints = new Set<string>();
      for (const path of paths) fingerprints.add(fingerprintOf(findMessage(await this.load(path), fullName)));
      const candidates = paths.map((path) => `${fullName} in ${path}`);
      if (fingerprints.size > 1) {
        throw ambiguous(name, candidates, "Choose the file with the parameter schema.");
      }
    }
    const location = { path: paths[0], fullName };
    this.locations.set(name, location);
    return location;
  }

  private async buildIndex(): Promise<Index> {
    const index: Index = { messages: [], failures: [] };
    for (const path of this.listing.keys()) {
      try {
        const contents = await this.readWithImports(path);
        const { files } = schemaOf(contents);
        // What a .proto file imports is indexed under its own path.
        const own = path.endsWith(".proto")
          ? files.filter(({ proto }) => proto === contents.parsed[0])
          : files;
        for (const names of own.flatMap(namesIn)) index.messages.push({ ...names, path });
      } catch (error) {
        if (!(error instanceof ProtoshiftError)) throw error;
        index.failures.push(error.message.startsWith(path) ? error.message : `${path}: ${error.message}`);
      }
    }
    return index;
  }

  private async readWithImports(rootPath: string): Promise<Contents> {
    const { limits } = this;
    const contents: Contents = { compiled: [], parsed: [] };
    const paths = new Set([rootPath]);
    let total = 0;
    for (const path of paths) {
      const bytes = await readListed(this.root, path, limits);
      total += bytes.length;
      if (total > limits.schemaBytes) throw limitExceeded("schemaBytes", limits);
      const { compiled, parsed } = await readParts([{ name: path, bytes }], limits);
      contents.compiled = contents.compiled.concat(compiled);
      contents.parsed = contents.parsed.concat(parsed);
      if (!path.endsWith(".proto")) continue;
      for (const imported of parsed.flatMap((file) => file.dependency)) {
        for (const candidate of this.candidatesFor(imported, path)) paths.add(candidate);
      }
    }
    return contents;
  }

  /** An import is looked for from each folder above its importer, the top one first, and then anywhere. */
  private candidatesFor(imported: string, importer: string): string[] {
    const folders = importer.split("/").slice(0, -1);
    for (let depth = 0; depth <= folders.length; depth++) {
      const path = posix.join(...folders.slice(0, depth), imported);
      if (this.listing.has(path)) return [path];
    }
    return BUILT_IN_FILES.has(imported)
      ? []
      : [...this.listing.keys()].filter((path) => sharesTail(path, imported));
  }
}

/** A message that is not found may be in a file that did not load, so the error says which those are. */
function explainingFailures<Found>(failures: string[], find: () => Found): Found {
  try {
    return find();
  } catch (error) {
    if (error instanceof ProtoshiftError && error.code === "MESSAGE_NOT_FOUND" && failures.length > 0) {
      const note = `${failures.length} of the files in the schema folder did not load. ${failures.slice(0, 3).join(" ")}`;
      error.facts.hint = `${error.facts.hint ?? ""} ${note}`.trim();
    }
    throw error;
  }
}
