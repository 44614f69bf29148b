import { execFileSync } from "node:child_process";
import { Readable } from "node:stream";
import { text } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { loadSchema, loadSchemaAt, ProtoshiftError, type Summary } from "../../src/index.js";
import { tarOf } from "../support/archives.js";
import { protoc, registryOf } from "../support/buf.js";
import { folderWith, hex, ROOT } from "../support/files.js";
import { ORDER_BYTES, ORDER_JSON, SHOP_FILES } from "../support/shop.js";
import { lengthPrefixed } from "../support/wire.js";

const schema = await loadSchema(SHOP_FILES);

test("files can be an object, a map or a list, and give the schema that protoc compiles", async () => {
  const entries = Object.entries(SHOP_FILES);
  for (const source of [
    new Map(entries),
    entries.map(([name, bytes]) => ({ name, bytes })),
    protoc(SHOP_FILES, []),
  ]) {
    expect((await loadSchema(source)).id).toBe(schema.id);
  }
  expect(Buffer.from(schema.descriptorSet())).toEqual(protoc(SHOP_FILES, []));
});

test("results are the caller's to keep", () => {
  const { encode } = schema.converter("Order");
  const first = encode(ORDER_JSON);
  encode('{"orderId":"something else"}');
  expect(first).toEqual(ORDER_BYTES);
});

test("a stream is a step of a pipeline, and tells what became of its records", async () => {
  const orders = schema.converter("Order", { framing: "delimited", mode: "DROPMALFORMED" });
  const payload = lengthPrefixed(ORDER_BYTES, hex("0a"), ORDER_BYTES);
  expect(await pipeline(Readable.from([payload]), orders.decodeStream, text)).toBe(
    `${ORDER_JSON}\n${ORDER_JSON}\n`,
  );
  let summary: Summary | undefined;
  const records = [];
  for await (const json of orders.decodeRecords([payload], { onSummary: (given) => (summary = given) }))
    records.push(json);
  expect([records, summary]).toMatchObject([[ORDER_JSON, ORDER_JSON], { records: 3, malformed: 1 }]);
});

test("the records before a bad one come before its error", async () => {
  const records = schema
    .converter("Order", { framing: "delimited" })
    .decodeRecords([lengthPrefixed(ORDER_BYTES, hex("0a"))]);
  expect((await records.next()).value).toBe(ORDER_JSON);
  await expect(records.next()).rejects.toMatchObject({ code: "MALFORMED_PROTOBUF", record: 1 });
});

test("a record without a result is never an empty message", () => {
  expect(schema.converter("Order", { mode: "PERMISSIVE" }).encode("{")).toBeUndefined();
  expect(() => schema.converter("Order", { dialect: "spark" }).encode("null")).toThrow(ProtoshiftError);
});

test("limits can be set, and an error says which one it met", async () => {
  const small = await loadSchema(SHOP_FILES, { limits: { messageBytes: 4 } });
  expect(() => small.converter("Order").decode(ORDER_BYTES)).toThrow(
    expect.objectContaining({
      code: "LIMIT_EXCEEDED",
      facts: expect.objectContaining({ limit: "messageBytes" }),
    }),
  );
  await expect(loadSchema(SHOP_FILES, { limits: { depth: 1e6 } })).rejects.toMatchObject({
    code: "INVALID_OPTION",
  });
});

test("using the built library loads no server, and changes nothing global", () => {
  const script = `
    const v8 = require("node:v8");
    const state = () => [v8.cachedDataVersionTag(), Object.getOwnPropertyNames(globalThis), process.eventNames(), Error.stackTraceLimit].join();
    const before = state();
    import("protoshift").then(async ({ loadSchema }) => {
      (await loadSchema("message A {}")).converter("A").encode("{}");
      const loaded = Object.keys(require.cache).filter((path) => /node_modules.(fastify|pg|pino|ajv|prom-client)/.test(path));
      console.log(JSON.stringify([state() === before, loaded]));
    });`;
  expect(
    JSON.parse(`${execFileSync(process.execPath, ["--input-type=commonjs", "-e", script], { cwd: ROOT })}`),
  ).toEqual([true, []]);
});

test("limits beyond what a buffer can hold do not make gzip invalid", async () => {
  const limits = { bodyBytes: 2 ** 33, archiveBytes: 2 ** 53 - 1 };
  const upload = gzipSync(await tarOf({ "a.proto": "message A { optional int32 n = 1; }" }));
  const { decode } = (await loadSchema(upload, { limits })).converter("A", {
    framing: "delimited",
    compression: "gzip",
  });
  expect(decode(gzipSync(Buffer.of(2, 8, 1)))).toBe('[{"n":1}]');
});

test("objects keep their 64-bit integers, in and out", async () => {
  const source =
    'syntax = "proto3"; message M { uint64 id = 1; bytes blob = 2; double size = 3; string note = 4; }';
  const { encode, decodeToObject } = (await loadSchema(source)).converter("M", { int64: "number" });
  const bytes = encode({
    id: 2n ** 64n - 1n,
    blob: Buffer.of(255),
    size: Infinity,
    note: "12345678901234567890",
  });
  expect(Buffer.from(bytes).toString("hex", 0, 23)).toBe("08ffffffffffffffffff011201ff19000000000000f07f");
  expect(decodeToObject(bytes)).toEqual({
    id: 2n ** 64n - 1n,
    blob: "/w==",
    size: "Infinity",
    note: "12345678901234567890",
  });
  expect(decodeToObject(null)).toBeNull();
});

test("a schema can be a path, a folder or a descriptor of protobuf-es", async () => {
  const files = {
    "a.proto": 'import "b.proto"; message A { optional B b = 1; }',
    "b.proto": "message B {}",
  };
  const folder = folderWith(files);
  for (const path of [folder, `${folder}/a.proto`])
    expect((await loadSchemaAt(path)).messages.toSorted()).toEqual(["A", "B"]);
  const desc = registryOf(protoc(files)).getMessage("A");
  expect((await loadSchema(desc as NonNullable<typeof desc>)).converter("A").decode(Buffer.of(10, 0))).toBe(
    '{"b":{}}',
  );
});

test("an error survives JSON.stringify", () => {
  const error = new ProtoshiftError("INVALID_VALUE", "It is bad.", { path: "id", offset: 6 });
  expect(JSON.parse(JSON.stringify(error))).toMatchObject({
    code: "INVALID_VALUE",
    message: "It is bad.",
    path: "id",
    offset: 6,
  });
});

test("null stands for a tombstone in both directions", async () => {
  const note = (await loadSchema("message Note { optional string text = 1; }")).converter(undefined);
  expect([note.decode(null), note.decodeToObject(null), note.encode(null)]).toEqual(["null", null, null]);
});
