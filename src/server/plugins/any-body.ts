import type { FastifyInstance, FastifyRequest } from "fastify";
import { isMultipart } from "../request/multipart.js";

/**
 * Makes what `read` gives the body of the plugin's routes, whatever the Content-Type. Clients such as curl send one
 * that says nothing of the content, and uploads are recognised by their bytes.
 */
export function parseAnyBody(
  app: FastifyInstance,
  read: (request: FastifyRequest) => Promise<unknown>,
): void {
  app.removeAllContentTypeParsers();
  app.addContentTypeParser("*", read);
  app.addHook("preParsing", async (request) => {
    if (!isMultipart(request)) request.headers["content-type"] = "application/octet-stream";
  });
}
