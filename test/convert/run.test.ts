/** What a run does around the conversion of each record. */
import { EventEmitter, once } from "node:events";
import * as arrow from "@uwdata/flechette";
import { expect, test } from "vitest";
import { type ConverterOptions, connectRegistry, loadSchema } from "../../src/index.js";
import { runCommand } from "../support/command.js";
import { folderWith, hex } from "../support/files.js";
import { confluentRecord, startRegistry } from "../support/registry.js";
import { startService } from "../support/service.js";
import { rowsOf, tableOf } from "../support/tables.js";
import { concat, lengthPrefixed, varint } from "../support/wire.js";

const SOURCE = 'syntax = "proto3"; message Item { int32 id = 1; }';
const schema = await loadSchema(SOURCE);
const converterOf = (options: ConverterOptions) => schema.converter("Item", options);
const refusal = (facts: object) => expect.objectContaining(facts);
const ITEM = arrow.struct({ id: arrow.int32() });

test("a label that a field has already is refused, even with no record to add it to", () => {
  expect(() => converterOf({ "type.column": "id", framing: "delimited" }).decode("")).toThrow(
    refusal({ code: "COLUMN_MISMATCH", path: "id" }),
  );
});

test("a framing of many records needs a column of lists", () => {
  const table = tableOf("arrow", { v: ITEM }, [{ v: { id: 1 } }]);
  expect(() => converterOf({ "data.column": "v", framing: "delimited" }).encode(table)).toThrow(
    "needs a list",
  );
});

test.each([
  ["JSON", concat('{"v":[{"id":1},null]}')],
  ["a table", tableOf("arrow", { v: arrow.list(ITEM) }, [{ v: [{ id: 1 }, null] }])],
])(
  "a null in a list of %s is a null record if the framing has those, and else a bad one",
  async (_, input) => {
    const encode = (framing: "length32" | "delimited") =>
      converterOf({ "data.column": "v", rows: "arrow", framing }).encode(input) as Uint8Array;
    // kcat writes the length -1 for a tombstone.
    expect(await rowsOf(encode("length32"))).toEqual([{ v: new Uint8Array(hex("00000002 0801 ffffffff")) }]);
    expect(() => encode("delimited")).toThrow(refusal({ record: 0, path: "v" }));
  },
);

test("a record that is not UTF-8 is refused, unless its strings are said to hold bytes", () => {
  const record = concat('{"key":"', hex("ff"), '","v":null}');
  const options = { "data.column": "v" };
  for (const convert of [
    converterOf(options).decode,
    converterOf({ ...options, encoding: "hex" }).decode,
    converterOf({ ...options, encoding: "binary" }).encode,
  ])
    expect(() => convert(record)).toThrow(refusal({ code: "MALFORMED_JSON" }));
  expect(JSON.parse(converterOf({ ...options, encoding: "binary" }).decode(record) as string)).toEqual({
    key: "ÿ",
    v: null,
  });
});

test("the rows of a table come out when the input pauses", async () => {
  const output = new EventEmitter();
  async function* input() {
    yield lengthPrefixed(varint(1, 1));
    await once(output, "chunk");
    yield lengthPrefixed(varint(1, 2));
  }
  const chunks: Uint8Array[] = [];
  for await (const chunk of converterOf({ framing: "delimited", rows: "arrow" }).decodeStream(input())) {
    chunks.push(chunk);
    output.emit("chunk");
  }
  expect(await rowsOf(concat(...chunks))).toEqual([{ id: 1 }, { id: 2 }]);
}, 30_000);

test("a large table of one row that the mode drops gives no message, and not an empty one", async () => {
  const { encode } = await (await startService()).converterOf(SOURCE, "Item");
  const table = tableOf("arrow", { id: arrow.int64(), other: arrow.utf8() }, [
    { id: 2n ** 40n, other: "x".repeat(3_000_000) },
  ]);
  expect((await encode(table, { mode: "DROPMALFORMED", "ignore.unknown.fields": true })).status).toBe(204);
});

test("the cells of one record may name many schemas, but not more than are kept at one time", async () => {
  const registry = await startRegistry();
  const ids = Array.from({ length: 300 }, (_, version) => registry.add("items", `${SOURCE} // ${version}`));
  const { decode } = connectRegistry(registry.url, { limits: { registryLookups: 1000 } }).converter({
    "data.column": "v",
  });
  const recordOf = (some: number[]) =>
    JSON.stringify({ v: some.map((id) => confluentRecord(id, varint(1, id)).toString("base64")) });
  const parts = [ids.slice(0, 100), ids.slice(100, 200), ids.slice(172)];
  expect(JSON.parse((await decode(`[${parts.map(recordOf)}]`)) as string)).toEqual(
    parts.map((some) => ({ v: some.map((id) => ({ id })) })),
  );
  await expect(decode(recordOf(ids))).rejects.toThrow("at most 128 schemas");
});

test("a file's name goes into each report, and into nothing else", async () => {
  const cwd = folderWith({ "item.proto": SOURCE, a: '{"record":7,"v":"CAE="}', b: '{"record":8,"v":null}' });
  const { text } = await runCommand(
    ["decode", "-s", "item.proto", "--data.column", "v", "--report", "a", "b"],
    "",
    cwd,
  );
  expect(JSON.parse(`[${text.trim().split("\n")}]`)).toEqual([
    { record: 7, v: { file: "a", record: 0, value: { id: 1 }, errors: [], unknownFields: [] } },
    { record: 8, v: null },
  ]);
});

test("the cells of one record together are held to the limit of a record's JSON", async () => {
  const small = await loadSchema(SOURCE, { limits: { jsonBytes: 500 } });
  const { decode } = small.converter("Item", { "data.column": "v", "emit.default.values": true });
  const recordOf = (cells: number) => JSON.stringify({ v: Array(cells).fill("") });
  expect(JSON.parse(decode(`[${recordOf(50)},${recordOf(50)}]`) as string)).toEqual(
    Array(2).fill({ v: Array(50).fill({ id: 0 }) }),
  );
  expect(() => decode(recordOf(100))).toThrow(refusal({ code: "LIMIT_EXCEEDED", record: 0 }));
});

test("options that no table can hold are a fault of usage, found before the input is read", async () => {
  const { status } = await runCommand(["decode", "-m", "Empty", "--report", "--rows", "parquet"]);
  expect(status).toBe(2);
});

test("the summary of many records has the schema id of the first", () => {
  const records = lengthPrefixed(confluentRecord(7, varint(1, 1)), confluentRecord(8, varint(1, 2)));
  let summary = {};
  converterOf({ framing: "delimited", header: "confluent" }).decode(records, {
    onSummary: (given) => (summary = given),
  });
  expect(summary).toMatchObject({ records: 2, confluentId: 7, messages: ["Item"] });
});
