import { expect, test } from "vitest";
import { hex } from "../support/files.js";
import { startService } from "../support/service.js";
import { concat, delimited, grpcFrame, lengthPrefixed, nested, varint } from "../support/wire.js";

const service = await startService();
const inspect = async (payload: string | Uint8Array, query = {}) =>
  (await service.post("/inspect", query, payload)).json;

test("each field has its number, wire type, place and readings", async () => {
  const payload = concat(
    varint(1, -1),
    delimited(2, "héllo"),
    delimited(3, varint(1, 150)),
    hex("25 cdcccc3d 29 000000000000f87f 33 0801 34 3a03 038e02"),
  );
  expect((await inspect(payload)).fields).toMatchObject([
    {
      number: 1,
      wireType: 0,
      offset: 0,
      length: 11,
      readings: { uint64: "18446744073709551615", int64: "-1", sint64: "-9223372036854775808" },
    },
    { number: 2, wireType: 2, offset: 11, valueOffset: 13, readings: { string: "héllo" } },
    { number: 3, fields: [{ number: 1, offset: 21, readings: { int64: "150", sint64: "75" } }] },
    { number: 4, wireType: 5, readings: { float: 0.1, fixed32: 0x3dcccccd } },
    { number: 5, wireType: 1, readings: { double: "NaN" } },
    { number: 6, wireType: 3, fields: [{ readings: { bool: true } }] },
    { number: 7, readings: { hex: "038e02", packedVarints: ["3", "270"] } },
  ]);
});

test("it takes encoding, framing and a form", async () => {
  const tree = await inspect(varint(1, 1));
  expect(await inspect("0801", { encoding: "hex" })).toEqual(tree);
  expect(await inspect(concat(grpcFrame(varint(1, 1)), grpcFrame(hex(""))), { framing: "grpc" })).toEqual([
    tree,
    { length: 0, fields: [] },
  ]);
  expect(await inspect(hex("00 00000007 00 0801"), { framing: "confluent" })).toEqual(tree);
  expect(
    (
      await service.form("/inspect", [
        ["data", "CAE="],
        ["encoding", "base64"],
      ])
    ).json,
  ).toEqual(tree);
});

test("a malformed payload is shown as far as it goes", async () => {
  expect(await inspect(hex("0801 1205 41"))).toMatchObject({
    fields: [{ number: 1 }],
    error: { code: "MALFORMED_PROTOBUF", offset: 2 },
  });
  expect((await inspect(grpcFrame(varint(1, 1)))).error.hint).toContain("framing=grpc");
});

test("a huge or deep tree is cut short", async () => {
  const wide = await inspect(Buffer.alloc(400_000, hex("0801")));
  expect([wide.fields.length, wide.truncated]).toEqual([100_000, true]);
  expect(JSON.stringify(await inspect(nested(1, 5000))).match(/"number"/g)).toHaveLength(100);
});

test("with annotate, each field has its name, its type and its place in the JSON", async () => {
  const schema = await service.upload(
    'syntax = "proto3"; message A { string text = 1; repeated int32 ns = 2; map<sint32, A> by_id = 3; }',
  );
  const payload = concat(
    delimited(1, hex("0801")),
    delimited(2, hex("01 9601")),
    delimited(3, varint(1, 1), delimited(2, varint(2, 1))),
    varint(9, 1),
  );
  const { bytes, fields } = (
    await service.post("/inspect", { annotate: true, schema, message: "A" }, payload)
  ).json;
  expect([bytes, fields[0].fields]).toEqual([payload.toString("base64"), undefined]);
  expect(fields).toMatchObject([
    { name: "text", type: "string", path: ["text"] },
    {
      type: "repeated int32",
      elements: [
        { offset: 6, length: 1, path: ["ns", 0] },
        { offset: 7, length: 2, path: ["ns", 1] },
      ],
    },
    {
      type: "map<sint32, A>",
      path: ["byId", "-1"],
      fields: [{ name: "key" }, { fields: [{ path: ["byId", "-1", "ns", 0] }] }],
    },
    { number: 9, unknown: true },
  ]);
});

test("a range of records is shown, and all are counted", async () => {
  const payload = lengthPrefixed(...Array.from({ length: 30_000 }, (_, index) => varint(1, index)));
  for (const from of [0, 8190, 29_998]) {
    const reply = await service.post(
      "/inspect",
      { framing: "delimited", "inspect.from": from, "inspect.count": 3 },
      payload,
    );
    expect(reply.json.map(({ fields }) => Number(fields[0].readings.uint64))).toEqual(
      [from, from + 1, from + 2].filter((index) => index < 30_000),
    );
    expect(reply.headers["protoshift-records"]).toBe("30000");
  }
});

test("a large message is shown from a place in its JSON", async () => {
  const schema = await service.upload(`syntax = "proto3";
    message Cart { repeated Item items = 1; map<string, Item> by_name = 2; }
    message Item { string sku = 1; repeated string tags = 2; }`);
  const item = (sku: string) => concat(delimited(1, sku), delimited(2, "a"), delimited(2, `tag of ${sku}`));
  const payload = concat(
    Buffer.concat(Array.from({ length: 40_000 }, (_, index) => delimited(1, item(`sku-${index}`)))),
    ...["x", "a b"].map((key) => delimited(2, delimited(1, key), delimited(2, item(key)))),
  );
  const at = (path: string) =>
    inspect(payload, { schema, message: "Cart", annotate: true, "inspect.path": path });
  for (const [text, path, field] of [
    ["items[39000]", ["items", 39_000], delimited(1, item("sku-39000"))],
    ["items[39000].tags[1]", ["items", 39_000, "tags", 1], delimited(2, "tag of sku-39000")],
    ["items[7].absent", ["items", 7], delimited(1, item("sku-7"))],
    ['byName["a b"].tags[1]', ["byName", "a b", "tags", 1], delimited(2, "tag of a b")],
  ] as const) {
    const { fields, bytes, bytesOffset } = await at(text);
    expect(fields[0]).toMatchObject({ path, offset: payload.indexOf(field), length: field.length });
    expect([bytesOffset, Buffer.from(bytes, "base64").indexOf(field)]).toEqual([payload.indexOf(field), 0]);
  }
  expect((await at("items[")).code).toBe("INVALID_OPTION");
});
