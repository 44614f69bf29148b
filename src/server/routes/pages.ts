/** The playground and openapi.yaml. Every link in the page is relative, so it works under any path prefix. */

import { fileURLToPath } from "node:url";
import serveStatic from "@fastify/static";
import type { FastifyInstance } from "fastify";
import { namesOf } from "../../common/option.js";
import { PACKAGE_ROOT } from "../../common/package-root.js";
import { OPTIONS } from "../../options/option-table.js";
import { FRAMINGS } from "../../payload/formats.js";
import { openApiYaml } from "../openapi/document.js";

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

const HIDDEN = { schema: { hide: true } };

export async function pageRoutes(app: FastifyInstance): Promise<void> {
  const folder = (path: string): string => fileURLToPath(new URL(path, PACKAGE_ROOT));
  app.addHook("onSend", async (_request, reply) => {
    reply.headers({
      "content-security-policy": CONTENT_SECURITY_POLICY,
      "cache-control": "no-cache",
      "referrer-policy": "no-referrer",
    });
  });
  // A route for each file that is there, so that no request can name another.
  await app.register(serveStatic, {
    root: folder("dist/playground"),
    prefix: "/assets/",
    wildcard: false,
    index: false,
  });
  await app.register(serveStatic, {
    root: folder("examples"),
    prefix: "/assets/examples/",
    wildcard: false,
    decorateReply: false,
  });

  app.get("/", HIDDEN, ({ originalUrl }, reply) => {
    // Relative links need the slash after a prefix.
    const [path] = originalUrl.split("?", 1);
    return path.endsWith("/")
      ? reply.sendFile("index.html")
      : reply.redirect(`./${path.split("/").pop()}/`, 308);
  });
  app.get("/assets/options.json", HIDDEN, async () =>
    Object.values(OPTIONS).filter(({ key }) => !/^(annotate|inspect\.)/.test(key)),
  );
  app.get("/assets/framings.json", HIDDEN, async () =>
    namesOf(FRAMINGS).filter((name) => FRAMINGS[name].hasMany),
  );
  let yaml: string | undefined;
  app.get("/openapi.yaml", HIDDEN, async (_request, reply) => {
    yaml ??= openApiYaml(app);
    return reply.type("application/yaml; charset=utf-8").send(yaml);
  });
}
