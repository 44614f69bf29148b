/** Sorts the entries of an archive into the files of a tree. */
import { posix } from "node:path";
import { addTo } from "../../../common/collections.js";
import { ProtoshiftError, reasonOf } from "../../../common/errors.js";
import { limitExceeded } from "../../../common/limits.js";
import { foldersAbove, isHidden, normalizePath } from "../../tree/paths.js";
import { FileRole, type SourceFile } from "../../tree/source-file.js";
import { WELL_KNOWN_FILES } from "../../well-known.js";
import { MAX_LAYERS, type UploadReader } from "../upload.js";
import type { ArchiveFormat, Entry } from "./archive.js";
import { TAR } from "./tar.js";
import { ZIP } from "./zip.js";

export const ARCHIVE_FORMATS = [ZIP, TAR];

const DESCRIPTOR_SET_NAME = /\.(desc|dsc|pb|binpb|protoset|protobin|fds)$/i;

/** macOS adds a twin of each file. */
const LITTER = /(^|\/)(__MACOSX\/|\._)/;

type FileEntry = Extract<Entry, { read: unknown }>;

class ArchiveContents {
  /** `.proto` files, and those of them that are resources in a jar. */
  texts: SourceFile[] = [];
  resources: SourceFile[] = [];
  classes: SourceFile[] = [];
  sets: FileEntry[] = [];
  links: { path: string; target: string }[] = [];
}

export async function readArchive(
  format: ArchiveFormat,
  bytes: Buffer,
  reader: UploadReader,
  layers: number,
): Promise<SourceFile[]> {
  const contents = new ArchiveContents();
  await unreadableAs("The archive", () => search(format, bytes, undefined, contents, reader, layers));
  const { texts, resources, classes, sets, links } = contents;
  for (const text of texts) if (isHidden(text.path)) text.role = FileRole.Hidden;
  // Generated classes say what a jar was built from.
  if (classes.length > 0) for (const resource of resources) resource.role = FileRole.Spare;
  const files = [...classes, ...texts, ...followLinks(links, texts, reader)];
  const hasOthers = files.length > 0;
  for (const set of sets) {
    try {
      for (const file of await reader.read(await unreadableAs("The archive", set.read), set.path, layers)) {
        // Data can pass for a descriptor that has a name and nothing else.
        if (file.isCompiled && !file.path.endsWith(".proto") && file.outline.signature === undefined)
          continue;
        files.push(
          Object.assign(file, { container: set.path, role: hasOthers ? FileRole.Spare : FileRole.Own }),
        );
      }
    } catch (error) {
      // Beside real schemas, a .pb file is mostly data.
      if (!hasOthers || !(error instanceof ProtoshiftError)) throw error;
    }
  }
  return files;
}

async function search(
  format: ArchiveFormat,
  bytes: Buffer,
  jar: string | undefined,
  contents: ArchiveContents,
  reader: UploadReader,
  layers: number,
): Promise<void> {
  const entries = await format.entries(bytes, reader.budget);
  const isJar = jar !== undefined || entries.some(({ path }) => path.startsWith("META-INF/"));
  const [texts, classes]: SourceFile[][] = [[], []];
  for (const entry of entries) {
    const path = normalizePath(entry.path);
    if (LITTER.test(path)) continue;
    if ("linksTo" in entry) {
      contents.links.push({
        path,
        target: posix.join(posix.dirname(path), entry.linksTo).replace(/\/$/, ""),
      });
    } else if (/\.proto$/i.test(path)) {
      const isTooLarge = entry.size > reader.limits.schemaBytes;
      texts.push(
        reader.text(
          isTooLarge ? limitExceeded("schemaBytes", reader.limits) : await contentOrFault(entry),
          path,
        ),
      );
    } else if (path.endsWith(".class")) {
      // A nested class never holds the descriptor, and the Protobuf runtime's own files are built in.
      const found = path.includes("$") ? [] : reader.readClass(await entry.read(), path);
      classes.push(...found.filter((file) => !WELL_KNOWN_FILES.has(file.path)));
    } else if (path.endsWith(".jar")) {
      if (layers < MAX_LAYERS) await searchJar(entry, contents, reader, layers + 1);
    } else if (DESCRIPTOR_SET_NAME.test(path) && entry.size <= reader.limits.schemaBytes) {
      contents.sets.push({ ...entry, path });
    } else {
      reader.otherPaths.push(path);
    }
  }
  for (const file of classes)
    Object.assign(file, { container: jar, role: jar ? FileRole.Library : FileRole.Own });
  contents.classes = contents.classes.concat(classes);
  contents.texts = contents.texts.concat(texts);
  if (jar !== undefined || (isJar && classes.length > 0))
    contents.resources = contents.resources.concat(texts);
}

async function searchJar(
  entry: FileEntry,
  contents: ArchiveContents,
  reader: UploadReader,
  layers: number,
): Promise<void> {
  try {
    await unreadableAs(entry.path, async () =>
      search(ZIP, await entry.read(), entry.path, contents, reader, layers),
    );
  } catch (error) {
    if (!(error instanceof ProtoshiftError) || error.code === "LIMIT_EXCEEDED") throw error;
    reader.warnings.push(error.message);
  }
}

/** A damaged file is an error only for whatever needs it. */
async function contentOrFault(entry: FileEntry): Promise<Buffer | ProtoshiftError> {
  try {
    return await unreadableAs("The archive", entry.read);
  } catch (error) {
    if (error instanceof ProtoshiftError && error.code === "INVALID_SCHEMA") return error;
    throw error;
  }
}

async function unreadableAs<Result>(what: string, read: () => Promise<Result>): Promise<Result> {
  try {
    return await read();
  } catch (error) {
    if (error instanceof ProtoshiftError) throw error;
    throw new ProtoshiftError("INVALID_SCHEMA", `${what} cannot be read: ${reasonOf(error)}.`);
  }
}

/** The files under the paths that links give them. A link that leads nowhere, or to another link, gives none. */
function followLinks(
  links: ArchiveContents["links"],
  texts: SourceFile[],
  { budget }: UploadReader,
): SourceFile[] {
  if (links.length === 0) return [];
  const below = new Map<string, SourceFile[]>();
  for (const file of texts)
    for (const path of [file.path, ...foldersAbove(file.path).map((folder) => folder.slice(0, -1))])
      addTo(below, path, file);
  return links.flatMap(({ path, target }) => {
    const files = below.get(target) ?? [];
    budget.addEntries(files.length);
    return files.map((file) => file.linkedAs(path + file.path.slice(target.length)));
  });
}
