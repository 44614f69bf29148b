import { pipeline } from "node:stream/promises";
import { Busboy } from "@fastify/busboy";
import type { FastifyRequest } from "fastify";
import { ProtoshiftError, reasonOf } from "../errors.js";
import { limitExceeded } from "../limits.js";
import { type Allowance, streamBody } from "./body.js";

export interface FormPart {
  name: string;
  fileName: string | undefined;
  chunks: AsyncIterable<Buffer>;
}

export function isMultipart({ headers }: FastifyRequest): boolean {
  return /^multipart\/form-data/i.test(headers["content-type"] ?? "");
}

/** Calls `onPart` for one part after another, each as bytes, whatever its headers say. */
export async function readForm(
  request: FastifyRequest,
  allowance: Allowance,
  onPart: (part: FormPart) => Promise<void>,
): Promise<void> {
  const { limits } = allowance;
  try {
    const form = new Busboy({
      headers: { "content-type": request.headers["content-type"] as string },
      preservePath: true,
      isPartAFile: () => true,
      limits: { parts: limits.archiveEntries },
    });
    let handled = Promise.resolve();
    await new Promise<void>((resolve, reject) => {
      form.on("partsLimit", () => reject(limitExceeded("archiveEntries", limits)));
      form.on("file", (name, chunks, fileName) => {
        chunks.on("error", reject);
        handled = handled.then(() => onPart({ name: name ?? "", fileName: fileName || undefined, chunks }));
        handled.catch(reject);
      });
      form.on("error", reject);
      pipeline(streamBody(request, allowance), form).then(resolve, reject);
    }).finally(() => form.destroy());
    await handled;
  } catch (error) {
    if (error instanceof ProtoshiftError) throw error;
    throw new ProtoshiftError(
      "INVALID_REQUEST",
      `The body is not a valid multipart form: ${reasonOf(error)}.`,
    );
  }
}

/** The name by which other `.proto` files import a part. Its field's name can give the folders that curl drops. */
export function fileNameOf({ name, fileName }: FormPart): string | undefined {
  return name.endsWith(".proto") ? name : fileName?.includes(".") ? fileName : undefined;
}
