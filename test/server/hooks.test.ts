/** Conversions write their replies past Fastify. No hook may be skipped by that without a test saying so. */
import { pino } from "pino";
import { expect, test } from "vitest";
import { readSettings } from "../../src/cli/serve/settings.js";
import { buildApp } from "../../src/server/app.js";
import { onCleanup } from "../support/cleanup.js";
import { clientOf } from "../support/client.js";
import { eventually } from "../support/command.js";
import { folderWith } from "../support/files.js";

const ROUTES = ["/decode", "/encode", "/inspect"];
const RUN = ["onRequest", "preParsing", "preValidation", "preHandler", "onResponse"] as const;

function appWithEverything() {
  const env = { PROTOSHIFT_DATA_DIR: folderWith(), PROTOSHIFT_API_KEYS: "k", PROTOSHIFT_CORS_ORIGINS: "*" };
  const app = buildApp(readSettings(env), pino({ level: "silent" }));
  onCleanup(() => app.close());
  return app;
}

test.each(ROUTES)("%s runs the hooks of a request, and sends the headers that they set", async (route) => {
  const app = appWithEverything();
  const ran: string[] = [];
  for (const name of RUN) {
    app.addHook(name as "onRequest", async (_request, reply) => {
      ran.push(name);
      reply.header(`x-${name}`, "set");
    });
  }
  const client = clientOf(await app.listen({ port: 0, host: "127.0.0.1" }), { authorization: "Bearer k" });
  const { status, headers } = await client.post(route, { message: "Empty" }, route === "/encode" ? "{}" : "");
  await eventually(() => ran.length === RUN.length);
  expect([status, ran]).toEqual([200, RUN]);
  expect(headers).toMatchObject({ "x-onrequest": "set", "x-prehandler": "set" });
});

async function hooksOfConversions(app: ReturnType<typeof buildApp>) {
  await app.ready();
  const routes = app
    .printRoutes({ includeHooks: true, commonPrefix: false, method: "POST" })
    .split(/[├└]── /);
  const own = routes.filter((text) => ROUTES.some((route) => text.startsWith(`${route} `)));
  expect(own).toHaveLength(ROUTES.length);
  return [...new Set(own.join().match(/(?<=• \()\w+/g))];
}

test("the conversion routes have no hook but those that they run", async () => {
  expect(RUN).toEqual(expect.arrayContaining(await hooksOfConversions(appWithEverything())));
  // The check does see one that they would skip.
  expect(await hooksOfConversions(appWithEverything().addHook("onSend", async () => undefined))).toContain(
    "onSend",
  );
});

test("a plugin's warning reaches the log", async () => {
  const lines: string[] = [];
  const app = buildApp(
    readSettings({ PROTOSHIFT_DATA_DIR: folderWith() }),
    pino({}, { write: (line) => void lines.push(line) }),
  );
  onCleanup(() => app.close());
  await app.register(async (plugin) => plugin.log.warn("from a plugin"));
  expect(lines.map((line) => JSON.parse(line).msg)).toContain("from a plugin");
});
