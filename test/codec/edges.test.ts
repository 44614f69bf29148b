/** Single values at the edge of a rule. protobuf-es judges them, or else the rule's own specification. */
import { type DescMessage, fromBinary, fromJsonString, toBinary, toJson } from "@bufbuild/protobuf";
import * as arrow from "@uwdata/flechette";
import { expect, test } from "vitest";
import { loadSchema } from "../../src/index.js";
import { protoc, registryOf } from "../support/buf.js";
import { codecOf } from "../support/codec.js";
import { hex } from "../support/files.js";
import { rowsOf, tableOf } from "../support/tables.js";
import { concat, delimited, varint } from "../support/wire.js";

const SET = protoc({
  "edges.proto": `syntax = "proto3";
    import "google/protobuf/any.proto"; import "google/protobuf/duration.proto"; import "google/protobuf/timestamp.proto";
    message Edges {
      string text = 1; google.protobuf.Timestamp at = 2; google.protobuf.Duration took = 3; double real = 4;
      map<fixed64, fixed64> pairs = 5; google.protobuf.Any any = 6; int32 day = 7; bytes id = 8;
    }`,
});
const EDGES = registryOf(SET).getMessage("Edges") as DescMessage;
const schema = await loadSchema(SET);
const { decode, encode } = codecOf(schema, "Edges");
const refusal = (code: string) => expect.objectContaining({ code });

test.each([
  ['{"text":"\\x0041"}', "MALFORMED_JSON"],
  ['{"text":"\\u00g1"}', "MALFORMED_JSON"],
  ['{"at":"2024-01-02T03:04:05+01:60"}', "INVALID_VALUE"],
  ['{"took":"s"}', "INVALID_VALUE"],
  ['{"took":"-.5s"}', "INVALID_VALUE"],
])("%s is refused", (json, code) => {
  expect(() => fromJsonString(EDGES, json)).toThrow();
  expect(() => encode(json)).toThrow(refusal(code));
});

test("a value of a logical type whose JSON is broken is refused as such", async () => {
  const dates = await loadSchema(
    'syntax = "proto3"; import "google/type/date.proto"; message M { google.type.Date on = 1; }',
  );
  expect(() => codecOf(dates, "M", { columns: "`on` DATE" }).encode('{"on":"2024')).toThrow(
    refusal("MALFORMED_JSON"),
  );
  expect(() => codecOf(schema, "Edges", { "bytes.fields": "id:uuid" }).encode('{"id":"00')).toThrow(
    refusal("MALFORMED_JSON"),
  );
});

test("a long string is copied rightly out of a large input into a small result", () => {
  const text = "0123456789".repeat(100);
  const message = delimited(1, text);
  // Other text lies at the same place in the memory for small inputs.
  decode(delimited(1, "x".repeat(1000)));
  expect(JSON.parse(decode(concat(message, delimited(99, Buffer.alloc(12_000_000)))))).toEqual({ text });
  expect(encode(`{"text":"${text}"}${" ".repeat(12_000_000)}`)).toEqual(message);
});

test("a result that grows by small fields alone finds room", () => {
  const entry = (key: number) => {
    const bytes = hex("2a12 09 0000000000000000 11 0100000000000000");
    bytes.writeUInt32LE(key, 3);
    return bytes;
  };
  const keys = Array.from({ length: 500_000 }, (_, key) => key + 1);
  expect(toJson(EDGES, fromBinary(EDGES, entry(7)))).toEqual({ pairs: { 7: "1" } });
  expect(
    encode(`{"pairs":{${keys.map((key) => `"${key}":1`)}}}`).equals(Buffer.concat(keys.map(entry))),
  ).toBe(true);
});

test("a list of numbers is no map", () => {
  const table = tableOf("arrow", { pairs: arrow.list(arrow.int32()) }, [{ pairs: [1] }]);
  expect(() => encode(table)).toThrow(refusal("COLUMN_MISMATCH"));
});

test("a Struct with other keys than Google's is an ordinary message", async () => {
  const files = {
    "google/protobuf/struct.proto":
      'syntax = "proto3"; package google.protobuf; message Struct { map<int32, Value> fields = 1; } message Value {}',
  };
  const own = codecOf(await loadSchema(protoc(files)), "Struct");
  expect(JSON.parse(own.decode(delimited(1, varint(1, 5), delimited(2))))).toEqual({ fields: { 5: {} } });
});

test("in Spark's rows the year 9999 has no sign, as in ISO 8601", () => {
  const at = "9999-12-31T23:59:59Z";
  const message = toBinary(EDGES, fromJsonString(EDGES, JSON.stringify({ at })));
  expect(JSON.parse(codecOf(schema, "Edges", { dialect: "spark", columns: "at" }).decode(message))).toEqual({
    at,
  });
});

test("in Spark's rows a proto3 zero is null, also where it is on the wire", async () => {
  const options = { dialect: "spark", columns: "text, real, day", rows: "arrow" } as const;
  const table = schema
    .converter("Edges", options)
    .decodeToBytes(concat(delimited(1), hex("21 0000000000000000"), varint(7, 0)));
  expect(await rowsOf(table as Uint8Array)).toEqual([{ text: null, real: null, day: null }]);
});

test("an Any that is printed as Java does has NaN and the infinities as ProtoJSON's strings", () => {
  const spark = codecOf(schema, "Edges", {
    dialect: "spark",
    columns: "any",
    "convert.any.fields.to.json": true,
  });
  for (const real of ["NaN", "Infinity", "-Infinity"]) {
    const held = toBinary(EDGES, fromJsonString(EDGES, JSON.stringify({ real })));
    const { any } = JSON.parse(spark.decode(delimited(6, delimited(1, "x/Edges"), delimited(2, held))));
    expect(JSON.parse(any)).toEqual({ "@type": "x/Edges", real });
  }
});

test("one unknown field among three known ones gives no warning, in JSON or in a table", async () => {
  const timed = await loadSchema(
    'syntax = "proto3"; import "google/protobuf/duration.proto"; message M { int32 a = 1; int32 b = 2; google.protobuf.Duration took = 3; }',
  );
  const message = concat(varint(1, 1), varint(2, 2), delimited(3, varint(9, 1)));
  for (const rows of ["json", "arrow"] as const) {
    let summary = {};
    timed.converter("M", { rows }).decodeToBytes(message, { onSummary: (given) => (summary = given) });
    expect(summary).toMatchObject({ unknownFields: 1, warnings: undefined });
  }
});
