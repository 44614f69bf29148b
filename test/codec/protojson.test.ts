import { describe, expect, test } from "vitest";
import { bufBuild, bufConvert } from "../support/buf.js";
import { hex } from "../support/files.js";
import { startService } from "../support/service.js";
import { concat, delimited, nested, varint } from "../support/wire.js";

const set = bufBuild({
  "shop.proto": `syntax = "proto3"; package shop;
    import "google/protobuf/any.proto"; import "google/protobuf/struct.proto";
    message Shop {
      int64 id = 1; repeated Order orders = 2; map<string, Order> by_key = 3; Shop next = 4; google.protobuf.Any extra = 5;
      oneof pay { string card = 6; Order voucher = 7; } Color color = 8; string __proto__ = 9; google.protobuf.Value value = 10;
      map<int32, string> names = 11; bytes blob = 12; int32 far = 536870911;
    }
    message Order { string sku = 1; int32 unit_count = 2; }
    enum Color { NONE = 0; RED = 1; }`,
  "old.proto": `syntax = "proto2"; package old;
    message Old {
      required int32 id = 1; optional Size size = 2; repeated Size sizes = 3; map<string, Size> by_key = 4;
      optional group Part = 5 { optional int32 x = 1; } extensions 100 to 200;
    }
    extend Old { optional string note = 100; }
    enum Size { NONE = 0; SMALL = 1; }
    message Empty {}`,
});
const service = await startService();
const shop = await service.converterOf(set, "Shop");
const old = await service.converterOf(set, "Old");

describe("what buf also converts", () => {
  test.each([
    ["a wrong wire type", "shop.Shop", hex("0a020805")],
    ["the last field number", "shop.Shop", varint(536_870_911, 7)],
    [
      "a map key that comes again",
      "shop.Shop",
      concat(
        ...["a", "b", "a"].map((key, index) =>
          delimited(3, delimited(1, key), delimited(2, varint(2, index))),
        ),
      ),
    ],
    [
      "many map keys that come again",
      "shop.Shop",
      concat(
        ...Array.from({ length: 500 }, (_, index) =>
          delimited(11, varint(1, index % 70), delimited(2, `${index}`)),
        ),
      ),
    ],
    ["map entries without key or value", "shop.Shop", concat(delimited(3), delimited(11, delimited(2, "v")))],
    [
      "names that objects reserve",
      "shop.Shop",
      concat(delimited(9, "x"), delimited(3, delimited(1, "__proto__"))),
    ],
    [
      "a oneof set, displaced and set again",
      "shop.Shop",
      concat(delimited(7, delimited(1, "a")), delimited(6, "c"), delimited(7, varint(2, 1))),
    ],
    ["a zero after a value", "shop.Shop", concat(varint(1, 5), varint(1, 0), varint(8, 9))],
    [
      "an Any with its own URL prefix",
      "shop.Shop",
      delimited(5, delimited(1, "example.org/types/shop.Order"), delimited(2, delimited(1, "a"))),
    ],
    [
      "an Any of a file that is not imported",
      "shop.Shop",
      delimited(5, delimited(1, "type.googleapis.com/old.Empty")),
    ],
    ["a group and an extension", "old.Old", concat(varint(1, 0), hex("2b 0801 2c"), delimited(100, "n"))],
  ])("%s", async (_, message, payload) => {
    const expected = bufConvert(set, message, "binpb", payload).toString();
    const decoded = await shop.decode(payload, { message });
    expect(Object.entries(decoded.json).sort()).toEqual(Object.entries(JSON.parse(expected)).sort());
    const encoded = await shop.encode(expected, { message });
    expect(JSON.parse(bufConvert(set, message, "binpb", encoded.bytes).toString())).toEqual(
      JSON.parse(expected),
    );
  });
});

test("a number that a closed enum lacks is an unknown field", async () => {
  const entry = (key: string, size: number) => delimited(4, delimited(1, key), varint(2, size));
  const payload = concat(
    varint(1, 1),
    varint(2, 1),
    varint(2, 9),
    delimited(3, hex("09 01 09")),
    entry("a", 1),
    entry("a", 9),
  );
  expect((await old.decode(payload)).json).toEqual({
    id: 1,
    size: "SMALL",
    sizes: ["SMALL"],
    byKey: { a: "SMALL" },
  });
  expect((await old.decode(concat(varint(1, 1), varint(3, 9), entry("a", 9)))).json).toEqual({ id: 1 });
  expect((await old.decode(payload, { "reject.unknown.fields": true })).json).toMatchObject({
    code: "UNKNOWN_FIELD",
    path: "size",
  });
  expect((await old.encode({ id: 1, size: 9 })).json).toMatchObject({ code: "INVALID_VALUE", path: "size" });
});

test("proto2 fields that share a JSON name keep their declared names", async () => {
  const clash = await service.converterOf(
    "message M { optional int32 foo_bar = 1; optional int32 fooBar = 2; }",
    "M",
  );
  expect((await clash.decode(hex("0801 1002"))).text).toBe('{"foo_bar":1,"fooBar":2}');
  expect((await clash.encode({ foo_bar: 1, fooBar: 2 })).bytes).toEqual(hex("0801 1002"));
});

test("a message that only borrows a well-known name is an ordinary one", async () => {
  const fake = await service.converterOf(
    'syntax = "proto3"; package google.protobuf; message Timestamp { string when = 1; }',
    "Timestamp",
  );
  expect((await fake.decode(delimited(1, "now"))).json).toEqual({ when: "now" });
});

describe("errors name the cause and the place", () => {
  test.each([
    [
      "bad UTF-8",
      concat(delimited(2), delimited(2), delimited(2, delimited(1, hex("41ff")))),
      "orders[2].sku",
      9,
      "UTF-8",
    ],
    [
      "a cut string in a map",
      delimited(3, delimited(1, "k"), delimited(2, hex("0a05 41"))),
      'byKey["k"].sku',
      7,
      "needs 5 bytes, but only 1",
    ],
    ["a cut varint", hex("08 80"), "id", 1, "ends inside a varint"],
    ["a varint past 64 bits", hex("08 ffffffffffffffffff02"), "id", 1, "longer than 64 bits"],
    ["a length of 2^32", hex("12 8080808010"), "orders", 0, "needs 4294967296 bytes"],
    ["field number 0", hex("0801 0000"), undefined, 2, "number 0"],
    ["wire type 7", hex("7f"), undefined, 0, "wire type 7"],
    ["a group that does not end", hex("7b 0801"), undefined, 0, "does not end"],
    [
      "a bad string that is overwritten",
      concat(delimited(6, hex("ff")), delimited(6, "ok")),
      "card",
      2,
      "UTF-8",
    ],
    [
      "a bad member that is displaced",
      concat(delimited(7, hex("08")), delimited(6, "ok")),
      "voucher.sku",
      3,
      "varint",
    ],
    ["an Any of an unknown type", delimited(5, delimited(1, "a/b.C")), "extra", 4, '"a/b.C"'],
  ])("decode: %s", async (_, payload, path, offset, cause) => {
    const { status, json } = await shop.decode(payload);
    expect({ status, code: json.code, path: json.path, offset: json.offset }).toEqual({
      status: 422,
      code: "MALFORMED_PROTOBUF",
      path,
      offset,
    });
    expect(json.detail).toContain(cause);
  });

  test.each([
    ['{"orders":[{},{"sku":1}]}', "INVALID_VALUE", "orders[1].sku", 21],
    ['{"byKey":{"k":{"unitCount":1.5}}}', "INVALID_VALUE", 'byKey["k"].unitCount', 27],
    ['{"byKey":{"k":{},"\\u006b":{}}}', "INVALID_VALUE", "byKey", 17],
    ['{"names":{"x":"v"}}', "INVALID_VALUE", 'names["x"]', 10],
    ['{"id":1,"id":1}', "INVALID_VALUE", "id", 8],
    ['{"byKey":{},"by_key":{}}', "INVALID_VALUE", "byKey", 12],
    ['{"card":"c","voucher":{}}', "INVALID_VALUE", "voucher", 22],
    ['{"orders":[null]}', "INVALID_VALUE", "orders[0]", 11],
    ['{"card":"\\ud800"}', "INVALID_VALUE", "card", 9],
    ['{"extra":{"sku":"a"}}', "INVALID_VALUE", "extra", 9],
    ["[]", "INVALID_VALUE", undefined, 0],
    ['{"next":{"nope":1}}', "UNKNOWN_FIELD", "next.nope", 9],
    ['{"id":1,}', "MALFORMED_JSON", undefined, 8],
    ['{"id":true,"card":}', "MALFORMED_JSON", undefined, 18],
    ['{"id":1} x', "MALFORMED_JSON", undefined, 9],
    ['{"orders":[{}', "MALFORMED_JSON", "orders", 13],
    ["", "MALFORMED_JSON", undefined, 0],
  ])("encode: %s", async (json, code, path, offset) => {
    const problem = (await shop.encode(json)).json;
    expect({ code: problem.code, path: problem.path, offset: problem.offset }).toEqual({
      code,
      path,
      offset,
    });
  });

  test("a required field that is missing", async () => {
    expect((await old.decode(hex(""))).json).toMatchObject({ code: "MALFORMED_PROTOBUF", path: "id" });
    expect((await old.encode({})).json).toMatchObject({ code: "INVALID_VALUE", path: "id" });
  });

  test("near names are suggested", async () => {
    expect((await shop.encode({ ordrs: [] })).json.hint).toContain("Did you mean orders?");
    expect((await shop.encode({ color: "red" })).json.hint).toContain("Did you mean RED?");
  });
});

test("unknown fields are skipped or refused as the options say", async () => {
  const json = { nope: [{ a: null }], color: "BLUE", id: 1 };
  expect((await shop.encode(json, { "ignore.unknown.fields": true })).bytes).toEqual(varint(1, 1));
  expect((await shop.encode('{"nope":[1,]}', { "ignore.unknown.fields": true })).json.code).toBe(
    "MALFORMED_JSON",
  );
  expect((await shop.decode(delimited(4, varint(99, 1)))).json).toEqual({ next: {} });
  expect(
    (await shop.decode(delimited(4, varint(99, 1)), { "reject.unknown.fields": true })).json,
  ).toMatchObject({ code: "UNKNOWN_FIELD", path: "next", offset: 2 });
});

describe("nesting stops after 100 messages", () => {
  const jsonOf = (depth: number, innermost = "{}") =>
    `${'{"next":'.repeat(depth - 1)}${innermost}${"}".repeat(depth - 1)}`;
  const groups = (count: number) => hex("7b".repeat(count) + "7c".repeat(count));
  const anys = (count: number): Buffer =>
    count === 0 ? hex("") : concat(delimited(1, "/google.protobuf.Any"), delimited(2, anys(count - 1)));
  const lists = (count: number) => `{"value":${"[".repeat(count)}${"]".repeat(count)}}`;

  test.each([
    ["messages", (depth: number) => shop.decode(nested(4, depth))],
    ["messages in JSON", (depth: number) => shop.encode(jsonOf(depth))],
    ["unknown groups", (depth: number) => shop.decode(groups(depth - 1))],
    ["Any", (depth: number) => shop.decode(delimited(5, anys(depth - 2)))],
    ["Value and ListValue", (depth: number) => shop.encode(lists(Math.floor((depth - 1) / 2)))],
  ])("%s", async (_, convert) => {
    expect((await convert(100)).status).toBe(200);
    expect((await convert(101)).json).toMatchObject({
      status: 413,
      detail: expect.stringContaining("PROTOSHIFT_MAX_DEPTH"),
    });
  });

  test("long lengths at every level come out right", async () => {
    const blob = Buffer.alloc(20_000, 7);
    expect(
      (await shop.encode(jsonOf(100, `{"blob":"${blob.toString("base64")}"}`))).bytes.equals(
        nested(4, 100, delimited(12, blob)),
      ),
    ).toBe(true);
  });
});
