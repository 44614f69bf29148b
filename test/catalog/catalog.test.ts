import { createHash } from "node:crypto";
import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { DirectoryStore } from "../../src/catalog/stores/directory.js";
import { protoc } from "../support/buf.js";
import { eventually } from "../support/command.js";
import { folderWith, hex } from "../support/files.js";
import { startService } from "../support/service.js";
import { testStoreContract } from "./store-contract.js";

const sourceOf = (name: string) => `syntax = "proto3"; message A { int32 ${name} = 1; }`;
const LOADS = "protoshift_cache_loads_total";

describe("the directory store", () => {
  testStoreContract(async () => {
    const folder = join(folderWith(), "not/yet/there");
    return () => new DirectoryStore(folder);
  });
});

test("a schema is stored, listed, downloaded and deleted", async () => {
  const service = await startService();
  const created = await service.post("/schemas", {}, sourceOf("a"));
  const { id } = created.json;
  expect([created.status, created.headers.location]).toEqual([201, `schemas/${id}`]);
  expect((await service.post("/schemas", {}, sourceOf("a"))).status).toBe(200);
  expect((await service.get(`/schemas/${id}`)).json).toEqual({
    id,
    files: ["schema.proto"],
    messages: ["A"],
  });
  expect(
    createHash("sha256")
      .update((await service.get(`/schemas/${id}/descriptor`)).bytes)
      .digest("hex"),
  ).toBe(id);

  const ids = [id, await service.upload(sourceOf("b")), await service.upload(sourceOf("c"))].sort();
  const first = (await service.get("/schemas", { limit: 2 })).json;
  expect(first).toMatchObject({ schemas: [{ id: ids[0] }, { id: ids[1] }], next: ids[1] });
  expect((await service.get("/schemas", { limit: 2, after: first.next })).json).toMatchObject({
    schemas: [{ id: ids[2] }],
    next: null,
  });
  for (const query of [{ limit: 0 }, { limit: "x" }, { after: "\0" }, { limt: 1 }]) {
    expect((await service.get("/schemas", query)).json.code).toBe("INVALID_REQUEST");
  }

  expect((await service.post("/decode", { schema: id, message: "A" }, "")).status).toBe(200);
  expect((await service.send("delete", `/schemas/${id}`)).status).toBe(204);
  const gone = [
    service.send("delete", `/schemas/${id}`),
    service.get(`/schemas/${id}`),
    service.post("/decode", { schema: id, message: "A" }, ""),
    service.get("/schemas/..%2Fx"),
  ];
  for (const answer of await Promise.all(gone)) expect(answer.json.code).toBe("SCHEMA_NOT_FOUND");
});

test("a data folder in format v1 opens, and concurrent misses load once", async () => {
  const set = protoc({ "a.proto": sourceOf("a") });
  const schema = createHash("sha256").update(set).digest("hex");
  const service = await startService({ PROTOSHIFT_DATA_DIR: folderWith({ [`v1/${schema}.binpb`]: set }) });
  const answers = await Promise.all(
    Array.from({ length: 20 }, () => service.post("/decode", { schema, message: "A" }, hex("0801"))),
  );
  expect(answers.map(({ text }) => text)).toEqual(Array(20).fill('{"a":1}'));
  expect(await service.metric(LOADS)).toBe(1);
});

test("a damaged file is never used, and uploading it again mends it", async () => {
  const PROTOSHIFT_DATA_DIR = folderWith();
  const schema = await (await startService({ PROTOSHIFT_DATA_DIR })).upload(sourceOf("a"));
  writeFileSync(join(PROTOSHIFT_DATA_DIR, `v1/${schema}.binpb`), protoc({ "schema.proto": sourceOf("b") }));
  const service = await startService({ PROTOSHIFT_DATA_DIR });
  expect((await service.get(`/schemas/${schema}`)).json).toMatchObject({
    code: "STORE_UNAVAILABLE",
    detail: expect.stringContaining("damaged"),
  });
  await service.upload(sourceOf("a"));
  expect((await (await startService({ PROTOSHIFT_DATA_DIR })).get(`/schemas/${schema}`)).status).toBe(200);
  expect(readdirSync(join(PROTOSHIFT_DATA_DIR, "v1"))).toEqual([`${schema}.binpb`]);
});

test("a store that cannot be written gives 503, and inline schemas still work", async () => {
  const service = await startService({ PROTOSHIFT_DATA_DIR: join(folderWith({ file: "" }), "file") });
  const refused = await service.post("/schemas", {}, sourceOf("a"));
  expect([refused.json.code, refused.headers["retry-after"]]).toEqual(["STORE_UNAVAILABLE", "1"]);
  expect([
    (await service.get("/readyz")).status,
    (await service.get("/readyz", { store: false })).status,
  ]).toEqual([503, 200]);
  expect(
    (await service.envelope("/encode", { descriptor: sourceOf("a"), message: "A", data: { a: 1 } })).bytes,
  ).toEqual(hex("0801"));
});

test("a schema deleted by another process stops working", async () => {
  const PROTOSHIFT_DATA_DIR = folderWith();
  const [one, other] = [
    await startService({ PROTOSHIFT_DATA_DIR }),
    await startService({ PROTOSHIFT_DATA_DIR }),
  ];
  const { schema, decode } = await one.converterOf(sourceOf("a"), "A");
  await other.send("delete", `/schemas/${schema}`);
  expect(await eventually(async () => (await decode("")).json.code)).toBe("SCHEMA_NOT_FOUND");
});

test("an inline schema is parsed once, and is not stored", async () => {
  const service = await startService();
  const { id } = (await service.post("/schemas/check", {}, sourceOf("a"))).json;
  for (let count = 0; count < 3; count++) {
    await service.envelope("/decode", { descriptor: sourceOf("a"), message: "A", data: "" });
  }
  expect(await service.metric(LOADS)).toBe(1);
  expect((await service.get(`/schemas/${id}`)).status).toBe(404);
});

test("the cache stays within its bytes, whatever the schemas and plans", async () => {
  const service = await startService({ PROTOSHIFT_MAX_CACHE_BYTES: "100KiB" });
  const converters = [];
  for (let index = 0; index < 30; index++) {
    converters.push(await service.converterOf(sourceOf(`f${index}`), "A"));
  }
  for (const [index, { decode }] of converters.entries()) {
    expect((await decode(hex("0801"))).text).toBe(`{"f${index}":1}`);
    expect((await converters[0].decode(hex("0801"), { "confluent.id": index })).text).toBe('{"f0":1}');
    expect(await service.metric("protoshift_cache_bytes")).toBeLessThanOrEqual(100 * 1024);
  }
  expect(await service.metric(LOADS)).toBeGreaterThan(20);
});

test("a schema that is heavier than the cache is loaded once, pushes no other out, and earns a warning", async () => {
  const service = await startService({ PROTOSHIFT_MAX_CACHE_BYTES: "100KiB" });
  const light = await service.converterOf(sourceOf("a"), "A");
  const messages = Array.from({ length: 200 }, (_, index) => `message M${index} { optional int32 n = 1; }`);
  const { id, warnings } = (await service.post("/schemas", {}, messages.join(""))).json;
  expect(warnings).toEqual([expect.stringContaining("PROTOSHIFT_MAX_CACHE_BYTES")]);
  for (const message of ["M0", "M1", "M0"]) {
    expect((await service.post("/decode", { schema: id, message }, hex("0801"))).json).toEqual({ n: 1 });
    expect((await light.decode(hex("0801"))).json).toEqual({ a: 1 });
  }
  expect(await service.metric(LOADS)).toBe(0);
  expect(service.logs.map((line) => JSON.parse(line)).filter(({ level }) => level === 40)).toMatchObject([
    { schema: id },
  ]);
});
