/** The files of a schema in a request. */

import type { FastifyRequest } from "fastify";
import type { SchemaCatalog } from "../../catalog/catalog.js";
import { ProtoshiftError } from "../../common/errors.js";
import { byteLimitOf, type Limits } from "../../common/limits.js";
import type { FileSelection } from "../../schema/load/load.js";
import type { Part } from "../../schema/load/upload.js";
import type { LoadedSchema } from "../../target/loaded-schema.js";
import { readBody } from "./body.js";
import { collect } from "./body-collector.js";
import { PARAMETER_BYTES } from "./envelope.js";
import { fileNameOf, isMultipart, readMultipart } from "./multipart.js";
import type { BodyPart } from "./multipart-parser.js";
import { queryPairsOf } from "./query.js";

export interface Upload {
  parts: Part[];
  selection: FileSelection;
}

/** The body of an upload or each of its parts, and `root`, `message` and `keep` from the query or from parts. */
export async function readUpload(request: FastifyRequest, limits: Limits): Promise<Upload> {
  const limit = byteLimitOf("schemaBytes", limits);
  const pairs = queryPairsOf(request);
  const parts: Part[] = isMultipart(request) ? [] : [{ bytes: await readBody(request, limit) }];
  const readPart = schemaPartReader(request, limits);
  const bodyParts = isMultipart(request)
    ? readMultipart(request, { ...limit, bytes: 2 * limit.bytes + PARAMETER_BYTES })
    : [];
  for await (const bodyPart of bodyParts) {
    const part = await readPart(bodyPart);
    const isParameter =
      /^(root|message|keep)$/.test(bodyPart.name) &&
      part.name === undefined &&
      /^[^\p{Cc};{]{0,1024}$/u.test(`${part.bytes.subarray(0, 5000)}`);
    if (isParameter) pairs.push([bodyPart.name, `${part.bytes}`]);
    else parts.push(part);
  }
  const valuesOf = (name: string): string[] =>
    pairs.flatMap(([key, value]) => (key === name && value.trim() !== "" ? value.trim() : []));
  return {
    parts,
    selection: { roots: valuesOf("root"), message: valuesOf("message").pop(), keep: valuesOf("keep") },
  };
}

/** Reads parts that together stay within the limit of one schema. */
export function schemaPartReader(
  { scope }: FastifyRequest,
  limits: Limits,
): (part: BodyPart) => Promise<Part> {
  const limit = byteLimitOf("schemaBytes", limits);
  return async (part) => {
    const bytes = await collect(part.chunks, limit, scope.memory);
    limit.bytes -= bytes.length;
    return { name: fileNameOf(part), bytes };
  };
}

/** The schema that a request uploads or, with `schema`, names. It is not stored. */
export async function givenSchema(
  { parts, selection }: Upload,
  stored: string | undefined,
  catalog: SchemaCatalog,
): Promise<LoadedSchema> {
  if (stored === undefined) return catalog.inline(parts, selection);
  if (parts.some(({ bytes }) => bytes.length > 0))
    throw new ProtoshiftError(
      "INVALID_REQUEST",
      "The request has both an upload and the parameter schema. Give one.",
    );
  return catalog.stored(await catalog.idOf(stored));
}
