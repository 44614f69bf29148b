import type { FastifyRequest } from "fastify";
import { type ByteLimit, limitExceeded } from "../../common/limits.js";
import { streamBody } from "./body.js";
import { type BodyPart, partsOf } from "./multipart-parser.js";

export function isMultipart({ headers }: FastifyRequest): boolean {
  return /^multipart\/form-data/i.test(headers["content-type"] ?? "");
}

export async function* readMultipart(request: FastifyRequest, limit: ByteLimit): AsyncGenerator<BodyPart> {
  let count = 0;
  for await (const part of partsOf(streamBody(request, limit), request.headers["content-type"] as string)) {
    if (++count > limit.limits.archiveEntries) throw limitExceeded("archiveEntries", limit.limits);
    yield part;
  }
}

/** The name by which other `.proto` files import a part. Its field's name can give the folders that curl drops. */
export function fileNameOf({ name, fileName }: BodyPart): string | undefined {
  if (name.endsWith(".proto")) return name;
  // Browsers call a part that is no file "blob".
  return fileName?.includes(".") ? fileName : undefined;
}
