import { create, type DescFile, type DescMessage, toBinary } from "@bufbuild/protobuf";
import { FileDescriptorSetSchema } from "@bufbuild/protobuf/wkt";
import { isFolder, schemaAt, surveyAt } from "../catalog/sources/paths.js";
import { asBuffer } from "../common/byte-buffer.js";
import { ProtoshiftError } from "../common/errors.js";
import { limitsWith } from "../common/limits.js";
import { THIS_THREAD } from "../convert/runner.js";
import { type Parameters, parseParameters } from "../options/parameters.js";
import { type Pair, parseOptions } from "../options/parse-options.js";
import { sampleOf } from "../payload/sample.js";
import { contentsOf } from "../schema/contents.js";
import { loadUpload } from "../schema/load/load.js";
import type { Part } from "../schema/load/upload.js";
import type { MessageConverter } from "../target/converter.js";
import { LoadedSchema } from "../target/loaded-schema.js";
import { createConverter } from "./converter.js";
import { bytesOf, isInput, pairsOf } from "./inputs.js";
import type {
  Converter,
  LoadOptions,
  NamedFile,
  Schema,
  SchemaSource,
  SchemaTree,
  TreeOptions,
} from "./types.js";

/**
 * Loads a schema from anything that the service takes as an upload: a descriptor set or buf image, `.proto` text, an
 * archive, a jar, or several named files. It reads no file and runs no generated code.
 * Rejects with INVALID_SCHEMA, MISSING_IMPORT or LIMIT_EXCEEDED.
 */
export async function loadSchema(source: SchemaSource, options: LoadOptions = {}): Promise<Schema> {
  const limits = limitsWith(options.limits);
  const schema = await loadUpload(
    partsOf(source),
    { roots: [options.root ?? []].flat(), message: options.message, keep: [options.keep ?? []].flat() },
    limits,
  );
  return publicSchemaOf(LoadedSchema.of(schema, limits));
}

/**
 * Loads a schema from files or folders, as the command's `--schema` does: a `.proto` file brings its imports. A folder is
 * compiled whole, unless `message` or `root` chooses a part. Rejects as `loadSchema` does, or with SCHEMA_NOT_FOUND.
 */
export async function loadSchemaAt(
  paths: string | readonly string[],
  { message, root, limits }: Omit<LoadOptions, "keep"> = {},
): Promise<Schema> {
  const all = [paths].flat();
  const isWhole = message === undefined && all.some(isFolder);
  return publicSchemaOf(
    await schemaAt(all, { message, roots: [root ?? (isWhole ? "." : [])].flat() }, limitsWith(limits)),
  );
}

/**
 * Loads a source as `loadSchema` does, but only to be looked through, so its files need not compile together. Those that
 * do not compile at all are left out with a warning. It rejects only if none does.
 */
export async function loadTree(source: SchemaSource, options: TreeOptions = {}): Promise<SchemaTree> {
  const limits = limitsWith(options.limits);
  const schema = await loadUpload(
    partsOf(source),
    { roots: [options.root ?? []].flat(), surveys: true },
    limits,
  );
  return publicTreeOf(LoadedSchema.of(schema, limits));
}

/** `loadTree` for files or folders on disk. */
export async function loadTreeAt(
  paths: string | readonly string[],
  { root = [], limits }: TreeOptions = {},
): Promise<SchemaTree> {
  return publicTreeOf(await surveyAt([paths].flat(), [root].flat(), limitsWith(limits)));
}

function publicTreeOf(loaded: LoadedSchema): SchemaTree {
  return { ...contentsOf(loaded.linked), identify: identifierOf(loaded) };
}

function identifierOf(loaded: LoadedSchema): Schema["identify"] {
  return (payload) => {
    const sample = sampleOf(bytesOf(payload), loaded.limits.messageBytes);
    return { candidates: THIS_THREAD.identify(loaded, sample, parseOptions([])) };
  };
}

function publicSchemaOf(loaded: LoadedSchema): Schema {
  const schema = loaded.linked;
  return {
    ...loaded.summary,
    ignoredImports: schema.ignoredImports,
    warnings: schema.warnings,
    descriptorSet: () => new Uint8Array(schema.descriptorSet),
    identify: identifierOf(loaded),
    converter(message, given) {
      const pairs: Pair[] = [["message", message ?? ""], ...pairsOf(given)];
      const parameters = parseParameters(pairs);
      if (parameters.subject) throw new ProtoshiftError("INVALID_OPTION", "A subject needs connectRegistry.");
      const core = loaded.converterFor(parameters);
      // A message or columns that do not exist are refused now, and not at the first call.
      if (core.hasPlan) void core.plan;
      const find = (wanted: Parameters): MessageConverter =>
        wanted.key === parameters.key ? core : loaded.converterFor(wanted);
      // With the schema at hand, no call has to wait.
      return createConverter(find, pairs, parameters) as Converter<never>;
    },
  };
}

function partsOf(source: SchemaSource): Part[] {
  if (isInput(source)) return [{ bytes: bytesOf(source) }];
  if ("proto" in source && !isInput(source.proto))
    return [{ bytes: descriptorSetOf(source as DescFile | DescMessage) }];
  if (Array.isArray(source))
    return source.map(({ name, bytes }: NamedFile) => ({ name, bytes: bytesOf(bytes) }));
  const entries = source instanceof Map ? [...source] : Object.entries(source);
  return entries.map(([name, bytes]) => ({ name, bytes: bytesOf(bytes) }));
}

function descriptorSetOf(desc: DescFile | DescMessage): Buffer {
  const files = new Set([desc.kind === "file" ? desc : desc.file]);
  for (const { dependencies } of files) for (const dependency of dependencies) files.add(dependency);
  const set = create(FileDescriptorSetSchema, { file: [...files].map(({ proto }) => proto) });
  return asBuffer(toBinary(FileDescriptorSetSchema, set));
}
