/** The schema that --schema names: files in any upload format, or a folder. */
import { readFileSync, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { SchemaFolder } from "../../catalog/sources/folder.js";
import { ProtoshiftError, quote } from "../../common/errors.js";
import type { Limits } from "../../common/limits.js";
import type { Converter } from "../../convert/conversion.js";
import {
  type ConverterRequest,
  converterRequest,
  SchemaConverters,
} from "../../convert/schema-converters.js";
import { type Part, readParts, schemaOf } from "../../schema/load/upload.js";
import { Schema } from "../../schema/schema.js";
import { type Arguments, usage } from "./arguments.js";

export async function converterAt(
  { schemaPaths, limits }: Arguments,
  request: ConverterRequest,
): Promise<Converter> {
  const [first] = schemaPaths;
  if (schemaPaths.length === 1 && statOf(first).isDirectory()) {
    if (request.message === undefined) throw usage("A folder needs --message.");
    const { snapshot, path, fullName } = await new SchemaFolder(first, limits).locate(request.message);
    const schema = path === undefined ? Schema.fromFiles([]) : await snapshot.load(path);
    return new SchemaConverters(schema, limits).converterFor(converterRequest(fullName, request.options));
  }
  const schema =
    first === undefined
      ? Schema.fromFiles([])
      : schemaOf(await readParts(await withImports(schemaPaths, limits), limits));
  return new SchemaConverters(schema, limits).converterFor(request);
}

function statOf(path: string): NonNullable<ReturnType<typeof statSync>> {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (stats) return stats;
  throw new ProtoshiftError("SCHEMA_NOT_FOUND", `There is no file or folder ${quote(path)}.`);
}

/** An import is looked for from each folder above its importer, the nearest first. */
async function withImports(paths: string[], limits: Limits): Promise<Part[]> {
  const names = new Map(paths.map((path) => [resolve(path), basename(path)]));
  const parts: Part[] = [];
  for (const [path, name] of names) {
    statOf(path);
    const part = { name, bytes: readFileSync(path) };
    parts.push(part);
    const { parsed } = path.endsWith(".proto") ? await readParts([part], limits) : { parsed: [] };
    for (const imported of parsed.flatMap((file) => file.dependency)) {
      for (let folder = dirname(path); folder !== dirname(folder); folder = dirname(folder)) {
        if (!statSync(join(folder, imported), { throwIfNoEntry: false })) continue;
        if (!names.has(join(folder, imported))) names.set(join(folder, imported), imported);
        break;
      }
    }
  }
  return parts;
}
