/** Under `data.column`, JSON and CSV become tables and tables become JSON. flechette and hyparquet judge the tables. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import * as arrow from "@uwdata/flechette";
import { describe, expect, test } from "vitest";
import { type ConverterOptions, loadSchema } from "../../src/index.js";
import { runCommand } from "../support/command.js";
import { folderWith, hex } from "../support/files.js";
import { confluentRecord, startRegistry } from "../support/registry.js";
import { startService } from "../support/service.js";
import { arrowOf, rowsOf, TABLE_FORMATS, tableOf } from "../support/tables.js";
import { concat, delimited, lengthPrefixed, varint } from "../support/wire.js";

const SOURCE = 'syntax = "proto3"; message Item { int64 id = 1; string name = 2; }';
const schema = await loadSchema(SOURCE);
const MESSAGE = concat(varint(1, 150), delimited(2, "ab"));
const CELL = `"${MESSAGE.toString("base64")}"`;
const ROW = { id: 150n, name: "ab" };

function convert(input: string | Uint8Array, options: ConverterOptions = {}) {
  let bad: readonly number[] = [];
  const bytes = schema
    .converter("Item", { "data.column": "v", rows: "arrow", ...options })
    .decodeToBytes(input, { onSummary: ({ malformedRecords }) => (bad = malformedRecords) }) as Uint8Array;
  return { bytes, bad };
}

const linesOf = (values: string[]) => values.map((value) => `{"x":${value},"v":${CELL}}\n`).join("");
const csvOf = (values: string[]) => `x,v\n${values.map((value) => `${value},${CELL}\n`).join("")}`;
const { Bool, Int, Float, Utf8 } = arrow.Type;

describe("the other columns get their types from the first records", () => {
  test.each<[string, string, number, unknown[]]>([
    ["booleans", linesOf(["true", "null", "false"]), Bool, [true, null, false]],
    [
      "integers",
      linesOf(["0", "9223372036854775807", "-9223372036854775808"]),
      Int,
      [0n, 2n ** 63n - 1n, -(2n ** 63n)],
    ],
    [
      "numbers",
      linesOf(["1", "1.50", "-0", "1E3", "0.10000000000000001", "5e-324"]),
      Float,
      [1, 1.5, -0, 1000, 0.1, 5e-324],
    ],
    ["a power of two", linesOf(["5.684341886080802e-14", "9007199254740992"]), Float, [2 ** -44, 2 ** 53]],
    ["strings", linesOf(['"a\\n\\u00e9"', '""', '"7"', '"😀"']), Utf8, ["a\né", "", "7", "😀"]],
    ["nothing but nulls", linesOf(["null"]), Utf8, [null]],
    ["nested values", linesOf(['{"a": [1.10]}', "[]", "null"]), Utf8, ['{"a": [1.10]}', "[]", null]],
    ["mixed values", linesOf(["1", '"1"', "true"]), Utf8, ["1", '"1"', "true"]],
    ["an integer past 64 bits", linesOf(["9223372036854775809"]), Utf8, ["9223372036854775809"]],
    ["an integer that no double is", linesOf(["9007199254740993", "0.5"]), Utf8, ["9007199254740993", "0.5"]],
    [
      "more digits than a double has",
      linesOf(["0.100000000000000000001"]),
      Utf8,
      ["0.100000000000000000001"],
    ],
    [
      "other digits than a double has",
      linesOf(["0.10000000000000002e0", "9.007199254740993e15"]),
      Utf8,
      ["0.10000000000000002e0", "9.007199254740993e15"],
    ],
    ["too large a number", linesOf(["1e400"]), Utf8, ["1e400"]],
    ["too small a number", linesOf(["1e-400"]), Utf8, ["1e-400"]],
    ["half of a surrogate pair", linesOf(['"\\ud800"']), Utf8, ['"\\ud800"']],
    ["CSV's integers", csvOf(["-1", "", "NULL", "\\N"]), Int, [-1n, null, null, null]],
    ["CSV's numbers", csvOf(["1", "2.5"]), Float, [1, 2.5]],
    ["CSV's booleans", csvOf(["true", "false"]), Bool, [true, false]],
    ["CSV's codes", csvOf(["007", "12"]), Utf8, ["007", "12"]],
    ["CSV's mixed cells", csvOf(["1", "", "NULL", '"a ""b"""']), Utf8, ["1", "", "NULL", 'a "b"']],
  ])("%s", async (_, input, typeId, values) => {
    expect(arrowOf(convert(input).bytes).schema.fields[0].type.typeId).toBe(typeId);
    for (const rows of TABLE_FORMATS)
      expect(await rowsOf(convert(input, { rows }).bytes)).toEqual(values.map((x) => ({ x, v: ROW })));
  });

  test("keys keep their order, and a record may lack any", async () => {
    const table = arrowOf(convert(`{"b":1}\nnull\n{"__proto__":true,"v":${CELL},"b":2}\n{"v":null}`).bytes);
    expect(table.names).toEqual(["b", "__proto__", "v"]);
    expect([0, 1, 2].map((place) => [...table.getChildAt(place)])).toEqual([
      [1n, null, 2n, null],
      [null, null, true, null],
      [null, null, ROW, null],
    ]);
  });

  test.each([
    [
      "a.v",
      `{"a":{"v":${CELL},"n":1},"o":{}}\n{"a":null}`,
      [
        { a: { v: ROW, n: 1n }, o: "{}" },
        { a: null, o: null },
      ],
    ],
    [
      "a.v",
      `{"a":[{"v":${CELL}},null,{"v":null}]}\n{"a":[]}`,
      [{ a: [{ v: ROW }, null, { v: null }] }, { a: [] }],
    ],
    ["v", `{"v":[${CELL},null]}\n{"v":null}`, [{ v: [ROW, null] }, { v: null }]],
    [
      "r.*.v",
      `{"r":{"t-0":[{"v":${CELL}}],"t-1":[]}}`,
      [
        {
          r: [
            ["t-0", [{ v: ROW }]],
            ["t-1", []],
          ],
        },
      ],
    ],
    ["*", `{"a":${CELL},"b":null}`, [{ a: ROW, b: null }]],
    [
      "V",
      `n,v\n1,${CELL}\n2,NULL`,
      [
        { n: 1n, v: ROW },
        { n: 2n, v: null },
      ],
    ],
  ])("what the path %s leads through keeps its form", async (path, input, rows) => {
    expect(await rowsOf(convert(input, { "data.column": path }).bytes)).toEqual(rows);
  });

  test("the data column is there even if the first records lack it", async () => {
    const late = `${'{"n":1}\n'.repeat(10_000)}{"a":{"k":{"v":${CELL}}}}`;
    const rows = await rowsOf(convert(late, { "data.column": "a.*.v" }).bytes);
    expect(rows.slice(-2)).toEqual([
      { n: 1n, a: null },
      { n: null, a: [["k", { v: ROW }]] },
    ]);
    expect(arrowOf(convert("[]").bytes).names).toEqual(["v"]);
  });

  test("a column whose name has spaces around it is found again in the table", () => {
    const { bytes } = convert(`n, v\n1,${CELL}`);
    const lines = schema
      .converter("Item", { "data.column": "v", rows: "ndjson" })
      .encode(bytes) as Uint8Array;
    expect(`${Buffer.from(lines)}`).toBe(`{"n":1," v":${CELL}}\n`);
  });

  test("a framing of many records gives a list", async () => {
    const cell = lengthPrefixed(MESSAGE, hex("08"), MESSAGE).toString("base64");
    const { bytes, bad } = convert(`{"v":"${cell}"}\n{"v":"CA=="}`, {
      framing: "delimited",
      mode: "PERMISSIVE",
    });
    expect([await rowsOf(bytes), bad]).toEqual([
      [{ v: [ROW, null, ROW] }, { v: null }],
      [0, 1],
    ]);
  });

  test("records that would make endless columns or values are refused", () => {
    const keys = (count: number) => Array.from({ length: count }, (_, key) => `"k${key}":1`);
    expect(() => convert(`{${keys(50_001)},"v":null}`)).toThrow("at most 50000 columns");
    expect(() =>
      convert(`{"a":[{${keys(5000)},"v":null}${",{}".repeat(20_000)}]}`, { "data.column": "a.v" }),
    ).toThrow(expect.objectContaining({ code: "LIMIT_EXCEEDED", record: 0 }));
  });
});

describe("a later value or key that has no place is a bad record", () => {
  const FIRST = `{"n":1,"f":0.5,"s":"a","j":[],"v":${CELL}}\n`.repeat(10_000);

  test.each([
    ['{"other":1}', "other"],
    ['{"other":null}', "other"],
    ['{"n":1.5}', "n"],
    ['{"n":"1"}', "n"],
    ['{"n":9223372036854775808}', "n"],
    ['{"f":9007199254740993}', "f"],
    ['{"s":1}', "s"],
    ['{"s":{}}', "s"],
    ['{"n":1,"n":2}', "n"],
    [`{"v":[${CELL}]}`, "v"],
    ["7", undefined],
    ["[{}]", undefined],
  ])("%s", async (record, path) => {
    const input = `${FIRST}${record}\n{"n":2,"f":3,"j":"b"}`;
    const last = { n: 2n, f: 3, s: null, j: '"b"', v: null };
    const tailOf = async (mode: ConverterOptions["mode"]) => {
      const { bytes, bad } = convert(input, { mode });
      return [(await rowsOf(bytes)).slice(10_000), bad];
    };
    expect(() => convert(input)).toThrow(
      expect.objectContaining({ code: "COLUMN_MISMATCH", record: 10_000, path }),
    );
    expect(await tailOf("PERMISSIVE")).toEqual([
      [{ n: null, f: null, s: null, j: null, v: null }, last],
      [10_000],
    ]);
    expect(await tailOf("DROPMALFORMED")).toEqual([[last], [10_000]]);
  });

  test("in CSV, and inside the path", () => {
    expect(() => convert(csvOf([...Array(10_000).fill("1"), "007"]))).toThrow(
      expect.objectContaining({ code: "COLUMN_MISMATCH", record: 10_000, path: "x" }),
    );
    expect(() => convert(`{"a":[{"v":${CELL}},3]}`, { "data.column": "a.v" })).toThrow(
      expect.objectContaining({ code: "COLUMN_MISMATCH", record: 0, path: "a[1]" }),
    );
  });
});

describe("a table's other columns become JSON", () => {
  /** `words` are the column's values as they lie in memory, where a writer would round them. */
  function printed(type: arrow.DataType, values: unknown[], words?: BigInt64Array) {
    const x = arrow.columnFromArray(values, type, { useMap: true, useDecimalInt: true });
    if (words) (x.data[0].values as BigInt64Array).set(words);
    const v = arrow.columnFromArray(
      values.map(() => null),
      arrow.binary(),
    );
    const table = arrow.tableToIPC(arrow.tableFromColumns({ x, v }), { format: "stream" }) as Uint8Array;
    const { bytes, bad } = convert(table, { rows: "ndjson", mode: "DROPMALFORMED" });
    return {
      values: [...`${Buffer.from(bytes)}`.matchAll(/^\{"x":(.*),"v":null\}$/gm)].map((match) => match[1]),
      bad,
    };
  }
  const { SECOND, MICROSECOND, NANOSECOND } = arrow.TimeUnit;

  test.each<[string, arrow.DataType, unknown[], string[]]>([
    ["bool", arrow.bool(), [true, false, null], ["true", "false", "null"]],
    ["int8", arrow.int8(), [-128], ["-128"]],
    ["int32", arrow.int32(), [-7], ["-7"]],
    ["uint32", arrow.uint32(), [2 ** 32 - 1], ["4294967295"]],
    ["int64", arrow.int64(), [-(2n ** 63n)], ["-9223372036854775808"]],
    ["uint64", arrow.uint64(), [2n ** 64n - 1n], ["18446744073709551615"]],
    ["float32", arrow.float32(), [0.1], ["0.1"]],
    [
      "float64",
      arrow.float64(),
      [0.1 + 0.2, Number.NaN, -Infinity],
      ["0.30000000000000004", '"NaN"', '"-Infinity"'],
    ],
    ["decimal", arrow.decimal(38, 2), [-(10n ** 30n) - 5n], ["-10000000000000000000000000000.05"]],
    ["string", arrow.utf8(), ['é"\n'], ['"é\\"\\n"']],
    ["binary", arrow.binary(), [hex("ff00")], ['"/wA="']],
    [
      "date",
      arrow.dateDay(),
      [new Date("1969-12-31"), new Date("9999-12-31")],
      ['"1969-12-31"', '"9999-12-31"'],
    ],
    ["list", arrow.list(arrow.int32()), [[1, null], []], ["[1,null]", "[]"]],
    ["struct", arrow.struct({ 'a"': arrow.bool() }), [{ 'a"': true }, null], ['{"a\\"":true}', "null"]],
    [
      "map",
      arrow.map(arrow.int32(), arrow.utf8()),
      [
        new Map([
          [1, "a"],
          [2, null],
        ]),
      ],
      ['{"1":"a","2":null}'],
    ],
  ])("%s", (_, type, values, expected) => {
    expect(printed(type, values)).toEqual({ values: expected, bad: [] });
  });

  test.each<[arrow.DataType, bigint, string | undefined]>([
    [arrow.timestamp(NANOSECOND, "UTC"), 1_700_000_000_123_456_789n, '"2023-11-14T22:13:20.123456789Z"'],
    [arrow.timestamp(MICROSECOND), -1000n, '"1969-12-31T23:59:59.999"'],
    [arrow.timestamp(SECOND), 2n ** 62n, undefined],
    [arrow.timestamp(SECOND), -(2n ** 62n), undefined],
    [arrow.timeMicrosecond(), 3_723_000_004n, '"01:02:03.000004"'],
    [arrow.timeMicrosecond(), -1n, undefined],
    [arrow.duration(MICROSECOND), -1_500_000n, '"-1.500s"'],
    [arrow.duration(SECOND), 20n, '"20s"'],
  ])("a time keeps its digits, or is a bad record: %#", (type, count, expected) => {
    const zero = type.typeId === arrow.Type.Timestamp ? 0 : 0n;
    expect(printed(type, [zero], BigInt64Array.of(count))).toEqual(
      expected ? { values: [expected], bad: [] } : { values: [], bad: [0] },
    );
  });

  test("a string that is not UTF-8 is a bad record, which leaves the array whole", () => {
    const table = tableOf("arrow", { s: arrow.struct({ t: arrow.utf8() }), v: arrow.binary() }, [
      { s: { t: "@@" } },
      { v: MESSAGE },
    ]);
    table[table.indexOf("@@")] = 0xff;
    const last = { s: null, v: { id: "150", name: "ab" } };
    const recordsWith = (mode: ConverterOptions["mode"]) =>
      JSON.parse(`${Buffer.from(convert(table, { rows: "json", mode }).bytes)}`);
    expect(() => recordsWith("FAILFAST")).toThrow(
      expect.objectContaining({ code: "INVALID_VALUE", record: 0, path: "s.t" }),
    );
    expect([recordsWith("PERMISSIVE"), recordsWith("DROPMALFORMED")]).toEqual([[null, last], [last]]);
  });

  test("cells in lists stay in their places", () => {
    const table = tableOf("parquet", { v: arrow.list(arrow.binary()) }, [
      { v: [hex("0801"), null, hex("0802")] },
      { v: [hex("0803")] },
    ]);
    expect(`${Buffer.from(convert(table, { rows: "json" }).bytes)}`).toBe(
      '[{"v":[{"id":"1"},null,{"id":"2"}]},{"v":[{"id":"3"}]}]',
    );
  });
});

describe("every interface chooses the sink", () => {
  const TABLE = tableOf("arrow", { n: arrow.int64(), v: arrow.binary() }, [{ n: 1n, v: MESSAGE }]);
  const LINE = '{"n":1,"v":{"id":"150","name":"ab"}}\n';

  test("the service by Accept, though a table stays one for a client that accepts JSON", async () => {
    const { decode, encode } = await (await startService()).converterOf(SOURCE, "Item");
    const query = { "data.column": "v" };
    const accept = "application/vnd.apache.parquet";
    const parquet = await decode(`{"n":1,"v":${CELL}}`, query, { accept });
    expect([parquet.headers["content-type"], await rowsOf(parquet.bytes)]).toEqual([
      accept,
      [{ n: 1n, v: ROW }],
    ]);
    expect(await rowsOf((await encode(LINE, query, { accept })).bytes)).toEqual([
      { n: 1n, v: new Uint8Array(MESSAGE) },
    ]);
    const lines = await decode(TABLE, query, { accept: "application/x-ndjson" });
    expect([lines.headers["content-type"], lines.text]).toEqual(["application/x-ndjson", LINE]);
    expect(await rowsOf((await decode(TABLE, query, { accept: "application/json" })).bytes)).toEqual([
      { n: 1n, v: ROW },
    ]);
  });

  test("the command by the output's name, and files of several formats give one result", async () => {
    const cwd = folderWith({
      "item.proto": SOURCE,
      "in/1.json": `[{"n":1,\n"v":${CELL}}]`,
      "in/2.csv": `n,v\n1,${CELL}`,
      "in/3.arrows": TABLE,
    });
    const decode = (...args: string[]) =>
      runCommand(["decode", "-s", "item.proto", "--data.column", "v", ...args], "", cwd);
    expect((await decode("in", "-o", "all.parquet")).errors).toBe("");
    expect(await rowsOf(readFileSync(join(cwd, "all.parquet")))).toEqual(Array(3).fill({ n: 1n, v: ROW }));
    await decode("in/3.arrows", "-o", "out.ndjson");
    expect(readFileSync(join(cwd, "out.ndjson"), "utf8")).toBe(LINE);
    expect((await decode("in")).text).toBe(LINE.replace(",", ", ") + LINE.replace("1", '"1"') + LINE);
  });

  test("the library by rows", async () => {
    expect(schema.converter("Item", { "data.column": "v", rows: "ndjson" }).decode(TABLE)).toBe(LINE);
    const lines: string[] = [];
    for await (const line of schema.converter("Item", { "data.column": "v" }).decodeRecords([TABLE]))
      lines.push(line);
    expect(lines).toEqual([LINE.trim()]);
  });

  test("a Kafka dump whose schemas are in a registry becomes Parquet", async () => {
    const registry = await startRegistry();
    const ids = [SOURCE, SOURCE.replace("string name = 2;", "")].map((text) => registry.add("items", text));
    const service = await startService({ PROTOSHIFT_CONFLUENT_URL: registry.url });
    const values = [
      null,
      confluentRecord(99, MESSAGE),
      confluentRecord(ids[0], MESSAGE),
      confluentRecord(ids[1], varint(1, 7)),
    ];
    const dump = values
      .map((value, offset) => JSON.stringify({ offset, v: value?.toString("base64") ?? null }))
      .join("\n");
    const reply = await service.post(
      "/decode",
      { "data.column": "v", header: "confluent", rows: "parquet", mode: "PERMISSIVE" },
      dump,
    );
    expect([
      (await rowsOf(reply.bytes)).map(({ offset, v }) => [offset, v ?? null]),
      reply.headers["protoshift-malformed-records"],
    ]).toEqual([
      [
        [0n, null],
        [1n, null],
        [2n, ROW],
        [3n, { id: 7n, name: "" }],
      ],
      "1",
    ]);
  });
});
