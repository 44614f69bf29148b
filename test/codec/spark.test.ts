import { describe, expect, test } from "vitest";
import type { Query } from "../support/client.js";
import { hex } from "../support/files.js";
import { startService } from "../support/service.js";
import { concat, delimited, varint } from "../support/wire.js";

const service = await startService();
const three = await service.converterOf(
  `syntax = "proto3";
  import "google/protobuf/timestamp.proto"; import "google/protobuf/duration.proto"; import "google/protobuf/wrappers.proto";
  import "google/protobuf/struct.proto"; import "google/protobuf/empty.proto";
  message Times { google.protobuf.Timestamp at = 1; google.protobuf.Duration took = 2; google.protobuf.StringValue note = 3; }
  message Hollow { google.protobuf.Empty nothing = 1; }
  message Holder { int32 id = 1; google.protobuf.Empty one = 2; repeated Hollow many = 3; map<string, Hollow> keyed = 4; }
  message Node { string tag = 1; Node next = 2; }
  message A { string x = 1; B b = 2; }
  message B { string y = 1; A a = 2; }
  message Siblings { B one = 1; B other = 2; }
  message Tree { string tag = 1; Branches branches = 2; }
  message Branches { repeated Tree trees = 1; }
  message Loose { google.protobuf.Struct any = 1; int32 id = 2; }
  message Cased { int32 value = 1; int32 VALUE_ = 2 [json_name = "x"]; int32 Value_ = 3 [json_name = "y"]; Color color = 4; }
  enum Color { NONE = 0; }`,
  "Times",
);
const two = await service.converterOf(
  "message Root { required int32 id = 1 [default = 7]; optional Size size = 2; optional Child child = 3; } message Child { optional int32 id = 1; optional Size size = 2; } enum Size { SMALL = 1; }",
  "Root",
);
const decode = (payload: Buffer, options: Query = {}) =>
  three.decode(payload, { dialect: "spark", ...options });
const encode = (json: unknown, options: Query = {}) => three.encode(json, { dialect: "spark", ...options });
const time = (seconds: number, nanos: number) =>
  concat(seconds ? varint(1, seconds) : "", nanos ? varint(2, nanos) : "");

describe("times", () => {
  test.each([
    [678_901_999, "2024-01-02T03:04:05.678901Z"],
    [678_000_999, "2024-01-02T03:04:05.678Z"],
    [999, "2024-01-02T03:04:05Z"],
  ])("a Timestamp with %i nanos is cut to %s", async (nanos, text) => {
    expect((await decode(delimited(1, time(1_704_164_645, nanos)))).json.at).toBe(text);
  });

  test.each([
    [93_784, 500_000_000, "1 02:03:04.5"],
    [-93_784, -1000, "-1 02:03:04.000001"],
    [0, -500_000_000, "-0 00:00:00.5"],
    [10, 0, "0 00:00:10"],
  ])("a Duration of %i s and %i ns is the interval %s", async (seconds, nanos, text) => {
    const took = `INTERVAL '${text}' DAY TO SECOND`;
    expect((await decode(delimited(2, time(seconds, nanos)))).json.took).toBe(took);
    expect((await encode({ took })).bytes).toEqual(delimited(2, time(seconds, nanos)));
  });

  test("encode takes the ProtoJSON and struct forms too, and keeps every digit", async () => {
    const expected = concat(
      delimited(1, time(1, 123_456_789)),
      delimited(2, time(1, 5e8)),
      delimited(3, delimited(1, "n")),
    );
    expect((await encode({ at: "1970-01-01T00:00:01.123456789Z", took: "1.5s", note: "n" })).bytes).toEqual(
      expected,
    );
    expect(
      (
        await encode({
          at: { seconds: 1, nanos: 123_456_789 },
          took: { seconds: 1, nanos: 5e8 },
          note: { value: "n" },
        })
      ).bytes,
    ).toEqual(expected);
  });

  test("as the root, and in the other row dialects, they are structs", async () => {
    expect((await decode(time(1, 2), { message: "google.protobuf.Timestamp" })).json).toEqual({
      seconds: 1,
      nanos: 2,
    });
    expect((await decode(delimited(2, time(1, 2)), { dialect: "flink" })).json.took).toEqual({
      seconds: 1,
      nanos: 2,
    });
  });
});

describe("empty messages", () => {
  const payload = concat(varint(1, 1), delimited(2), delimited(3, delimited(1)));
  const dummy = { __dummy_field_in_empty_struct: null };

  test("are dropped, with what holds nothing else", async () => {
    expect((await decode(payload, { message: "Holder" })).json).toEqual({ id: 1 });
    expect((await decode(payload, { message: "Holder", dialect: "flink" })).json).toEqual({
      id: 1,
      one: {},
      many: [{ nothing: {} }],
      keyed: null,
    });
  });

  test("or are retained with a dummy column, which encode takes back", async () => {
    const options = { message: "Holder", "retain.empty.message.types": true };
    const { json } = await decode(payload, options);
    expect(json).toEqual({ id: 1, one: dummy, many: [{ nothing: dummy }], keyed: {} });
    expect((await encode(json, options)).bytes).toEqual(payload);
  });
});

describe("recursion", () => {
  const chain = concat(delimited(1, "a"), delimited(2, delimited(1, "b"), delimited(2, delimited(1, "c"))));
  const at = async (depth: number, message: string, payload: Buffer, options: Query = {}) =>
    (await decode(payload, { message, "recursive.fields.max.depth": depth, ...options })).json;

  test.each(["Node", "A", "Loose"])("%s needs a depth, whatever the payload or mode", async (message) => {
    expect((await decode(hex(""), { message, mode: "PERMISSIVE" })).json.code).toBe("RECURSIVE_SCHEMA");
    expect((await decode(hex(""), { message, framing: "delimited" })).json.code).toBe("RECURSIVE_SCHEMA");
  });

  test("encode needs none, nor do columns that leave the recursion out", async () => {
    expect(
      (await encode({ tag: "a", next: { tag: "b", next: { tag: "c" } } }, { message: "Node" })).bytes,
    ).toEqual(chain);
    expect((await decode(chain, { message: "Node", columns: "next.tag" })).json).toEqual({
      next: { tag: "b" },
    });
  });

  test("past the depth a field is removed, not null", async () => {
    expect(await at(1, "Node", chain)).toEqual({ tag: "a" });
    expect(await at(2, "Node", chain)).toEqual({ tag: "a", next: { tag: "b" } });
    expect(await at(4, "Node", chain)).toEqual({
      tag: "a",
      next: { tag: "b", next: { tag: "c", next: null } },
    });
    expect(await at(1, "A", chain)).toEqual({ x: "a", b: { y: "b" } });
    expect(await at(2, "Node", chain, { dialect: "protojson" })).toEqual({ tag: "a", next: { tag: "b" } });
  });

  test("siblings of one type are not recursion", async () => {
    expect(await at(1, "Siblings", concat(delimited(1), delimited(2)))).toEqual({
      one: { y: null, a: null },
      other: { y: null, a: null },
    });
  });

  test("a message that the depth leaves empty is dropped too", async () => {
    expect(await at(1, "Tree", chain.subarray(0, 3))).toEqual({ tag: "a" });
    expect(await at(2, "Tree", delimited(2, delimited(1, delimited(2))))).toEqual({
      tag: null,
      branches: { trees: [{ tag: null }] },
    });
  });

  test.each([0, 11, -2, "x"])("%s is no depth", async (depth) => {
    expect((await decode(chain, { message: "Node", "recursive.fields.max.depth": depth })).json.code).toBe(
      "INVALID_OPTION",
    );
  });
});

test.each([
  ["a wrong wire type", delimited(1, "x")],
  ["a closed enum's undefined number", varint(2, 9)],
])("%s is malformed in Spark's root, and unknown elsewhere", async (_, field) => {
  const id = varint(1, 1);
  expect((await two.decode(concat(id, field), { dialect: "spark" })).json.code).toBe("MALFORMED_PROTOBUF");
  expect((await two.decode(concat(id, delimited(3, field)), { dialect: "spark" })).json.child).toEqual({
    id: null,
    size: null,
  });
  expect((await two.decode(concat(id, field), { dialect: "flink" })).json).toEqual({
    id: 1,
    size: null,
    child: null,
  });
});

test("a null required scalar writes its default, and a missing one is an error", async () => {
  expect((await two.encode({ id: null }, { dialect: "spark" })).bytes).toEqual(varint(1, 7));
  expect((await two.encode({}, { dialect: "spark" })).json).toMatchObject({
    code: "INVALID_VALUE",
    path: "id",
  });
  expect((await two.encode({ id: null }, { dialect: "flink" })).json).toMatchObject({
    code: "INVALID_VALUE",
    path: "id",
  });
});

test("an exact column name comes first, and one that fits two is refused", async () => {
  expect((await encode({ VALUE: 1, Value_: 3 }, { message: "Cased" })).bytes).toEqual(
    concat(varint(1, 1), varint(3, 3)),
  );
  expect((await encode({ value_: 1 }, { message: "Cased" })).json.code).toBe("UNKNOWN_FIELD");
});

test("the made-up name of an enum number is read back", async () => {
  expect((await encode({ color: "UNKNOWN_ENUM_VALUE_Color_-7" }, { message: "Cased" })).bytes).toEqual(
    varint(4, -7),
  );
});
