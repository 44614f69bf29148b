/** Finds the file that an import means, as a person would, in a tree that was never given its include paths. */
import { posix } from "node:path";
import { addTo, lowestBy } from "../../common/collections.js";
import { ProtoshiftError } from "../../common/errors.js";
import { builtInFile } from "../common-types.js";
import { invalidSchema } from "../invalid.js";
import { folderOf, foldersAbove, isInPackageFolder, normalizePath, tailsOf } from "./paths.js";
import { type SourceFile, Standing } from "./source-file.js";

export class ImportMatcher {
  private readonly byPath = new Map<string, SourceFile[]>();
  private readonly byTail = new Map<string, SourceFile[]>();
  /** The folder that holds all the files, as the one that GitHub puts in a zip does. */
  private readonly top: string;

  constructor(files: readonly SourceFile[]) {
    for (const file of files) {
      addTo(this.byPath, file.path, file);
      for (const tail of tailsOf(file.path)) addTo(this.byTail, tail, file);
    }
    const texts = files.filter(({ isCompiled }) => !isCompiled).map(({ path }) => path);
    this.top =
      foldersAbove(texts[0] ?? "").find((folder) => texts.every((path) => path.startsWith(folder))) ?? "";
  }

  /** The files whose path is this one, but for leading folders that one of them has and the other lacks. */
  sharingTail(path: string): SourceFile[] {
    return [
      ...(this.byTail.get(path) ?? []),
      ...tailsOf(path)
        .slice(1)
        .flatMap((tail) => this.byPath.get(tail) ?? []),
    ];
  }

  /** Undefined if no file fits, which leaves the import to the built-in files. */
  match(written: string, importer: SourceFile, warn: (warning: string) => void): SourceFile | undefined {
    const path = this.byPath.has(written) ? written : normalizePath(written);
    const builtInPackage = builtInFile(path)?.package;
    const others = (files: SourceFile[] = []): SourceFile[] => files.filter((file) => file !== importer);
    // A user's own timestamp.proto is not Google's.
    const plausible = (files?: SourceFile[]): SourceFile[] =>
      others(files).filter((file) => builtInPackage === undefined || packageOf(file) === builtInPackage);
    const choose = (files: SourceFile[]): SourceFile | undefined =>
      files.length > 0 ? this.choose(files, path, importer) : undefined;

    const exact =
      choose(others(this.byPath.get(path))) ?? choose(plausible(this.byPath.get(this.top + path)));
    if (exact) {
      const [beside] = others(this.byPath.get(folderOf(importer.path) + path));
      if (beside && beside !== exact && !isReadableCopy(beside, exact)) {
        warn(
          `${importer.path} imports ${path}, which is taken to be ${exact.path} and not the different ${beside.path}.`,
        );
      }
      return exact;
    }
    // Looked up directly, since a large tree may have thousands of namesakes.
    const nearest = foldersAbove(importer.path)
      .map((folder) => plausible(this.byPath.get(posix.normalize(folder + path))))
      .find(({ length }) => length > 0);
    if (nearest && (!path.includes("/") || nearest.some((file) => isInPackageFolder(packageOf(file), path))))
      return choose(nearest);
    return (
      choose(plausible(this.sharingTail(path))) ??
      choose(nearest ?? []) ??
      choose(this.underOtherFolders(path, importer, plausible))
    );
  }

  /** Files whose path only ends like the import. One counts if it has a type that the importer uses, or only imports others. */
  private underOtherFolders(
    path: string,
    importer: SourceFile,
    plausible: (files?: SourceFile[]) => SourceFile[],
  ): SourceFile[] {
    const { usedWords } = importer.outline;
    for (const tail of tailsOf(path).slice(1)) {
      const useful = plausible(this.byTail.get(tail)).filter((file) => {
        const outline = file.glance();
        if (outline instanceof ProtoshiftError) return tail.includes("/");
        // A file that lies in its package's folder is not the namesake that was left out of another package.
        if (isInPackageFolder(outline.package, file.path) && !isInPackageFolder(outline.package, path))
          return false;
        return (
          outline.topLevelNames.some((name) => usedWords.has(name)) ||
          (outline.topLevelNames.length === 0 && tail.includes("/"))
        );
      });
      if (useful.length > 0) return useful;
    }
    return [];
  }

  private choose(files: SourceFile[], path: string, importer: SourceFile): SourceFile {
    const preferences: ((file: SourceFile) => number)[] = [
      ({ container }) => Number(container !== importer.container),
      ({ standing }) => Math.max(standing, Standing.Library),
      (file) => Number(!isInPackageFolder(packageOf(file), path)),
      (file) => -sharedFolders(file.path, importer.path),
    ];
    const [first, ...rest] = preferences.reduce(
      (best, rankOf) => (best.length > 1 ? lowestBy(best, rankOf) : best),
      files,
    );
    if (rest.every((file) => isReadableCopy(file, first))) return first;
    const names = [first, ...rest].slice(0, 10).map(({ label }) => label);
    const hint = "Send the files under the paths that they are imported by.";
    throw invalidSchema(
      importer.path,
      `The import ${path} is ambiguous: it fits ${names.join(" and ")}.`,
      undefined,
      hint,
    );
  }
}

function packageOf(file: SourceFile): string {
  const outline = file.glance();
  return outline instanceof ProtoshiftError ? "" : outline.package;
}

export function isReadableCopy(one: SourceFile, other: SourceFile): boolean {
  if (Buffer.isBuffer(one.content) && Buffer.isBuffer(other.content) && one.content.equals(other.content))
    return true;
  const [outline, otherOutline] = [one.glance(), other.glance()];
  if (outline instanceof ProtoshiftError || otherOutline instanceof ProtoshiftError) return false;
  return outline.signature === undefined
    ? otherOutline.signature === undefined && `${outline.imports}` === `${otherOutline.imports}`
    : one.isCopyOf(other);
}

function sharedFolders(path: string, other: string): number {
  return foldersAbove(path).filter((folder) => other.startsWith(folder)).length;
}
