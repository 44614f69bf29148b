import { expect, test } from "vitest";
import { hex } from "../support/files.js";
import { startService } from "../support/service.js";
import { concat, delimited, varint } from "../support/wire.js";

const service = await startService();
const { decode, encode } = await service.converterOf(
  `syntax = "proto3"; import "google/protobuf/timestamp.proto"; import "google/protobuf/duration.proto";
  message Row {
    int64 id = 1; string full_name = 2; Address address = 3; repeated string tags = 4; Color color = 5; map<string, Address> homes = 6;
    oneof choice { int32 a = 7; int32 b = 8; } sint32 small = 9; float f = 10; double d = 11; bool yes = 12; bytes blob = 13;
    uint32 u32 = 14; uint64 u64 = 15; repeated int32 counts = 16; google.protobuf.Timestamp at = 17; google.protobuf.Duration took = 18;
  }
  message Address { string city = 1; string street = 2; }
  enum Color { NONE = 0; RED = 1; }`,
  "Row",
);
const address = concat(delimited(1, "Oslo"), delimited(2, "Main"));
const payload = concat(
  varint(1, 7),
  delimited(2, "Ada"),
  delimited(3, address),
  varint(5, 1),
  delimited(6, delimited(1, "k"), delimited(2, address)),
);

test.each([
  ["color, id", '{"color":"RED","id":7}'],
  ["address.street,id,address.city", '{"address":{"street":"Main","city":"Oslo"},"id":7}'],
  [
    "`id` bigint NOT NULL, tags ARRAY<STRING> COMMENT 'x', address ROW<city STRING>",
    '{"id":7,"tags":null,"address":{"city":"Oslo"}}',
  ],
  ["address STRUCT<street: STRING>, color INT", '{"address":{"street":"Main"},"color":1}'],
  ["homes.city", '{"homes":{"k":{"city":"Oslo"}}}'],
  ["homes MAP<STRING, ROW(street VARCHAR(10))>", '{"homes":{"k":{"street":"Main"}}}'],
])("columns=%s", async (columns, row) => {
  expect((await decode(payload, { dialect: "flink", columns })).text).toBe(row);
});

test("columns work in protojson, under either name", async () => {
  expect((await decode(payload, { columns: "fullName,tags,id" })).text).toBe('{"fullName":"Ada","id":"7"}');
});

test.each([
  ...[
    "small INT",
    "small Int32",
    "id BIGINT",
    "id Int64",
    "f FLOAT",
    "f Float32",
    "d DOUBLE",
    "d Float64",
    "yes BOOLEAN",
    "yes Bool",
  ],
  ...["STRING", "VARCHAR", "CHAR(3)", "String"].flatMap((type) => [`full_name ${type}`, `color ${type}`]),
  ...["BYTES", "BINARY", "VARBINARY(9)", "Bytes"].map((type) => `blob ${type}`),
  ...["TINYINT", "SMALLINT", "INT", "BIGINT"].map((type) => `color ${type}`),
  ...[
    "counts ARRAY<INT>",
    "counts Int32Vector",
    "tags StringVector",
    "u32 INT, u64 BIGINT",
    "at TIMESTAMP",
    "took INTERVAL DAY TO SECOND",
    "ID",
  ],
])("%s fits", async (columns) => {
  expect((await decode(payload, { dialect: "spark", columns })).status).toBe(200);
});

test.each([
  ["id INT", "id"],
  ["small BIGINT", "small"],
  ["f DOUBLE", "f"],
  ["d FLOAT", "d"],
  ["blob STRING", "blob"],
  ["color DOUBLE", "color"],
  ["tags STRING", "tags"],
  ["counts Int64Vector", "counts"],
  ["homes MAP<INT, ROW<city STRING>>", "homes"],
  ["address STRING", "address"],
  ["address ROW<city INT>", "address.city"],
  ["address.zip", "address.zip"],
  ["id.x", "id.x"],
  ["u32 BIGINT", "u32"],
  ["at TIMESTAMP", "at"],
  ["id, id", "id"],
  ["address, address.city", "address"],
  ["ID", "ID"],
])("%s does not fit, before any data is read", async (columns, path) => {
  expect((await decode(hex("ff"), { dialect: "flink", columns })).json).toMatchObject({
    status: 422,
    code: "COLUMN_MISMATCH",
    path,
  });
});

test("upcast columns are BIGINT and DECIMAL(20,0)", async () => {
  const options = { dialect: "spark", "upcast.unsigned.ints": true };
  expect((await decode(varint(15, -1), { ...options, columns: "u32 BIGINT, u64 DECIMAL(20, 0)" })).text).toBe(
    '{"u32":null,"u64":18446744073709551615}',
  );
  expect((await decode(payload, { ...options, columns: "u64 BIGINT" })).json.code).toBe("COLUMN_MISMATCH");
});

test.each(["id,", "id BIGINT id", "tags ARRAY<STRING", "`id", `a ${"ARRAY<".repeat(5000)}`])(
  "text that is no list of columns is refused (%#)",
  async (columns) => {
    expect((await decode(payload, { columns })).json).toMatchObject({
      code: "INVALID_OPTION",
      detail: expect.stringContaining("at character"),
    });
  },
);

test("fields that are not asked for are not converted, and are not unknown", async () => {
  const broken = concat(varint(1, 7), delimited(2, hex("ff")), delimited(3, hex("ff")));
  expect((await decode(broken, { columns: "id", "reject.unknown.fields": true })).json).toEqual({ id: "7" });
});

test("a member of a oneof that is not asked for still displaces one that is", async () => {
  expect((await decode(concat(varint(7, 1), varint(8, 2)), { dialect: "spark", columns: "a" })).json).toEqual(
    { a: null },
  );
  expect((await decode(concat(varint(8, 2), varint(7, 1)), { dialect: "spark", columns: "a" })).json).toEqual(
    { a: 1 },
  );
});

test("encode takes just the columns", async () => {
  const options = { dialect: "flink", columns: "id, address.city" };
  expect((await encode({ id: 7, address: { city: "Oslo" } }, options)).bytes).toEqual(
    concat(varint(1, 7), delimited(3, delimited(1, "Oslo"))),
  );
  expect((await encode({ address: { street: "Main" } }, options)).json).toMatchObject({
    code: "UNKNOWN_FIELD",
    path: "address.street",
  });
});
