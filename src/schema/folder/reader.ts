/** Reads schemas out of a folder as one tree, like an archive. It keeps what it has read until that file changes. */

import { closeSync, constants, openSync, readFileSync } from "node:fs";
import { ProtoshiftError, quote } from "../../common/errors.js";
import { type Limits, limitExceeded } from "../../common/limits.js";
import { loadUpload } from "../load/load.js";
import { UploadReader } from "../load/upload.js";
import type { LinkedSchema } from "../schema.js";
import { MessageIndex } from "../tree/message-index.js";
import { isNamedAsSchema } from "../tree/paths.js";
import type { SourceFile } from "../tree/source-file.js";
import { FileRole } from "../tree/source-file.js";
import { surveyTree } from "../tree/survey.js";
import { SourceTree } from "../tree/tree.js";
import type { ListedFile, Listing } from "./listing.js";

/** A file with one of these endings is not even opened. Any other may be a schema. */
const OTHER_NAME =
  /\.(md|rst|html?|ya?ml|toml|xml|lock|png|jpe?g|svg|go|py|pyi|java|kt|scala|[cm]?[jt]s|rs|cc|cpp|[ch]|cs|rb|php|swift|sh|bazel|bzl)$/i;

interface Read {
  stamp: string;
  files: SourceFile[];
  failure?: string;
}

export class FolderReader {
  private reads = new Map<string, Read>();
  private readonly indexes = new WeakMap<Listing, Promise<MessageIndex>>();
  private readonly textTrees = new WeakMap<Listing, SourceTree>();

  constructor(private readonly limits: Limits) {}

  /** The schema in a listed file. `.proto` text brings what it imports from the folder. */
  async loadPath(listing: Listing, path: string): Promise<LinkedSchema> {
    if (!isText(path))
      return loadUpload(
        [{ name: path, bytes: this.contentOf(path, listing.get(path) as ListedFile) }],
        {},
        this.limits,
      );
    const tree = this.textTreeOf(listing);
    return tree.compile(
      tree.files.filter((file) => file.path === path),
      true,
    );
  }

  loadRoots(listing: Listing, roots: readonly string[], message: string | undefined): LinkedSchema {
    const tree = this.textTreeOf(listing);
    return tree
      .compile(
        roots.flatMap((root) => tree.findRoot(root)),
        message !== undefined,
      )
      .completeFor(message);
  }

  /** The schema of whichever file has the message. */
  async loadMessage(listing: Listing, name: string): Promise<LinkedSchema> {
    const index =
      this.indexes.get(listing) ??
      this.readAll(listing).then(({ tree, failures }) => new MessageIndex(tree, failures));
    this.indexes.set(listing, index);
    return (await index).compileInContext(name, false);
  }

  /** All that compiles of the folder, or of some `roots` in it, to be looked through. */
  async survey(listing: Listing, roots: readonly string[] = []): Promise<LinkedSchema> {
    const { tree, failures } = await this.readAll(listing);
    return surveyTree(tree, roots, this.limits, failures);
  }

  private textTreeOf(listing: Listing): SourceTree {
    const tree = this.textTrees.get(listing) ?? new SourceTree(this.textsOf(listing), this.limits);
    this.textTrees.set(listing, tree);
    return tree;
  }

  private textsOf(listing: Listing): SourceFile[] {
    for (const path of this.reads.keys()) if (!listing.has(path)) this.reads.delete(path);
    const reader = new UploadReader(this.limits);
    return [...listing].flatMap(([path, listed]) => {
      if (!isText(path)) return [];
      reader.budget.addBytes(Math.min(listed.size, this.limits.schemaBytes));
      if (this.reads.get(path)?.stamp !== listed.stamp) {
        this.reads.set(path, {
          stamp: listed.stamp,
          files: [
            reader.text(
              orFault(() => this.contentOf(path, listed)),
              path,
            ),
          ],
        });
      }
      return this.reads.get(path)?.files ?? [];
    });
  }

  private async readAll(listing: Listing): Promise<{ tree: SourceTree; failures: string[] }> {
    const reads: Read[] = [];
    for (const [path, listed] of listing) {
      if (isText(path) || OTHER_NAME.test(path)) continue;
      const known = this.reads.get(path);
      reads.push(known?.stamp === listed.stamp ? known : await this.readContainer(path, listed));
      this.reads.set(path, reads[reads.length - 1]);
    }
    const files = [...this.textsOf(listing), ...reads.flatMap((read) => read.files)];
    return {
      tree: new SourceTree(files, this.limits),
      failures: reads.flatMap(({ failure }) => failure ?? []),
    };
  }

  private async readContainer(path: string, listed: ListedFile): Promise<Read> {
    try {
      const files = await new UploadReader(this.limits).read(this.contentOf(path, listed), path);
      // Any text at all is taken for .proto text at first, a LICENSE too.
      const outline = files[0]?.path === path ? files[0].glance() : undefined;
      if (outline instanceof ProtoshiftError) throw outline;
      // A protobufjs bundle is made from .proto files and loses some of what they say, so those come first.
      const isBundle = /\.json$/i.test(path) && files.every(({ isCompiled }) => !isCompiled);
      for (const file of files)
        Object.assign(file, { container: path }, isBundle && { role: FileRole.Spare });
      return { stamp: listed.stamp, files };
    } catch (error) {
      if (!(error instanceof ProtoshiftError)) throw error;
      const failure = error.message.startsWith(path) ? error.message : `${path}: ${error.message}`;
      return { stamp: listed.stamp, files: [], failure: isNamedAsSchema(path) ? failure : undefined };
    }
  }

  private contentOf(path: string, { realPath, size }: ListedFile): Buffer {
    if (size > this.limits.schemaBytes) throw limitExceeded("schemaBytes", this.limits);
    try {
      // A file that has become a link since it was listed could lead outside.
      const descriptor = openSync(realPath, constants.O_RDONLY | constants.O_NOFOLLOW);
      try {
        return readFileSync(descriptor);
      } finally {
        closeSync(descriptor);
      }
    } catch (error) {
      throw new ProtoshiftError(
        "STORE_UNAVAILABLE",
        `${quote(path)} in the schema folder cannot be read.`,
        {},
        error,
      );
    }
  }
}

function isText(path: string): boolean {
  return /\.proto$/i.test(path);
}

function orFault(read: () => Buffer): Buffer | ProtoshiftError {
  try {
    return read();
  } catch (error) {
    return error as ProtoshiftError;
  }
}
