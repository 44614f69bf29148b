/**
 * Each rule of decode and encode, from every source to every sink and under every `mode`. protobuf-es says which records
 * are good and what they hold. flechette and hyparquet write and read the tables.
 */
import { type DescMessage, fromBinary, fromJson, type JsonValue, toBinary, toJson } from "@bufbuild/protobuf";
import { BinaryReader } from "@bufbuild/protobuf/wire";
import * as arrow from "@uwdata/flechette";
import { describe, expect, test } from "vitest";
import { type ConverterOptions, loadSchema } from "../../src/index.js";
import { protoc, registryOf } from "../support/buf.js";
import { expectedRow, like } from "../support/expected-rows.js";
import { hex } from "../support/files.js";
import { type Row, rowsOf, TABLE_FORMATS, type Types, tableOf } from "../support/tables.js";
import { concat, delimited, lengthPrefixed, varint } from "../support/wire.js";

const SET = protoc({
  "rules.proto": `edition = "2023";
    enum Color { RED = 0; BLUE = 1; }
    message Part {
      int32 size = 1 [features.field_presence = LEGACY_REQUIRED];
      int32 weight = 2 [features.field_presence = LEGACY_REQUIRED];
      string note = 3;
    }
    message Flat { oneof choice { int32 left = 1; string right = 2; Loose loose = 3; } }
    message Loose { int32 x = 1; int32 y = 2; }
    message Rules {
      int32 i32 = 1; uint32 u32 = 2; sint32 s32 = 3; fixed32 f32 = 4; uint64 u64 = 5;
      float real = 6; string text = 7; Color color = 8; bool flag = 9;
      oneof choice { int32 left = 10; string right = 11; Color hue = 12; }
      Part part = 13; Loose loose = 14;
      repeated int32 list = 15; map<string, int32> counts = 16; map<int32, Part> parts = 17;
    }`,
});
const RULES = registryOf(SET).getMessage("Rules") as DescMessage;
const schema = await loadSchema(SET);

const MODES = ["FAILFAST", "PERMISSIVE", "DROPMALFORMED"] as const;
const ROW_FORMATS = ["json", "ndjson", ...TABLE_FORMATS] as const;
const isTable = (format: string): format is (typeof TABLE_FORMATS)[number] =>
  TABLE_FORMATS.some((table) => table === format);

const textOf = (value: unknown) =>
  JSON.stringify(value, (_, inner) =>
    typeof inner === "bigint" ? `${inner}` : inner instanceof Map ? Object.fromEntries(inner) : inner,
  );

async function recordsIn(bytes: Uint8Array, format: string): Promise<Row[]> {
  if (isTable(format)) return rowsOf(bytes);
  const text = Buffer.from(bytes).toString();
  return JSON.parse(format === "json" ? text : `[${text.trim().split("\n")}]`);
}

/** Records of two columns, `n` and `cell`. `inText` gives a cell's value in JSON. */
function withColumn<Cell>(
  source: string,
  cells: Cell[],
  type: arrow.DataType,
  inText: (cell: Cell) => unknown,
) {
  const records = cells.map((cell, n) => ({ n, cell: isTable(source) ? cell : inText(cell) }));
  if (isTable(source)) return tableOf(source, { n: arrow.int32(), cell: type }, records);
  if (source === "json") return concat(textOf(records));
  if (source === "ndjson") return concat(records.map(textOf).join("\n"));
  const quoted = (cell: unknown) =>
    `"${(typeof cell === "string" ? cell : textOf(cell)).replaceAll('"', '""')}"`;
  return concat(`n,cell\n${records.map(({ n, cell }) => `${n},${quoted(cell)}\n`).join("")}`);
}

/** Every pair of a source and a sink under `data.column`. */
const PAIRS = [...ROW_FORMATS, "csv"].flatMap((source) => ROW_FORMATS.map((sink) => [source, sink]));

function judged<Value>(read: () => Value): Value | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

/** Converts three records, of which the second is the case. Undefined if it fails there, as it should. */
function outcomeOf(
  direction: "decodeToBytes" | "encode",
  input: Buffer,
  options: ConverterOptions,
  fault: { code: string; path: string } | undefined,
) {
  let summary = {};
  const convert = () =>
    schema.converter("Rules", options)[direction](input, { onSummary: (given) => (summary = given) });
  if (fault && options.mode === "FAILFAST") {
    const path = [options["data.column"], fault.path].filter(Boolean).join(".") || undefined;
    expect(convert, textOf(options)).toThrow(expect.objectContaining({ code: fault.code, record: 1, path }));
    return undefined;
  }
  const result = convert() as Uint8Array;
  expect(summary, textOf(options)).toMatchObject({ records: 3, malformedRecords: fault ? [1] : [] });
  return result;
}

describe("decode", () => {
  const FIRST = varint(1, 1);
  const LAST = delimited(7, "last");
  const entry = (key: string, value: number) => delimited(16, delimited(1, key), varint(2, value));

  describe.each<[name: string, message: Buffer, pathOfFault?: string]>([
    ["of two members of a oneof the last counts", concat(varint(10, 5), delimited(11, "a"))],
    ["the same in falling order", concat(varint(12, 1), varint(10, 0))],
    ["of two scalars the last counts", concat(varint(1, 5), varint(1, -6))],
    ["two parts of a message merge", concat(delimited(14, varint(1, 1)), delimited(14, varint(2, 2)))],
    ["a list may be packed in part", concat(varint(15, 1), delimited(15, hex("02 03")), varint(15, 4))],
    ["of two equal keys the last counts", concat(entry("a", 1), entry("b", 2), entry("a", 3))],
    ["an entry may lack its key and its value", delimited(16)],
    ["integers keep their range", concat(varint(2, 2 ** 32 - 1), varint(3, 2 ** 32 - 1), varint(5, -1))],
    ["any other number than 0 is true", varint(9, 2n ** 40n)],
    ["an unknown field is skipped", concat(varint(99, 1), varint(1, 2))],
    ["a string is UTF-8", delimited(7, hex("c3")), "text"],
    [
      "a string in a map is UTF-8 too",
      delimited(17, varint(1, 4), delimited(2, varint(1, 1), varint(2, 1), delimited(3, hex("ff")))),
      'parts["4"].note',
    ],
    ["a value is not cut short", hex("72 02 08 80"), "loose.x"],
  ])("%s", (_, message, path) => {
    const fault = path === undefined ? undefined : { code: "MALFORMED_PROTOBUF", path };
    const messages = [FIRST, message, LAST];

    /** What the three records give: a value, a null, or nothing. */
    function expected(sink: string, mode: string) {
      const values = messages.map((bytes, n) => ({
        n,
        value: judged(() =>
          isTable(sink) ? expectedRow(RULES, bytes) : toJson(RULES, fromBinary(RULES, bytes)),
        ),
      }));
      expect(values[1].value === undefined).toBe(fault !== undefined);
      return values.filter(({ value }) => value !== undefined || mode === "PERMISSIVE");
    }

    test("in a stream of messages", async () => {
      const sources = {
        delimited: lengthPrefixed(...messages),
        lines: concat(messages.map((bytes) => bytes.toString("base64")).join("\n")),
      };
      const nulls = Object.fromEntries(RULES.fields.map(({ name }) => [name, null]));
      for (const [framing, input] of Object.entries(sources))
        for (const rows of ROW_FORMATS)
          for (const mode of MODES) {
            const result = outcomeOf(
              "decodeToBytes",
              input,
              { framing, rows, mode } as ConverterOptions,
              fault,
            );
            const values = expected(rows, mode).map(({ value }) => value ?? (isTable(rows) ? nulls : null));
            if (result) expect(like(values, await recordsIn(result, rows))).toEqual(values);
          }
    });

    test("in a column", async () => {
      for (const [source, rows] of PAIRS)
        for (const mode of MODES) {
          const input = withColumn(source, messages, arrow.binary(), (bytes) => bytes.toString("base64"));
          const options = { "data.column": "cell", rows, mode } as ConverterOptions;
          const result = outcomeOf("decodeToBytes", input, options, fault);
          if (result === undefined) continue;
          const records = (await recordsIn(result, rows)).map(({ n, cell }) => ({ n: Number(n), cell }));
          const values = expected(rows, mode).map(({ n, value }) => ({ n, cell: value ?? null }));
          expect(like(values, records), `${source} to ${rows}`).toEqual(values);
        }
    });
  });
});

// A message without maps and required fields goes into a table by a quicker way.
test.each(TABLE_FORMATS)("of two members of a oneof in a simple message, %s has the last", async (rows) => {
  const flat = registryOf(SET).getMessage("Flat") as DescMessage;
  const members = [varint(1, 5), delimited(2, "a"), delimited(3, varint(1, 1))];
  const messages = members.flatMap((first) => members.map((second) => concat(first, second)));
  const table = schema
    .converter("Flat", { framing: "delimited", rows })
    .decodeToBytes(lengthPrefixed(...messages));
  const expected = messages.map((message) => expectedRow(flat, message));
  expect(like(expected, await rowsOf(table as Uint8Array))).toEqual(expected);
});

describe("encode", () => {
  const [int, long, text] = [arrow.int32(), arrow.int64(), arrow.utf8()];
  const part = arrow.struct({ size: int, weight: int, note: text });

  /** protobuf-es checks required fields only as it writes. */
  const messageOf = (row: Row) =>
    fromBinary(RULES, toBinary(RULES, fromJson(RULES, JSON.parse(textOf(row)) as JsonValue)));

  describe.each<[name: string, types: Types, row: Row, pathOfFault?: string]>([
    [
      "the ends of each range fit",
      { i32: long, u32: long, s32: long, f32: long },
      { i32: -(2n ** 31n), u32: 2n ** 32n - 1n, s32: 2n ** 31n - 1n, f32: 2n ** 32n - 1n },
    ],
    ["an int32 has 32 bits", { i32: long }, { i32: 2n ** 31n }, "i32"],
    ["a negative int32 has 32 bits", { i32: long }, { i32: -(2n ** 31n) - 1n }, "i32"],
    ["a uint32 has 32 bits", { u32: long }, { u32: 2n ** 32n + 1n }, "u32"],
    ["a fixed32 has 32 bits", { f32: long }, { f32: 2n ** 32n }, "f32"],
    ["an sint32 has 32 bits", { s32: long }, { s32: 2n ** 32n + 1n }, "s32"],
    ["a uint64 is not negative", { u64: long }, { u64: -1n }, "u64"],
    ["an integer is whole", { i32: arrow.float64() }, { i32: 1.5 }, "i32"],
    ["a float is rounded", { real: arrow.float64() }, { real: 0.1 }],
    ["a float does not overflow", { real: arrow.float64() }, { real: 1e300 }, "real"],
    ["an enum is a name", { color: text }, { color: "BLUE" }],
    ["an enum is one of its names", { color: text }, { color: "GREEN" }, "color"],
    [
      "a zero with presence is written",
      { left: int, right: text, flag: arrow.bool() },
      { left: 0, flag: false },
    ],
    ["a oneof has one member", { left: int, right: text }, { left: 1, right: "a" }, "right"],
    ["a oneof has one member, in any order", { hue: text, left: int }, { hue: "RED", left: 0 }, "left"],
    [
      "a map's value has its range",
      { counts: arrow.map(text, long) },
      {
        counts: new Map([
          ["a", 1n],
          ['z"', 2n ** 31n],
        ]),
      },
      'counts["z\\""]',
    ],
    [
      "a map has no null",
      { counts: arrow.map(text, long) },
      {
        counts: new Map([
          ["a", 1n],
          ["z", null],
        ]),
      },
      'counts["z"]',
    ],
    [
      "a struct may stand for a map",
      { counts: arrow.struct({ a: long, z: long }) },
      { counts: { a: 1n, z: 2n ** 31n } },
      'counts["z"]',
    ],
    [
      "a map's key has its range",
      { parts: arrow.map(long, part) },
      { parts: new Map([[2n ** 31n, { size: 1, weight: 1 }]]) },
      'parts["2147483648"]',
    ],
    [
      "a map's message has its required fields",
      { parts: arrow.map(int, part) },
      { parts: new Map([[-4, { size: null, weight: 1 }]]) },
      'parts["-4"].size',
    ],
    ["required fields may be zero", { part }, { part: { size: 0, weight: 0 } }],
    [
      "a nested required field has a column",
      { part: arrow.struct({ size: int }) },
      { part: { size: 1 } },
      "part.weight",
    ],
    ["a nested required field is not null", { part }, { part: { size: 1, weight: null } }, "part.weight"],
    ["a list keeps its order", { list: arrow.list(long) }, { list: [3n, -1n, 0n] }],
    ["a list has no null", { list: arrow.list(long) }, { list: [3n, null] }, "list[1]"],
    ["an element has its range", { list: arrow.list(long) }, { list: [3n, 2n ** 31n] }, "list[1]"],
    [
      "a map keeps its entries",
      { counts: arrow.map(text, long) },
      {
        counts: new Map([
          ["", 0n],
          ["z", 2n],
        ]),
      },
    ],
  ])("%s", (_, types, row, path) => {
    const fault = path === undefined ? undefined : { code: "INVALID_VALUE", path };
    const rows = [{ text: "first" }, row, { text: "last" }];
    const allTypes = { ...types, text };
    const expected = rows.map((given, n) => ({ n, message: judged(() => messageOf(given)) }));

    test("protobuf-es agrees on whether it is good", () => {
      expect(expected[1].message === undefined).toBe(fault !== undefined);
    });

    // length16 can refuse a record, so it has a way of its own.
    test("to a stream of messages", () => {
      const texts = { json: textOf(rows), ndjson: rows.map(textOf).join("\n") };
      // The second framing may refuse a record, and so looks at each.
      for (const source of ROW_FORMATS)
        for (const mode of MODES)
          for (const framing of ["delimited", "length16"] as const) {
            const input = isTable(source) ? tableOf(source, allTypes, rows) : concat(texts[source]);
            const result = outcomeOf("encode", input, { framing, mode }, fault);
            if (result === undefined) continue;
            const messages = [];
            for (const reader = new BinaryReader(result); reader.pos < reader.len; ) {
              const length =
                framing === "delimited" ? reader.uint32() : 256 * result[reader.pos++] + result[reader.pos++];
              messages.push(fromBinary(RULES, result.subarray(reader.pos, reader.pos + length)));
              reader.pos += length;
            }
            expect(messages, source).toEqual(expected.flatMap(({ message }) => message ?? []));
          }
    });

    test("to a column", async () => {
      for (const [source, sink] of PAIRS)
        for (const mode of MODES) {
          const input = withColumn(source, rows, arrow.struct(allTypes), (given) => given);
          const options = { "data.column": "cell", rows: sink, mode } as ConverterOptions;
          const result = outcomeOf("encode", input, options, fault);
          if (result === undefined) continue;
          const records = (await recordsIn(result, sink)).map(({ n, cell }) => ({
            n: Number(n),
            message: cell ? fromBinary(RULES, Buffer.from(cell as string, "base64")) : undefined,
          }));
          expect(records, `${source} to ${sink}`).toEqual(
            expected.filter(({ message }) => message || mode === "PERMISSIVE"),
          );
        }
    });
  });

  test.each(TABLE_FORMATS)("an ignored enum name in %s sets no member of a oneof", (format) => {
    const row = { left: 1, hue: "GREEN" };
    const table = tableOf(format, { left: int, hue: text }, [row]);
    for (const dialect of ["protojson", "flink"] as const) {
      const { encode } = schema.converter("Rules", { dialect, "ignore.unknown.fields": true });
      for (const input of [table, textOf(row)])
        expect(fromBinary(RULES, encode(input) as Uint8Array)).toEqual(fromJson(RULES, { left: 1 }));
    }
  });

  test.each(TABLE_FORMATS)("two cells of %s are no strings if only together they are UTF-8", (format) => {
    // A table is read in slices, of which the first has one row.
    const cells = [hex("61"), hex("c3"), hex("a9")];
    const table = tableOf(
      format,
      { text: arrow.binary() },
      cells.map((cell) => ({ text: cell })),
    );
    let summary = {};
    const result = schema
      .converter("Rules", { framing: "delimited", mode: "DROPMALFORMED" })
      .encode(table, { onSummary: (given) => (summary = given) });
    expect(Buffer.from(result as Uint8Array)).toEqual(lengthPrefixed(delimited(7, "a")));
    expect(summary).toMatchObject({ malformedRecords: [1, 2] });
  });
});
