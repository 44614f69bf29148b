/** The playground and the API reference. Every link in them is relative, so they work under any path prefix. */
import { readFile } from "node:fs/promises";
import { extname } from "node:path";
import type { FastifyReply } from "fastify";
import { OPTIONS } from "../../codec/options/options.js";
import { ProtoshiftError, quote, systemCodeOf } from "../../common/errors.js";
import { PACKAGE_ROOT } from "../../common/package-info.js";
import { docsPage } from "../docs-page.js";
import type { Route } from "./route.js";

const CONTENT_SECURITY_POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self'",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
].join("; ");

const TYPES = new Map([
  [".html", "text/html"],
  [".css", "text/css"],
  [".js", "text/javascript"],
  [".svg", "image/svg+xml"],
  [".yaml", "application/yaml"],
  [".proto", "text/plain"],
  [".json", "application/json"],
]);

function send(reply: FastifyReply, name: string, body: Buffer | string): FastifyReply {
  const headers = {
    "content-security-policy": CONTENT_SECURITY_POLICY,
    "cache-control": "no-cache",
    "referrer-policy": "no-referrer",
  };
  return reply
    .headers(headers)
    .type(`${TYPES.get(extname(name))}; charset=utf-8`)
    .send(body);
}

/** Sends a file of the package. The name has no folders, so it cannot lead out of the given one. */
async function sendFile(reply: FastifyReply, folder: string, name: string): Promise<FastifyReply> {
  const missing = (): ProtoshiftError => new ProtoshiftError("NOT_FOUND", `There is no file ${quote(name)}.`);
  if (!/^[a-z-]{1,40}\.[a-z]+$/.test(name) || !TYPES.has(extname(name))) throw missing();
  const body = await readFile(new URL(folder + name, PACKAGE_ROOT)).catch((error) => {
    throw systemCodeOf(error) === "ENOENT" ? missing() : error;
  });
  return send(reply, name, body);
}

function page(url: string, handle: Route["handle"]): Route {
  return { method: "GET", url, access: "open", handle };
}

function folderRoute(url: string, folder: string): Route {
  return page(`${url}/:name`, (request, reply) =>
    sendFile(reply, folder, (request.params as { name: string }).name),
  );
}

let docs: string | undefined;

export const PAGE_ROUTES: Route[] = [
  page("/", (request, reply) => {
    // Relative links need the slash after a prefix.
    const [path] = request.originalUrl.split("?", 1);
    return path.endsWith("/")
      ? sendFile(reply, "dist/playground/", "index.html")
      : reply.redirect(`./${path.split("/").pop()}/`, 308);
  }),
  page("/docs", (_request, reply) => {
    docs ??= docsPage();
    return send(reply, "docs.html", docs);
  }),
  page("/openapi.yaml", (_request, reply) => sendFile(reply, "", "openapi.yaml")),
  page("/assets/options.json", () => Object.values(OPTIONS)),
  folderRoute("/assets", "dist/playground/"),
  folderRoute("/assets/examples", "examples/"),
];
