/** Some files of a tree and all that they import, made into one schema. */

import type { FileDescriptorProto } from "@bufbuild/protobuf/wkt";
import { addTo, lowestBy } from "../../common/collections.js";
import { type Limits, limitExceeded } from "../../common/limits.js";
import { sentPaths } from "../invalid.js";
import { PartCounter } from "../load/part-counter.js";
import { LinkedSchema, MAX_WARNINGS } from "../schema.js";
import type { ImportMatcher } from "./import-matcher.js";
import { foldersAbove, isInPackageFolder, sharesTail } from "./paths.js";
import type { SourceFile } from "./source-file.js";

export class Compilation {
  /** Each file with what its imports were matched to. */
  private readonly imports = new Map<SourceFile, (SourceFile | undefined)[]>();
  private readonly bySignature = new Map<string | undefined, SourceFile[]>();
  private readonly compiledByName = new Map<string, SourceFile>();
  private readonly warnings = new Set<string>();
  private readonly counter: PartCounter;
  private textBytes = 0;

  constructor(
    roots: readonly SourceFile[],
    matcher: ImportMatcher,
    private readonly limits: Limits,
  ) {
    this.counter = new PartCounter(limits);
    for (const root of roots) this.add(root);
    // Adding a file makes the loop longer.
    for (const [file, matches] of this.imports) {
      for (const path of file.outline.imports) {
        const match =
          this.compiledByName.get(path) ?? matcher.match(path, file, (warning) => this.warnings.add(warning));
        matches.push(match && this.add(match));
      }
    }
  }

  get files(): SourceFile[] {
    return [...this.imports.keys()];
  }

  link(mayBeIncomplete = false): LinkedSchema {
    const names = this.chooseNames();
    const descriptors: FileDescriptorProto[] = [];
    let isAsUploaded = true;
    for (const [file, matches] of this.imports) {
      const descriptor = file.take();
      const dependency = descriptor.dependency.map((path, index) =>
        nameOfImport(path, matches[index], names),
      );
      isAsUploaded &&= file.isCompiled && `${dependency}` === `${descriptor.dependency}`;
      Object.assign(descriptor, { name: names.get(file), dependency });
      if (!file.isCompiled) sentPaths.set(descriptor, file.path);
      descriptors.push(descriptor);
    }
    const schema = LinkedSchema.fromFiles(descriptors, {
      hasText: !isAsUploaded,
      isLoose: this.files.some(({ isLoose }) => isLoose),
      mayBeIncomplete,
    });
    schema.warnings = [...this.warnings].slice(0, MAX_WARNINGS);
    return schema;
  }

  /** Returns the file, or the copy of it that is already there. */
  private add(file: SourceFile): SourceFile {
    if (this.imports.has(file)) return file;
    const { signature } = file.outline;
    // Files with one signature that are no copies clash, so there is no need to compare with all.
    const copy = this.bySignature
      .get(signature)
      ?.slice(0, 2)
      .find((known) => known.isCopyOf(file));
    if (copy) return copy;
    addTo(this.bySignature, signature, file);
    this.imports.set(file, []);
    if (file.isCompiled && !this.compiledByName.has(file.path)) this.compiledByName.set(file.path, file);
    this.counter.add(file.parts);
    this.textBytes += Buffer.isBuffer(file.content) ? file.content.length : 0;
    if (this.textBytes > this.limits.schemaBytes) throw limitExceeded("schemaBytes", this.limits);
    return file;
  }

  /**
   * A text file is named as it is imported, so that the id is that of protoc's set however the files were sent. One
   * that nothing imports loses the same leading folders as the others. Ids depend on all of this.
   */
  private chooseNames(): Map<SourceFile, string> {
    const importedAs = new Map<SourceFile, string[]>();
    for (const [importer, matches] of this.imports) {
      for (const [index, match] of matches.entries())
        if (match) addTo(importedAs, match, importer.outline.imports[index]);
    }
    const names = new Map(this.files.map((file) => [file, file.path]));
    /** Each with its place in the order that they were found. */
    const addedFolders = new Map<string, number>();
    for (const [file, paths] of importedAs) {
      if (file.isCompiled) continue;
      const name = nameAmong([...new Set(paths)], file);
      const folder = file.path.slice(0, -name.length);
      if (file.path.endsWith(`/${name}`) && !addedFolders.has(folder))
        addedFolders.set(folder, addedFolders.size);
      names.set(file, name);
    }
    for (const file of this.files.filter((known) => !known.isCompiled && !importedAs.has(known))) {
      const above = foldersAbove(file.path).filter((folder) => addedFolders.has(folder));
      const [added] = lowestBy(above, (folder) => addedFolders.get(folder) as number);
      names.set(file, file.path.slice(added?.length));
    }
    return withoutNamesakes(names);
  }
}

/** A file that has lost its folders fits the imports of all its namesakes, but is only one of them. The rest are missing. */
function nameOfImport(path: string, match: SourceFile | undefined, names: Map<SourceFile, string>): string {
  if (match === undefined) return path;
  const name = names.get(match) as string;
  const isNamesake =
    !match.isCompiled && !match.path.includes("/") && name !== match.path && !sharesTail(path, name);
  return isNamesake && isInPackageFolder(match.outline.package, name) ? path : name;
}

function nameAmong(paths: string[], file: SourceFile): string {
  const longest = paths.reduce((best, path) => (path.length > best.length ? path : best));
  if (paths.every((path) => sharesTail(path, longest))) return longest;
  return paths.find((path) => isInPackageFolder(file.outline.package, path)) ?? longest;
}

/** Text files that would share a name, as v1/common.proto and v2/common.proto might, keep the paths that they came with. */
function withoutNamesakes(names: Map<SourceFile, string>): Map<SourceFile, string> {
  const holders = new Map<string, SourceFile[]>();
  for (const [file, name] of names) addTo(holders, name, file);
  const clashing = [...holders.values()].filter(({ length }) => length > 1);
  for (const namesakes of clashing) {
    for (const file of namesakes.filter((known) => names.get(known) !== known.path)) {
      names.set(file, file.path);
      addTo(holders, file.path, file);
      // The path may have been another file's name.
      if (holders.get(file.path)?.length === 2) clashing.push(holders.get(file.path) as SourceFile[]);
    }
  }
  return names;
}
