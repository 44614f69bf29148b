/** The schema at paths that the command or a program names: files in any upload format, or a folder. */

import { readFileSync, realpathSync, type Stats, statSync } from "node:fs";
import { join, relative, resolve, sep } from "node:path";
import { ProtoshiftError, quote, reasonOf } from "../../common/errors.js";
import type { Limits } from "../../common/limits.js";
import type { Parameters } from "../../options/parameters.js";
import { type Listing, listFolder } from "../../schema/folder/listing.js";
import { FolderReader } from "../../schema/folder/reader.js";
import { loadUpload } from "../../schema/load/load.js";
import { type Part, UploadReader } from "../../schema/load/upload.js";
import { shareListing } from "../../schema/origin.js";
import { LinkedSchema } from "../../schema/schema.js";
import { foldersAbove, normalizePath, tailsOf } from "../../schema/tree/paths.js";
import type { SourceFile } from "../../schema/tree/source-file.js";
import { surveyTree } from "../../schema/tree/survey.js";
import { SourceTree } from "../../schema/tree/tree.js";
import { unnamedMessage } from "../../target/converter.js";
import { LoadedSchema, loaderOnThisThread } from "../../target/loaded-schema.js";

export async function schemaAt(
  paths: string[],
  { message, roots }: Pick<Parameters, "message" | "roots">,
  limits: Limits,
): Promise<LoadedSchema> {
  const load = loaderOnThisThread(limits);
  if (paths.length === 0) return LoadedSchema.of(LinkedSchema.fromFiles([]), limits);
  if (paths.map(statOf).some((stats) => stats.isDirectory())) {
    const listing = await listAll(paths, limits);
    if (roots.length > 0)
      return LoadedSchema.of(new FolderReader(limits).loadRoots(listing, roots, message), limits);
    if (message === undefined) throw unnamedMessage("In a folder, set message=NAME or root=PATH.");
    return load({ kind: "message", name: message, version: 1, listing: shareListing(listing) });
  }
  if (paths.every((path) => path.endsWith(".proto"))) {
    const files = await withImports(paths, limits);
    const schema = new SourceTree(files, limits).compile(
      files.slice(0, new Set(paths.map(absolute)).size),
      message !== undefined,
    );
    return LoadedSchema.of(schema.completeFor(message), limits);
  }
  return load({ kind: "upload", parts: partsAt(paths), selection: { roots, fallback: message } });
}

/** The same to be looked through, so that the files need not compile together. */
export async function surveyAt(paths: string[], roots: string[], limits: Limits): Promise<LoadedSchema> {
  if (paths.map(statOf).some((stats) => stats.isDirectory()))
    return LoadedSchema.of(
      await new FolderReader(limits).survey(await listAll(paths, limits), roots),
      limits,
    );
  if (!paths.every((path) => path.endsWith(".proto")))
    return LoadedSchema.of(await loadUpload(partsAt(paths), { roots, surveys: true }, limits), limits);
  const files = await withImports(paths, limits);
  return LoadedSchema.of(surveyTree(new SourceTree(files, limits), [], limits), limits);
}

function partsAt(paths: string[]): Part[] {
  return paths.map((name) => ({ name, bytes: contentOf(name) }));
}

function statOf(path: string): Stats {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (stats) return stats;
  throw new ProtoshiftError("SCHEMA_NOT_FOUND", `There is no file or folder ${quote(path)}.`);
}

function contentOf(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    throw new ProtoshiftError("INVALID_REQUEST", `The schema cannot be read: ${reasonOf(error)}.`);
  }
}

export function isFolder(path: string): boolean {
  return statSync(path, { throwIfNoEntry: false })?.isDirectory() === true;
}

export function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

function absolute(path: string): string {
  return resolve(path).replaceAll(sep, "/");
}

/** How a file is called in errors. */
function shown(path: string): string {
  const near = relative("", path).replaceAll(sep, "/");
  return near.startsWith("../") ? absolute(path) : near;
}

/** Several folders and files as one tree. Each keeps the path that it was given by, which imports need not have. */
async function listAll(paths: string[], limits: Limits): Promise<Listing> {
  if (paths.length === 1) return listFolder(paths[0], limits);
  const listing: Listing = new Map();
  for (const path of paths) {
    const stats = statOf(path);
    const files: Listing = stats.isDirectory()
      ? await listFolder(path, limits)
      : new Map([["", { realPath: realpathSync(path), size: stats.size, stamp: "" }]]);
    for (const [name, file] of files) listing.set(normalizePath(shown(join(path, name))), file);
  }
  return listing;
}

/** The given files first. Each import may mean a file from a folder above its importer, or in a module of its workspace. */
async function withImports(given: string[], limits: Limits): Promise<SourceFile[]> {
  const reader = new UploadReader(limits);
  const roots = new Set(given.map(absolute));
  const paths = new Set(roots);
  const files: SourceFile[] = [];
  for (const path of paths) {
    const file = reader.text(contentOf(path), shown(path));
    files.push(file);
    const outline = roots.has(path) ? file.outline : file.glance();
    const above = [...foldersAbove(path), "/"].map((folder) => folder || ".");
    const findIn = (folders: string[], tails: string[]): string | undefined =>
      tails
        .flatMap((tail) => folders.map((folder) => absolute(join(folder, tail))))
        .find((place) => place !== path && isFile(place));
    for (const imported of outline instanceof ProtoshiftError ? [] : outline.imports) {
      const [whole, ...shorter] = tailsOf(imported);
      const found =
        findIn(above, [whole]) ?? findIn(await bufModulesIn(above), [whole]) ?? findIn(above, shorter);
      if (found) paths.add(found);
    }
  }
  return files;
}

/** The folders of the modules that a buf.yaml or a buf.work.yaml in any of these folders lists. */
async function bufModulesIn(folders: string[]): Promise<string[]> {
  const configs = folders
    .flatMap((folder) => [join(folder, "buf.yaml"), join(folder, "buf.work.yaml")])
    .filter(isFile);
  if (configs.length === 0) return [];
  const { parseDocument } = await import("yaml");
  return configs.flatMap((config) => {
    // One that is not valid says nothing, and the import is then missing.
    const { modules, directories } = Object(parseDocument(`${contentOf(config)}`).toJS());
    const listed: unknown[] = [modules, directories].flat().map((entry) => Object(entry).path ?? entry);
    return listed.flatMap((path) => (typeof path === "string" ? join(config, "..", path) : []));
  });
}
