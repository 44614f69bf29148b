/** Two replicas on PostgreSQL behind nginx, with the configuration in deploy/ and only its addresses changed. */
import { chmodSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { clientOf } from "../../support/client.js";
import { eventually, freePort, startCommand, startProcess } from "../../support/command.js";
import { folderWith, ROOT } from "../../support/files.js";
import { concat, delimited, lengthPrefixed, varint } from "../../support/wire.js";
import { startPostgres } from "./postgres.js";

const postgres = await startPostgres();
const env = { PROTOSHIFT_DATABASE_URL: await postgres.createDatabase(), PROTOSHIFT_TRUST_PROXY: 1 };
const ports = [await freePort(), await freePort()];
const replicas = await Promise.all(ports.map((PORT) => startCommand({ ...env, PORT })));
const direct = replicas.map(({ url }) => clientOf(url));

async function startGateway() {
  const port = await freePort();
  const folder = folderWith();
  chmodSync(folder, 0o755);
  const configuration = readFileSync(join(ROOT, "deploy/nginx.conf"), "utf8")
    .replace(/replica-(\d):8080/g, (_, number) => `127.0.0.1:${ports[number - 1]}`)
    .replace("listen 8080", `listen 127.0.0.1:${port}`)
    .replace(/\/tmp\/|\/dev\//g, `${folder}/`);
  writeFileSync(join(folder, "nginx.conf"), configuration);
  const nginx = startProcess("/usr/sbin/nginx", [
    "-e",
    "stderr",
    "-c",
    join(folder, "nginx.conf"),
    "-g",
    "daemon off;",
  ]);
  const client = clientOf(`http://127.0.0.1:${port}`);
  await eventually(async () => (await client.get("/readyz")).status === 200);
  return { ...client, log: () => nginx.output() + readFileSync(join(folder, "stdout"), "utf8") };
}
const gateway = await startGateway();

const sourceOf = (name: string) => `syntax = "proto3"; message ${name} { int32 n = 1; string text = 2; }`;

test("a schema uploaded to one replica converts on the other at once, and stops within five seconds of its deletion", async () => {
  const schema = await direct[0].upload(sourceOf("Brief"));
  const decode = () => direct[1].post("/decode", { schema, message: "Brief" }, varint(1, 1));
  expect((await decode()).json).toEqual({ n: 1 });
  await direct[0].send("delete", `/schemas/${schema}`);
  expect(await eventually(async () => (await decode()).json.code, 5)).toBe("SCHEMA_NOT_FOUND");
});

test("the gateway passes request ids, large streams and problems", async () => {
  const { decode } = await gateway.converterOf(sourceOf("Large"), "Large");
  const body = Buffer.concat(Array(20_000).fill(lengthPrefixed(delimited(2, "x".repeat(1000)))));
  expect((await decode(body, { framing: "delimited" }, { "x-request-id": "mine" })).headers).toMatchObject({
    "protoshift-records": "20000",
    "x-request-id": "mine",
  });
  expect((await decode(concat("\x01\xff", body), { framing: "delimited" })).json.code).toBe(
    "MALFORMED_PROTOBUF",
  );
  expect((await decode(Buffer.alloc(40e6))).json.code).toBe("LIMIT_EXCEEDED");
});

test("under load, no conversion of a cached schema fails while a replica and the database restart", async () => {
  const schema = await gateway.upload(sourceOf("Row"));
  const uncached = await direct[1].upload(sourceOf("Cold"));
  const failures: string[] = [];
  let done = 0;
  let isLoading = true;
  const load = async (first: number) => {
    for (let n = first; isLoading; n += 16, done++) {
      const json = JSON.stringify({ n, text: "x".repeat(1 + (n % 3000)) });
      const bytes = concat(varint(1, n), delimited(2, JSON.parse(json).text));
      const [route, body, expected] = n % 2 ? ["decode", bytes, concat(json)] : ["encode", json, bytes];
      try {
        const reply = await fetch(`${gateway.url}/${route}?schema=${schema}&message=Row`, {
          method: "POST",
          body,
        });
        if (!Buffer.from(await reply.arrayBuffer()).equals(expected)) {
          failures.push(`${route} ${n}: ${reply.status}`);
        }
      } catch (error) {
        failures.push(`${route} ${n}: ${error}`);
      }
    }
  };
  const moreLoad = () => {
    const goal = done + 1500;
    return eventually(() => done > goal, 120);
  };
  const loads = Array.from({ length: 16 }, (_, index) => load(index + 1));
  try {
    await moreLoad();
    expect(await replicas[0].stop()).toBe(0);
    await moreLoad();
    await startCommand({ ...env, PORT: ports[0] });
    await eventually(async () => (await direct[0].metric('protoshift_records_total{route="/decode"}')) > 100);

    await postgres.stop();
    await eventually(
      async () =>
        (await direct[0].metric("protoshift_store_up")) + (await direct[1].metric("protoshift_store_up")) ===
        0,
    );
    await moreLoad();
    const decodeCold = () => direct[0].post("/decode", { schema: uncached, message: "Cold" }, "");
    expect(await decodeCold()).toMatchObject({
      status: 503,
      headers: { "retry-after": "1" },
      json: { code: "STORE_UNAVAILABLE" },
    });

    await postgres.start();
    await eventually(async () => (await decodeCold()).status === 200);
    await moreLoad();
  } finally {
    isLoading = false;
    await Promise.all(loads);
  }
  console.log(`${done} conversions`);
  expect(failures.slice(0, 10)).toEqual([]);
});

test("the gateway has logged no query, though it spooled bodies and met a stopped replica", () => {
  expect(gateway.log()).toContain("POST /decode 200");
  expect(gateway.log()).not.toContain("message=");
});
