import type { FileDescriptorProto } from "@bufbuild/protobuf/wkt";
import { ProtoshiftError, unlessRefused } from "../../common/errors.js";
import type { Limits } from "../../common/limits.js";
import { forEachMessage } from "../link/resolve.js";
import { LinkedSchema, MAX_WARNINGS, type Registration } from "../schema.js";
import { MessageIndex } from "../tree/message-index.js";
import { FileRole, type SourceFile } from "../tree/source-file.js";
import { surveyTree } from "../tree/survey.js";
import { SourceTree } from "../tree/tree.js";
import { noDefinitions } from "./not-schemas.js";
import { spelledOutEntries } from "./proto-text/parse-message.js";
import { type Part, UploadReader } from "./upload.js";

/** Which of an upload's files make the schema, with what they import. With neither roots nor a message, all do. */
export interface FileSelection {
  roots?: readonly string[];
  message?: string;
  /** What else to keep beside those: messages, files or folders, or `*` for all that links with them. */
  keep?: readonly string[];
  /** The schema is only to be looked through, so files that do not load together are compiled in parts. */
  surveys?: boolean;
  /** A message to compile alone, should the files not load as a whole. */
  fallback?: string;
  /** Set if a schema registry has accepted the files. */
  registration?: Pick<Registration, "encrypts">;
}

/** Reads, checks and links an upload in any format. */
export async function loadUpload(
  parts: readonly Part[],
  selection: FileSelection,
  limits: Limits,
): Promise<LinkedSchema> {
  const { registration } = selection;
  const reader = new UploadReader(limits, registration !== undefined);
  try {
    const schema = await loadBy(reader, parts, selection);
    schema.registration = registration && { ...registration, spelledOutEntries: spelledOutEntriesOf(schema) };
    return schema;
  } catch (error) {
    // A reply is read strictly first, since its id depends on what the looser reading leaves out.
    if (!reader.hasServiceReply || reader.isLoose || !(error instanceof ProtoshiftError)) throw error;
    return loadBy(new UploadReader(limits, true), parts, selection).catch(() => Promise.reject(error));
  }
}

async function loadBy(
  reader: UploadReader,
  parts: readonly Part[],
  selection: FileSelection,
): Promise<LinkedSchema> {
  let files: SourceFile[] = [];
  for (const [index, { name, bytes }] of parts.entries())
    files = files.concat(
      await reader.read(bytes, name || (index === 0 ? "schema.proto" : `schema${index + 1}.proto`)),
    );
  if (files.length === 0) {
    const error = noDefinitions(reader.otherPaths, reader.hasLiteClasses);
    throw reader.warnings.length > 0
      ? new ProtoshiftError(error.code, `${error.message} ${reader.warnings[0]}`, error.facts)
      : error;
  }
  const { limits } = reader;
  const schema = selection.surveys
    ? (unlessRefused(() => select(files, selection, limits)) ??
      surveyTree(new SourceTree(files, limits), selection.roots ?? [], limits))
    : select(files, selection, limits);
  schema.warnings.push(...reader.warnings.slice(0, MAX_WARNINGS));
  return schema;
}

function select(files: SourceFile[], selection: FileSelection, limits: Limits): LinkedSchema {
  const { roots = [], message, keep = [], fallback, registration } = selection;
  const named = message ?? fallback;
  const isOneSet = files.every(({ isCompiled, role }) => isCompiled && role === FileRole.Own);
  if (isOneSet && roots.length === 0 && message === undefined) {
    // The usual upload needs no matching of imports, and no copy of its descriptors.
    const descriptors = files.map(({ content }) => content as FileDescriptorProto);
    return LinkedSchema.fromFiles(descriptors, { mayBeIncomplete: named !== undefined }).completeFor(named);
  }
  const tree = new SourceTree(files, limits);
  if (roots.length > 0) {
    const chosen = roots.flatMap((root) => tree.findRoot(root));
    const all = keep.length > 0 ? new MessageIndex(tree).withKept(chosen, keep) : chosen;
    return tree.compile(all, named !== undefined || registration !== undefined).completeFor(named);
  }
  if (message !== undefined) return new MessageIndex(tree).compile(message, keep);
  try {
    return tree.compileWhole();
  } catch (error) {
    if (fallback === undefined || !(error instanceof ProtoshiftError)) throw error;
    if (files.length > 1) return new MessageIndex(tree).compileInContext(fallback, true);
    if (error.code !== "MISSING_IMPORT") throw error;
    return tree.compile(files, true).completeFor(fallback);
  }
}

function spelledOutEntriesOf(schema: LinkedSchema): string[] {
  const names: string[] = [];
  for (const { proto } of schema.files)
    forEachMessage(proto, (message, fullName) => spelledOutEntries.has(message) && names.push(fullName));
  return names;
}
