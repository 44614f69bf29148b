/** Finds the file that an import means, as a person would, in a tree that was never given its include paths. */
import { posix } from "node:path";
import { addTo, lowestBy } from "../../common/collections.js";
import { ProtoshiftError } from "../../common/errors.js";
import { builtInFile } from "../common-types.js";
import { invalidSchema } from "../invalid.js";
import { folderOf, foldersAbove, isInPackageFolder, normalizePath, sharesTail, tailsOf } from "./paths.js";
import { FileRole, type SourceFile } from "./source-file.js";

export class ImportMatcher {
  private readonly byPath = new Map<string, SourceFile[]>();
  private readonly byTail = new Map<string, SourceFile[]>();
  /** For each import, the folders above the files that share its tail, and what it means from each of those. */
  private readonly choices = new Map<
    string,
    { folders: Set<string>; made: Map<string, SourceFile | undefined> }
  >();
  /** For each tail, its files by the types that they declare. Those that declare none, or are broken, are under "". */
  private readonly declarers = new Map<string, Map<string, SourceFile[]>>();
  /** The folder that holds all the files, as the one that GitHub puts in a zip does. */
  private readonly top: string;

  /** Whether a file has been taken for an import that its package does not bear out. A strict matcher takes none. */
  hasGuessed = false;

  constructor(
    files: readonly SourceFile[],
    private readonly isStrict = false,
  ) {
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
      others(files).filter(
        (file) =>
          (builtInPackage === undefined || packageOf(file) === builtInPackage) &&
          !(this.isStrict && isGuess(file, path)),
      );
    const choose = (files: SourceFile[]): SourceFile | undefined => {
      this.hasGuessed ||= files.some((file) => isGuess(file, path));
      return files.length > 0 ? this.choose(files, path, importer) : undefined;
    };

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
      this.remembered(path, importer, () => choose(plausible(this.sharingTail(path)))) ??
      choose(nearest ?? []) ??
      choose(this.underOtherFolders(path, importer, plausible))
    );
  }

  /** Thousands of files may import one of thousands of namesakes. The choice depends only on the nearest folder that has one. */
  private remembered(
    path: string,
    importer: SourceFile,
    choose: () => SourceFile | undefined,
  ): SourceFile | undefined {
    if (sharesTail(importer.path, path)) return choose();
    const choices = this.choices.get(path) ?? {
      folders: new Set(this.sharingTail(path).flatMap((file) => foldersAbove(file.path))),
      made: new Map(),
    };
    this.choices.set(path, choices);
    const key = JSON.stringify([
      importer.container,
      foldersAbove(importer.path).find((folder) => choices.folders.has(folder)),
    ]);
    if (!choices.made.has(key)) choices.made.set(key, choose());
    return choices.made.get(key);
  }

  private declarersOf(tail: string): Map<string, SourceFile[]> {
    let byName = this.declarers.get(tail);
    if (byName === undefined) {
      byName = new Map();
      for (const file of this.byTail.get(tail) ?? []) {
        const outline = file.glance();
        const names = outline instanceof ProtoshiftError ? [] : outline.topLevelNames;
        for (const name of names.length > 0 ? names : [""]) addTo(byName, name, file);
      }
      this.declarers.set(tail, byName);
    }
    return byName;
  }

  /** Files whose path only ends like the import. One counts if it has a type that the importer uses, or only imports others. */
  private underOtherFolders(
    path: string,
    importer: SourceFile,
    plausible: (files?: SourceFile[]) => SourceFile[],
  ): SourceFile[] {
    const { usedWords } = importer.outline;
    for (const tail of tailsOf(path).slice(1)) {
      const declarers = this.declarersOf(tail);
      if (declarers.size === 0) continue;
      const names = [...usedWords].filter((word) => word !== "").concat(tail.includes("/") ? [""] : []);
      // A file that lies in its package's folder is not the namesake that was left out of another package.
      const useful = plausible([...new Set(names.flatMap((name) => declarers.get(name) ?? []))]).filter(
        (file) => !isInPackageFolder(packageOf(file), file.path) || isInPackageFolder(packageOf(file), path),
      );
      if (useful.length > 0) return useful;
    }
    return [];
  }

  private choose(files: SourceFile[], path: string, importer: SourceFile): SourceFile {
    const preferences: ((file: SourceFile) => number)[] = [
      ({ container }) => Number(container !== importer.container),
      ({ role }) => Math.max(role, FileRole.Library),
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

/** Whether the import has folders that neither the file's path nor its package has. */
function isGuess(file: SourceFile, path: string): boolean {
  if (`/${file.path}`.endsWith(`/${path}`) || path.startsWith("../")) return false;
  const folders = folderOf(path).toLowerCase().replace(/[._-]/g, "");
  const words = packageOf(file).toLowerCase().replaceAll("_", "").split(".").slice(-2);
  const hasOwnFolders = file.path.includes("/") && path.endsWith(`/${file.path}`);
  return !hasOwnFolders && !words.every((word) => folders.includes(word));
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
