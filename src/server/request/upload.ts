/** The files of a schema in a request. */

import type { FastifyRequest } from "fastify";
import type { Limits } from "../../common/limits.js";
import { byteLimitOf } from "../../common/limits.js";
import type { Part } from "../../schema/load/upload.js";
import { readBody } from "./body.js";
import { collect } from "./body-collector.js";
import { PARAMETER_BYTES } from "./envelope.js";
import { fileNameOf, isMultipart, readMultipart } from "./multipart.js";
import type { BodyPart } from "./multipart-parser.js";

/** The body of an upload, or each of its parts. */
export async function readUpload(request: FastifyRequest, limits: Limits): Promise<Part[]> {
  const limit = byteLimitOf("schemaBytes", limits);
  if (!isMultipart(request)) return [{ bytes: await readBody(request, limit) }];
  const parts: Part[] = [];
  const readPart = schemaPartReader(request, limits);
  for await (const part of readMultipart(request, { ...limit, bytes: 2 * limit.bytes + PARAMETER_BYTES })) {
    parts.push(await readPart(part));
  }
  return parts;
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
