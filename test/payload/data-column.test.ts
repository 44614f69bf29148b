import { createHash } from "node:crypto";
import { gzipSync } from "node:zlib";
import * as arrow from "@uwdata/flechette";
import { describe, expect, test } from "vitest";
import { loadSchema } from "../../src/index.js";
import { clientOf } from "../support/client.js";
import { startCommand } from "../support/command.js";
import { hex } from "../support/files.js";
import { FRAMERS } from "../support/layers.js";
import { rowsOf } from "../support/tables.js";
import { concat, delimited, grpcFrame, lengthPrefixed, varint } from "../support/wire.js";

const SOURCE = 'syntax = "proto3"; message Item { int64 id = 1; string name = 2; }';
const service = clientOf((await startCommand()).url);
const { decode, encode } = await service.converterOf(SOURCE, "Item");

const MESSAGE = concat(varint(1, 150), delimited(2, "ab"));
const [CELL, VALUE] = ['"CJYBEgJhYg=="', '{"id":"150","name":"ab"}'];
const ITEM = JSON.parse(VALUE);
const PAYLOAD = { "data.column": "payload" };

describe("JSON records", () => {
  test.each([
    ["an array", "payload", '[{"seq":0,"payload":CELL},{"payload":null},{"n":1.10e+30}]', "application/json"],
    [
      "one object",
      "payload",
      '{\n  "big": 12345678901234567890123,\n  "payload": CELL, "s": "\\u00e9"\n}\n',
      "application/json",
    ],
    [
      "lines",
      "payload",
      '{"payload":CELL}\n{"payload":CELL,"x":{"payload":"kept"}}\n',
      "application/x-ndjson",
    ],
    ["a path through arrays", "a.b", '{"a":[{"b":CELL},[{"b":[CELL,null]}],3]}\n', "application/json"],
    ["a star", "r.*.v", '{"r":{"t-0":[{"v":CELL}],"t-1":[{"v":CELL}]}}\n', "application/json"],
    ["a dot in a name", "a\\.b", '{"a.b":CELL,"a":{"b":"kept"}}\n', "application/json"],
  ])("%s keeps all else, both ways", async (_, path, template, type) => {
    const [cells, values] = [template.replaceAll("CELL", CELL), template.replaceAll("CELL", VALUE)];
    const decoded = await decode(cells, { "data.column": path });
    expect([decoded.text, decoded.headers["content-type"]]).toEqual([values, type]);
    expect((await encode(values, { "data.column": path })).text).toBe(cells);
  });

  test("a bad cell names its record and its place, or follows the mode", async () => {
    for (const [convert, good, bad, result] of [
      [decode, CELL, '"CA=="', VALUE],
      [decode, CELL, '"?!"', VALUE],
      [decode, CELL, "7", VALUE],
      [encode, VALUE, '{"id":"x"}', CELL],
    ] as const) {
      const records = `[{"payload":${good}},{"n":1,"payload":${bad}}]`;
      expect((await convert(records, PAYLOAD)).json).toMatchObject({
        record: 1,
        path: expect.stringMatching(/^payload/),
      });
      const nulled = await convert(records, { ...PAYLOAD, mode: "PERMISSIVE" });
      expect(nulled.text).toBe(`[{"payload":${result}},{"n":1,"payload":null}]`);
      expect(nulled.headers["protoshift-malformed-records"]).toBe("1");
      expect((await convert(records, { ...PAYLOAD, mode: "DROPMALFORMED" })).text).toBe(
        `[{"payload":${result}}]`,
      );
    }
  });

  test("the layers are the cell's, and a framing of many makes it an array", async () => {
    const query = { ...PAYLOAD, encoding: "hex", compression: "gzip", framing: "delimited" };
    const cell = gzipSync(lengthPrefixed(MESSAGE, MESSAGE)).toString("hex");
    const decoded = await decode(`{"payload":"${cell}"}`, query);
    expect(decoded.json).toEqual({ payload: [ITEM, ITEM] });
    expect((await decode((await encode(decoded.text, query)).text, query)).json).toEqual(decoded.json);
  });

  test("a path that no record has is refused, with the one that would do", async () => {
    expect((await decode(`{"payload":${CELL}}`, { "data.column": "paylod" })).json).toMatchObject({
      code: "COLUMN_MISMATCH",
      fix: PAYLOAD,
    });
  });

  test("an envelope and the library take records too", async () => {
    const envelope = {
      descriptor: btoa(SOURCE),
      message: "Item",
      options: PAYLOAD,
      data: [{ payload: JSON.parse(CELL) }],
    };
    expect((await service.envelope("/decode", envelope)).json).toEqual([{ payload: ITEM }]);
    const converter = (await loadSchema(SOURCE)).converter("Item", PAYLOAD);
    const lines: string[] = [];
    for await (const line of converter.decodeRecords([...JSON.stringify(envelope.data, null, 1)]))
      lines.push(line);
    expect(lines.map((line) => JSON.parse(line))).toEqual([{ payload: ITEM }]);
  });

  test("a long body keeps its order on the pool", async () => {
    const linesOf = (cell: string) =>
      Array.from({ length: 90_000 }, (_, seq) => `{"seq":${seq},"payload":${cell}}\n`).join("");
    expect((await decode(linesOf(CELL), PAYLOAD)).text === linesOf(VALUE)).toBe(true);
  });
});

describe("CSV", () => {
  const HEX = MESSAGE.toString("hex");

  test.each([
    ["PostgreSQL's", `id,payload\n1,\\x${HEX}\n2,\n`],
    ["MySQL's TSV", `id\tpayload\n1\t0x${HEX.toUpperCase()}\n2\t\\N\n`],
    ["SQLite's", `id|payload\r1|X'${HEX}'\r2|NULL`],
    ["Excel's", `\ufeffsep=;\r\n"id";payload\r\n;\r\n"1";${CELL}\r\n\r\n2;""\r\n;\r\n`],
    ["one in UTF-16", Buffer.from(`\ufeff\nid,payload\n1,${CELL}\n2,null\n`, "utf16le")],
  ])("%s", async (_, csv) => {
    const expected = [
      { id: "1", payload: ITEM },
      { id: "2", payload: null },
    ];
    expect((await decode(csv, { "data.column": "PayLoad" })).json).toEqual(expected);
    expect((await decode(csv)).json.fix).toEqual(PAYLOAD);
    const converter = (await loadSchema(SOURCE)).converter("Item", PAYLOAD);
    const rows: unknown[] = [];
    for await (const row of converter.decodeRecords([...Buffer.from(csv)].map((byte) => Uint8Array.of(byte))))
      rows.push(JSON.parse(row));
    expect(rows).toEqual(expected);
  });

  test("other cells stay text, and encode reads JSON in a cell", async () => {
    const csv = `__proto__,payload\n"né, ""x""\n007","${VALUE.replaceAll('"', '""')}"\n`;
    expect((await encode(csv, PAYLOAD)).text).toBe(`[{"__proto__":"né, \\"x\\"\\n007","payload":${CELL}}]`);
  });

  test.each([
    ["a,payload\n1\n", /Line 2 .* 1 cells/],
    ['a,payload\n1,"CA', /Quote Not Closed/],
    ["a,a,payload\n", /twice/],
    ["a,data\n1,2\n", /no column "payload"/],
    [concat("a,payload\n", hex("e9"), ",\n"), /Line 2 .* UTF-8/],
  ])("what is not whole is refused: %s", async (csv, reason) => {
    expect((await decode(csv, PAYLOAD)).json.detail).toMatch(reason);
  });
});

describe("tables", () => {
  const tableOf = (cells: unknown[], type: arrow.DataType = arrow.binary()) =>
    arrow.tableToIPC(
      arrow.tableFromColumns({
        offset: arrow.columnFromArray(
          cells.map((_, index) => 2n ** 62n + BigInt(index)),
          arrow.int64(),
        ),
        payload: arrow.columnFromArray(cells, type),
        small: arrow.columnFromArray(
          cells.map((_, index) => -index | 0),
          arrow.int8(),
        ),
      }),
      { format: "stream" },
    ) as Uint8Array;
  const ROW = { id: 150n, name: "ab" };
  const cellsIn = async ({ bytes }: { bytes: Buffer }) =>
    (await rowsOf(bytes)).map(({ payload }) => payload ?? null);

  test.each([undefined, "arrow-file", "parquet"])(
    "stay tables, with their other columns: %s",
    async (rows) => {
      const table = tableOf([MESSAGE, null, hex("")]);
      const decoded = await decode(table, { ...PAYLOAD, rows });
      expect(await cellsIn(decoded)).toEqual([ROW, null, { id: 0n, name: "" }]);
      const back = await encode(decoded.bytes, { ...PAYLOAD, rows: "arrow" });
      expect(await rowsOf(back.bytes)).toEqual(await rowsOf(table));
    },
  );

  test("a bad cell follows the mode, both ways", async () => {
    const structs = tableOf([{ id: 2n ** 63n }, null, { id: 1n }], arrow.struct({ id: arrow.uint64() }));
    for (const [convert, table, last] of [
      [decode, tableOf([hex("08"), null, MESSAGE]), ROW],
      [encode, structs, Uint8Array.of(8, 1)],
    ] as const) {
      expect((await convert(table, PAYLOAD)).json).toMatchObject({ record: 0, path: "payload.id" });
      expect(await cellsIn(await convert(table, { ...PAYLOAD, mode: "PERMISSIVE" }))).toEqual([
        null,
        null,
        last,
      ]);
      const dropped = await convert(table, { ...PAYLOAD, mode: "DROPMALFORMED" });
      expect((await rowsOf(dropped.bytes)).map(({ small }) => small)).toEqual([-1, -2]);
    }
  });

  test("a path leads through lists and structs, and a framing of many makes a list", async () => {
    const query = { "data.column": "payload.data", framing: "delimited" };
    const table = tableOf(
      [[{ data: lengthPrefixed(MESSAGE, MESSAGE) }, { data: null }], null, [{ data: hex("") }]],
      arrow.list(arrow.struct({ data: arrow.binary() })),
    );
    const decoded = await decode(table, query);
    expect(await cellsIn(decoded)).toEqual([[{ data: [ROW, ROW] }, { data: null }], null, [{ data: [] }]]);
    expect(await rowsOf((await encode(decoded.bytes, query)).bytes)).toEqual(await rowsOf(table));
  });

  test("cells that unpack to much are all converted, in order", async () => {
    const names = Array.from({ length: 300 }, (_, index) => `${index}`.padEnd(50_000, "x"));
    const decoded = await decode(tableOf(names.map((name) => gzipSync(delimited(2, name)))), {
      ...PAYLOAD,
      compression: "gzip",
    });
    const digest = (texts: string[]) => createHash("md5").update(texts.join()).digest("hex");
    expect(digest((await cellsIn(decoded)).map((cell) => Object(cell).name))).toBe(digest(names));
  });

  test.each([
    [{ "data.column": "small" }, /int8, not binary/],
    [{ "data.column": "paylod" }, /no column.*Did you mean payload/],
  ])("%j is refused", async (query, reason) => {
    expect((await decode(tableOf([MESSAGE]), query)).text).toMatch(reason);
  });
});

describe("the fix finds the column and its layers", () => {
  const base64 = (bytes: Buffer) => bytes.toString("base64");
  const reply = (text: string) => ({
    request: { url: "https://example.org/a" },
    response: { content: { mimeType: "x", text } },
  });

  test.each([
    [
      "Pub/Sub",
      {
        message: { data: base64(MESSAGE), messageId: "2070443601311540" },
        subscription: "projects/p/subscriptions/s",
      },
      { "data.column": "message.data" },
    ],
    [
      "Kinesis",
      { Records: [{ kinesis: { partitionKey: "1", data: base64(FRAMERS.kpl([MESSAGE, MESSAGE])) } }] },
      { "data.column": "Records.kinesis.data", framing: "kpl" },
    ],
    [
      "Lambda's Kafka event",
      {
        eventSource: "aws:kafka",
        records: { "items.v1-0": [{ key: "YQ==", value: base64(concat(hex("00"), MESSAGE)) }] },
      },
      { "data.column": "records.*.value", header: "confluent-indexes" },
    ],
    [
      "kcat -J, saved as UTF-8",
      { topic: "t", offset: 1, key: "k", payload: concat(hex("00 00000007 00"), MESSAGE).toString("latin1") },
      { ...PAYLOAD, encoding: "latin1", header: "confluent" },
    ],
    [
      "rpk",
      { topic: "t", value: concat(varint(1, 5), delimited(2, "ab")).toString(), offset: 0 },
      { "data.column": "value", encoding: "binary" },
    ],
    [
      "a HAR file",
      { log: { entries: [reply("<html></html>"), reply(base64(grpcFrame(MESSAGE)))] } },
      { "data.column": "log.entries.response.content.text", framing: "grpc", mode: "PERMISSIVE" },
    ],
  ])("%s", async (_, record, fix) => {
    const body = JSON.stringify(record, null, 2);
    expect((await decode(body)).json.fix).toEqual(fix);
    expect((await decode(body, fix)).text).toContain('"name":"ab"');
  });

  test("kcat -J has the bytes as they are, whether or not they are UTF-8", async () => {
    const lineOf = (message: Buffer) =>
      concat(
        '{"topic":"né","payload":',
        Buffer.from(JSON.stringify(message.toString("latin1")), "latin1"),
        "}\n",
      );
    const body = concat(lineOf(MESSAGE), lineOf(delimited(2, "é")));
    const { fix } = (await decode(body)).json;
    expect(fix).toEqual({ ...PAYLOAD, encoding: "binary" });
    expect((await decode(body, fix)).text).toBe(
      `{"topic":"né","payload":${VALUE}}\n{"topic":"né","payload":{"name":"é"}}\n`,
    );
    expect((await decode(lineOf(MESSAGE), { ...PAYLOAD, encoding: "latin1" })).json.payload).toEqual(ITEM);
  });

  test("a cell in other layers has a fix, and plain JSON has none", async () => {
    expect((await decode(`{"payload":"${base64(gzipSync(MESSAGE))}"}`, PAYLOAD)).json.fix).toEqual({
      compression: "gzip",
    });
    expect((await decode('{"name":"Ada Lovelace","city":"London","id":"150"}')).json.fix).toBeUndefined();
  });
});
