import { fromBinary, toBinary } from "@bufbuild/protobuf";
import { describe, expect, test } from "vitest";
import { loadSchema } from "../../src/index.js";
import { DEPTH, SEED } from "../support/depth.js";
import { hex } from "../support/files.js";
import { randomFrom } from "../support/random.js";
import { randomSubjects } from "../support/random-subjects.js";
import { concat, delimited, varint } from "../support/wire.js";

const KEEP = { "unknown.fields": "keep" } as const;
const schema = await loadSchema(`syntax = "proto2"; import "google/protobuf/timestamp.proto";
  enum E { Z = 0; A = 1; }
  message M { optional int32 n = 1; optional M next = 2; repeated E list = 3; map<int32, E> map = 4; optional google.protobuf.Timestamp at = 5; }`);
const { decode, encode } = schema.converter("M", KEEP);

test("an edit under an old schema loses nothing", async () => {
  const random = randomFrom(SEED);
  for (const { files, desc, message, messages } of randomSubjects(random, 5 * DEPTH, {
    wellKnown: [],
    isExotic: false,
    isRecursive: true,
  })) {
    const older = Object.entries(files).map(([name, text]) => ({
      name,
      bytes: text.replace(/(?<=[;{}] )(optional|repeated) [\w.]+ f\w = \d+[^;]*;/g, ""),
    }));
    const converter = (await loadSchema(older)).converter(message, KEEP);
    for (const record of messages(20)) {
      const original = fromBinary(desc, new Uint8Array(record));
      expect(
        fromBinary(desc, new Uint8Array(converter.encode(converter.decode(toBinary(desc, original))))),
      ).toEqual(original);
    }
  }
});

test("they stand in their own message, in their order", () => {
  const unknown = concat(varint(9, 1), hex("43 0801 44"), delimited(1, "wrong wire type"));
  const payload = concat(varint(1, 5), delimited(2, unknown));
  let unknownFields = -1;
  const json = decode(payload, { onSummary: (summary) => ({ unknownFields } = summary) });
  expect([JSON.parse(json), unknownFields]).toEqual([
    { n: 5, next: { "[@unknown]": unknown.toString("base64") } },
    0,
  ]);
  expect(Buffer.from(encode(json))).toEqual(payload);
});

test("the numbers that a closed enum lacks are kept too", () => {
  const entry = delimited(4, varint(1, 1), varint(2, 7));
  const kept = concat(varint(3, 7), entry).toString("base64");
  expect(JSON.parse(decode(concat(delimited(3, hex("01 07")), entry)))).toEqual({
    list: ["A"],
    "[@unknown]": kept,
  });
});

test("where there is no place for them, the record is refused", () => {
  expect(() => decode(delimited(5, varint(3, 1)))).toThrow("no place");
  expect(() => schema.converter("M", { ...KEEP, rows: "arrow", columns: "n" }).decodeToBytes("")).toThrow(
    "no place",
  );
});

test.each(['"EgU="', '"?"', "7", '"EgEI"'])("encode refuses %s as kept fields", (value) => {
  expect(() => encode(`{"[@unknown]":${value},"n":1}`)).toThrow(
    expect.objectContaining({ code: "INVALID_VALUE" }),
  );
});

describe("what encode writes is what the JSON shows", async () => {
  const wide = await loadSchema(`syntax = "proto2"; import "google/protobuf/any.proto";
    enum E { Z = 0; A = 1; }
    message Set { option message_set_wire_format = true; extensions 4 to max; }
    message Item { extend Set { optional Item item = 70; } }
    message M {
      optional int32 n = 1; optional M next = 2; repeated E list = 3; map<int32, E> map = 4; optional E one = 5;
      optional group G = 6 {} optional Set set = 7; optional google.protobuf.Any any = 8; repeated int32 ints = 9;
      optional bool far = 100000; extensions 200 to 300;
    }
    extend M { optional bool admin = 200; }`);
  const member = (fields: Buffer) => ({ "[@unknown]": fields.toString("base64") });
  const encodeWith = (json: object, options = {}) => Buffer.from(wide.converter("M", options).encode(json));
  const item = (...ids: number[]) =>
    concat(hex("0b"), ...ids.map((id) => varint(2, id)), delimited(3), hex("0c"));
  const refusal = (path: string) => expect.objectContaining({ code: "INVALID_VALUE", path });

  test.each([
    ["a scalar", varint(1, 5)],
    ["one after a field that is unknown", concat(varint(50, 1), varint(1, 0))],
    ["one whose tag is longer than it needs to be", hex("88 80 00 05")],
    ["a message", delimited(2)],
    ["a group", hex("33 34")],
    ["a list, packed", delimited(9, hex("01"))],
    ["a list, not packed", varint(9, 1)],
    ["a number that its enum has", varint(5, 1)],
    ["one such number among others", delimited(3, hex("07 01 07"))],
    ["an entry of a map", delimited(4, varint(1, 1), varint(2, 7), varint(2, 1))],
    ["a field with a large number", varint(100_000, 1)],
    ["an extension", varint(200, 1)],
  ])("a declared field is refused at every depth: %s", (_, fields) => {
    const inAny = { any: { "@type": "type.googleapis.com/M", ...member(fields) } };
    expect(() => encodeWith(member(fields))).toThrow(refusal("[@unknown]"));
    expect(() => encodeWith({ next: member(fields) })).toThrow(refusal("next.[@unknown]"));
    expect(() => encodeWith(inAny)).toThrow(refusal("any.[@unknown]"));
    expect(() => encodeWith(member(fields), { ...KEEP, columns: "next.n" })).toThrow(refusal("[@unknown]"));
  });

  test.each([
    ["a number that is not declared", varint(50, 1)],
    ["an extension that the schema lacks", varint(201, 1)],
    ["another wire type", delimited(1, "x")],
    ["a number that a closed enum lacks", concat(varint(5, 7), varint(3, 7), delimited(3, hex("07 08")))],
    ["an entry with such a number", delimited(4, varint(1, 1), varint(2, 7))],
    ["a group that holds a declared number", concat(hex("53"), varint(1, 5), hex("54"))],
  ])("an unknown field passes, unless those are rejected: %s", (_, fields) => {
    expect(encodeWith({ n: 1, ...member(fields) })).toEqual(concat(varint(1, 1), fields));
    expect(() => encodeWith(member(fields), { "reject.unknown.fields": true })).toThrow(
      refusal("[@unknown]"),
    );
  });

  test("an item of a MessageSet is unknown only if none of its type ids is known", () => {
    expect(encodeWith({ set: member(item(71)) })).toEqual(delimited(7, item(71)));
    for (const ids of [[70], [70, 71], [71, 70]])
      expect(() => encodeWith({ set: member(item(...ids)) })).toThrow(refusal("set.[@unknown]"));
  });
});
