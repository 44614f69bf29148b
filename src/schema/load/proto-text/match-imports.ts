/** Pairs imports with files when an upload has lost leading folders (curl sends none) or gained some (a zip). */
import type { FileDescriptorProto } from "@bufbuild/protobuf/wkt";
import { BUILT_IN_FILES } from "../../built-in.js";
import { invalidSchema } from "../../invalid.js";

/** Whether the paths are the same but for leading folders. */
export function sharesTail(one: string, other: string): boolean {
  return one === other || one.endsWith(`/${other}`) || other.endsWith(`/${one}`);
}

function baseNameOf(path: string): string {
  return path.slice(path.lastIndexOf("/") + 1);
}

/** Renames the parsed files to what they are imported as. Imports that nothing fits are left to be reported. */
export function matchImports(parsed: FileDescriptorProto[], compiled: FileDescriptorProto[]): void {
  const exactNames = new Set([...parsed, ...compiled].map(({ name }) => name));
  const byBaseName = new Map<string, FileDescriptorProto[]>();
  for (const file of parsed) {
    const namesakes = byBaseName.get(baseNameOf(file.name));
    if (namesakes) namesakes.push(file);
    else byBaseName.set(baseNameOf(file.name), [file]);
  }

  // The paths that each file is imported by, the longest of which becomes its name.
  const pathsOf = new Map<FileDescriptorProto, Set<string>>();
  const matches = new Map<string, FileDescriptorProto | undefined>();
  for (const importer of parsed) {
    for (const path of importer.dependency.filter((imported) => !matches.has(imported))) {
      const namesakes = byBaseName.get(baseNameOf(path)) ?? [];
      const file = exactNames.has(path)
        ? namesakes.find(({ name }) => name === path)
        : findImported(path, importer, namesakes);
      matches.set(path, file);
      if (file) pathsOf.set(file, (pathsOf.get(file) ?? new Set()).add(path));
    }
  }

  const addedFolders = new Set<string>();
  for (const [file, paths] of pathsOf) {
    const name = chooseName(file, [...paths]);
    for (const path of paths) if (!sharesTail(path, name)) matches.delete(path);
    if (file.name.endsWith(`/${name}`)) addedFolders.add(file.name.slice(0, -name.length));
    file.name = name;
  }
  for (const file of parsed) {
    file.dependency = file.dependency.map((path) => matches.get(path)?.name ?? path);
    // A file that nothing imports loses the same folders as the others, so that the id is that of a clean upload.
    const added = pathsOf.has(file)
      ? undefined
      : [...addedFolders].find((folder) => file.name.startsWith(folder));
    if (added) file.name = file.name.slice(added.length);
  }
}

function findImported(
  path: string,
  importer: FileDescriptorProto,
  namesakes: FileDescriptorProto[],
): FileDescriptorProto | undefined {
  const isBuiltIn = BUILT_IN_FILES.has(path);
  const candidates = namesakes.filter(
    (file) =>
      file !== importer &&
      sharesTail(file.name, path) &&
      (!isBuiltIn || file.package.startsWith("google.protobuf")),
  );
  if (candidates.length <= 1) return candidates[0];
  const inOwnFolder = candidates.filter((file) => isInPackageFolder(file, path));
  if (inOwnFolder.length === 1) return inOwnFolder[0];
  const names = candidates.slice(0, 10).map(({ name }) => name);
  const hint = "Upload the files under the paths that they are imported by.";
  throw invalidSchema(
    importer.name,
    `The import ${path} is ambiguous: it fits ${names.join(" and ")}.`,
    undefined,
    hint,
  );
}

/** Of paths that cannot all be this file, the one that its package confirms. The others are then missing. */
function chooseName(file: FileDescriptorProto, paths: string[]): string {
  const longest = paths.reduce((best, path) => (path.length > best.length ? path : best));
  if (paths.every((path) => sharesTail(path, longest))) return longest;
  const confirmed = paths.filter((path) => isInPackageFolder(file, path));
  if (confirmed.length === 1) return confirmed[0];
  throw invalidSchema(
    file.name,
    `This file is ambiguous: it fits the imports ${paths.slice(0, 10).join(" and ")}.`,
  );
}

/** By convention a file's folder is its package. */
function isInPackageFolder(file: FileDescriptorProto, path: string): boolean {
  return (
    file.package !== "" &&
    path.includes("/") &&
    sharesTail(path, `${file.package.replaceAll(".", "/")}/${baseNameOf(path)}`)
  );
}
