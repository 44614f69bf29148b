import type { Candidate } from "../../advice/messages.js";
import { referenceIn } from "../../catalog/reference.js";
import { baseOf, checkAddress, checkBuiltIn, noRegistry } from "../../catalog/sources/confluent/address.js";
import { schemaAt, surveyAt } from "../../catalog/sources/paths.js";
import { THIS_THREAD } from "../../convert/runner.js";
import type { Parameters } from "../../options/parameters.js";
import { sampleOfChunks } from "../../payload/sample.js";
import type { MessageConverter } from "../../target/converter.js";
import type { LoadedSchema } from "../../target/loaded-schema.js";
import { type Arguments, usage } from "./arguments.js";
import { openInput } from "./input.js";
import { sayWarnings } from "./report.js";

export async function converterAt(
  { schemaPaths, limits, registry }: Arguments,
  parameters: Parameters,
): Promise<MessageConverter> {
  checkAddress(parameters.address, registry && baseOf(registry.url));
  if (parameters.subject && schemaPaths.length > 0)
    throw usage("There is both a --schema and a subject. Give one.");
  if (
    schemaPaths.length === 0 &&
    referenceIn(parameters, { hasRegistry: registry !== undefined, hasFolder: false })?.kind === "registry"
  ) {
    if (registry === undefined) throw noRegistry(parameters.subject);
    const { ConfluentRegistry } = await import("../../catalog/sources/confluent/registry.js");
    return new ConfluentRegistry(registry, limits).converterFor(parameters.subject, parameters);
  }
  const schema = await schemaAt(schemaPaths, parameters, limits);
  sayWarnings(schema.summary.warnings);
  const converter = schema.converterFor(parameters);
  return registry && schemaPaths.length === 0 ? checkBuiltIn(converter) : converter;
}

/** All that the flags reach, to be looked through. The files of a folder or an archive need not compile together. */
export async function surveyOf(given: Arguments, parameters: Parameters): Promise<LoadedSchema> {
  if (given.schemaPaths.length > 0 && !parameters.subject)
    return surveyAt(given.schemaPaths, parameters.roots, given.limits);
  const schema = parameters.subject && (await converterAt(given, parameters)).schema;
  if (schema) return schema;
  throw usage("There is no schema to look through.", "Give --schema or --schema.registry.subject.");
}

/** The messages that fit the start of a file, or of standard input. */
export async function candidatesFor(
  schema: LoadedSchema,
  path: string | undefined,
  { options }: Parameters,
): Promise<Candidate[]> {
  return THIS_THREAD.identify(
    schema,
    await sampleOfChunks(openInput(path).chunks, schema.limits.messageBytes),
    options,
  );
}
