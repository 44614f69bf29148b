import { describe, expect, test } from "vitest";
import { bufBuild } from "../support/buf.js";
import type { Query } from "../support/client.js";
import { hex } from "../support/files.js";
import { startService } from "../support/service.js";
import { concat, delimited, varint } from "../support/wire.js";

const set = bufBuild({
  "three.proto": `syntax = "proto3"; import "two.proto";
    import "google/protobuf/any.proto"; import "google/protobuf/wrappers.proto";
    message Three {
      int32 plain = 1; optional int32 maybe = 2; oneof choice { int32 first = 3; string second = 4; }
      Inner inner = 5; repeated int32 list = 6; map<string, int32> map = 7; Color color = 8;
    }
    message Inner { int32 x = 1; }
    enum Color { NONE = 0; RED = 1; }
    message Node { string tag = 1; Node next = 2; }
    message HoldsTwo { Leaf leaf = 1; }
    message Unsigned { uint32 a = 1; uint64 b = 2; fixed32 c = 3; fixed64 d = 4; map<uint32, bool> e = 5; }
    message Known { google.protobuf.Int32Value count = 1; google.protobuf.Any any = 2; }
    message Held { int64 big_number = 1; string text = 2; }
    message Nulls {
      map<string, string> texts = 1; map<int32, Inner> inners = 2; map<bool, Color> colors = 3; map<int64, bytes> blobs = 4;
      repeated string words = 5; repeated Inner rows = 6;
    }`,
  "two.proto": `syntax = "proto2";
    message Two {
      optional int32 declared = 1 [default = 10]; optional int64 bare = 2; optional Leaf leaf = 3;
      repeated int32 list = 4; map<string, int32> map = 5; extensions 100 to 200;
    }
    message Leaf { optional int32 x = 1; }
    extend Two { optional int32 more = 100; }
    message Pair { optional int32 a = 1 [default = 10]; optional int64 b = 2 [default = 100]; }
    enum Size { SMALL = 5; LARGE = 6; }
    message Defaults {
      optional float f = 1 [default = 0.1]; optional double d = 2 [default = -inf]; optional string s = 3 [default = "é\\""];
      optional bytes b = 4 [default = "\\377'\\"\\n"]; optional Size size = 5 [default = LARGE]; optional Size unset = 6;
      optional uint64 u = 7 [default = 18446744073709551615]; optional bool yes = 8 [default = true];
    }
    message Sizes { repeated Size sizes = 1; }`,
  "edition.proto": `edition = "2023";
    message Edition { int32 explicit = 1; int32 implicit = 2 [features.field_presence = IMPLICIT]; }`,
});
const service = await startService();
const { decode, encode } = await service.converterOf(set, "Three");

const DIALECTS = ["protojson", "spark", "flink", "flink-pb", "feathub"];
const ROW_DIALECTS = DIALECTS.slice(1);
const OMITTED = undefined;
const EMPTY = hex("");

/** One test for each cell of a row that has a value for each dialect. */
function row<Cell>(title: string, cells: Cell[], actual: (dialect: string) => Promise<Cell>) {
  test.each(DIALECTS.map((dialect, index) => [dialect, cells[index]]))(
    `${title}: %s`,
    async (dialect, cell) => {
      expect(await actual(dialect as string)).toEqual(cell);
    },
  );
}

const column =
  (message: string, name: string, payload = EMPTY, options: Query = {}) =>
  async (dialect: string) =>
    (await decode(payload, { message, dialect, ...options })).json[name];

/** The bytes in hex, or the error's code. */
const written =
  (json: unknown, options: Query = {}) =>
  async (dialect: string) => {
    const answer = await encode(json, { dialect, mode: "FAILFAST", ...options });
    return answer.status === 200 ? answer.bytes.toString("hex") : answer.json.code;
  };

describe("where the dialects differ", () => {
  row(
    "default mode",
    [422, 422, 422, 422, 200],
    async (dialect) => (await decode(delimited(4, hex("ff")), { dialect })).status,
  );
  row("absent plain scalar", [OMITTED, null, 0, 0, 0], column("Three", "plain"));
  row("zero plain scalar", [OMITTED, null, 0, 0, 0], column("Three", "plain", varint(1, 0)));
  row("absent optional scalar", [OMITTED, null, 0, 0, 0], column("Three", "maybe"));
  row("zero optional scalar", [0, 0, 0, 0, 0], column("Three", "maybe", varint(2, 0)));
  row("absent oneof scalar", [OMITTED, null, "", "", ""], column("Three", "second", varint(3, 1)));
  row("absent proto3 message", [OMITTED, null, null, { x: 0 }, { x: 0 }], column("Three", "inner"));
  row("absent proto3 array", [OMITTED, [], null, [], []], column("Three", "list"));
  row("empty packed array", [OMITTED, [], null, [], []], column("Three", "list", delimited(6)));
  row("absent proto3 map", [OMITTED, {}, null, {}, {}], column("Three", "map"));
  row("absent proto2 scalar with a default", [OMITTED, 10, null, 10, null], column("Two", "declared"));
  row("absent proto2 scalar", [OMITTED, null, null, 0, null], column("Two", "bare"));
  row("absent proto2 message", [OMITTED, null, null, { x: 0 }, null], column("Two", "leaf"));
  row("absent proto2 array", [OMITTED, [], null, [], null], column("Two", "list"));
  row("absent proto2 map", [OMITTED, {}, null, {}, null], column("Two", "map"));
  row<unknown>(
    "undefined enum number",
    [7, "UNKNOWN_ENUM_VALUE_Color_7", "UNRECOGNIZED", "UNRECOGNIZED", "UNRECOGNIZED"],
    column("Three", "color", varint(8, 7)),
  );
  row(
    "null in an array",
    ["INVALID_VALUE", "INVALID_VALUE", "32020100", "320101", "32020100"],
    written({ list: [1, null] }),
  );
  row("proto3 zero", ["", "", "", "0800", ""], written({ plain: 0 }));
  row(
    "column name in another case",
    ["UNKNOWN_FIELD", "0801", "UNKNOWN_FIELD", "UNKNOWN_FIELD", "UNKNOWN_FIELD"],
    written({ PLAIN: 1 }),
  );
  row(
    "the root's syntax decides",
    [{}, { x: null }, { x: 0 }, { x: 0 }, { x: 0 }],
    column("HoldsTwo", "leaf", delimited(1)),
  );
  row("an edition's field with presence", [OMITTED, null, null, 0, null], column("Edition", "explicit"));
  row("an edition's field without", [OMITTED, null, 0, 0, 0], column("Edition", "implicit"));
  row("an extension", [1, OMITTED, OMITTED, OMITTED, OMITTED], column("Two", "[more]", varint(100, 1)));
});

describe("options for absent values", () => {
  const emit = { "emit.default.values": true };
  row("emit.default.values prints a plain zero", [0, 0, 0, 0, 0], column("Three", "plain", EMPTY, emit));
  row(
    "emit.default.values leaves presence alone",
    [OMITTED, null, 0, 0, 0],
    column("Three", "maybe", EMPTY, emit),
  );
  row("emit.default.values and arrays", [[], [], null, [], []], column("Three", "list", EMPTY, emit));
  row("emit.default.values writes a zero", Array(5).fill("0800"), written({ plain: 0 }, emit));

  test.each(["flink", "feathub"])("protobuf.read-default-values leaves nothing null: %s", async (dialect) => {
    const options = { dialect, "protobuf.read-default-values": true };
    expect((await decode(EMPTY, { message: "Two", ...options })).text).toBe(
      '{"declared":10,"bare":0,"leaf":{"x":0},"list":[],"map":{}}',
    );
    expect((await decode(EMPTY, options)).json).toMatchObject({ inner: { x: 0 }, list: [], map: {} });
  });

  test("pb.ignore-default-values nulls absent proto2 fields only", async () => {
    const options = { dialect: "flink-pb", "pb.ignore-default-values": true };
    expect((await decode(varint(1, 88), { message: "Pair", dialect: "flink-pb" })).text).toBe(
      '{"a":88,"b":100}',
    );
    expect((await decode(varint(1, 88), { message: "Pair", ...options })).text).toBe('{"a":88,"b":null}');
    expect((await decode(EMPTY, options)).json).toMatchObject({ maybe: 0, inner: { x: 0 } });
  });

  test("declared defaults of every type", async () => {
    expect((await decode(EMPTY, { message: "Defaults", dialect: "flink-pb" })).text).toBe(
      '{"f":0.1,"d":"-Infinity","s":"é\\"","b":"/yciCg==","size":"LARGE","unset":"SMALL","u":-1,"yes":true}',
    );
  });

  test("in a row of defaults, a type that is already on the path is null", async () => {
    expect((await decode(delimited(1, "a"), { message: "Node", dialect: "flink-pb" })).json).toEqual({
      tag: "a",
      next: { tag: "", next: null },
    });
  });
});

describe.each(ROW_DIALECTS)("what rows share: %s", (dialect) => {
  const bytesOf = async (json: unknown, options: Query = {}) =>
    (await encode(json, { dialect, ...options })).bytes;

  test("every column, in declaration order", async () => {
    const { json } = await decode(concat(varint(8, 1), varint(1, 1)), { dialect });
    expect(Object.keys(json)).toEqual(["plain", "maybe", "first", "second", "inner", "list", "map", "color"]);
  });

  test("unsigned integers wrap, unless upcast, and encode takes either spelling", async () => {
    const payload = concat(
      varint(1, 2 ** 32 - 1),
      varint(2, -1),
      hex("1d ffffffff 21 ffffffffffffffff"),
      delimited(5, varint(1, 2 ** 32 - 1), varint(2, 1)),
    );
    const wrapped = '{"a":-1,"b":-1,"c":-1,"d":-1,"e":{"-1":true}}';
    const upcast = '{"a":4294967295,"b":18446744073709551615,"c":-1,"d":-1,"e":{"4294967295":true}}';
    expect((await decode(payload, { message: "Unsigned", dialect })).text).toBe(wrapped);
    expect((await decode(payload, { message: "Unsigned", dialect, "upcast.unsigned.ints": true })).text).toBe(
      upcast,
    );
    for (const json of [wrapped, upcast]) {
      expect(await bytesOf(json, { message: "Unsigned" })).toEqual(payload);
    }
  });

  test("wrappers are structs, or scalars whose zero is zero", async () => {
    const options = { message: "Known", dialect, "unwrap.primitive.wrapper.types": true };
    expect((await decode(delimited(1, varint(1, 5)), { message: "Known", dialect })).json.count).toEqual({
      value: 5,
    });
    expect((await decode(delimited(1), options)).json.count).toBe(0);
    expect(await bytesOf({ count: 5 }, options)).toEqual(delimited(1, varint(1, 5)));
  });

  test("an Any is a struct, or a string of ProtoJSON with declared names", async () => {
    const url = "type.googleapis.com/Held";
    const held = concat(varint(1, 5), delimited(2, 'é"'));
    const payload = delimited(2, delimited(1, url), delimited(2, held));
    const options = { message: "Known", dialect, "convert.any.fields.to.json": true };
    const any = JSON.stringify({ "@type": url, big_number: "5", text: 'é"' });
    expect((await decode(payload, { message: "Known", dialect })).json.any).toEqual({
      type_url: url,
      value: held.toString("base64"),
    });
    expect((await decode(payload, options)).json.any).toBe(any);
    expect(await bytesOf({ any }, options)).toEqual(payload);
    expect((await encode({ any: "{" }, { ...options, mode: "FAILFAST" })).json).toMatchObject({
      code: "INVALID_VALUE",
      path: "any",
      offset: 7,
    });
  });

  test("null is unset, a null row is 204, and anything else must be an object", async () => {
    expect(await bytesOf({ plain: null, inner: null, list: null, map: null })).toEqual(EMPTY);
    expect((await encode(" null ", { dialect })).status).toBe(204);
    for (const json of ["[]", "1", '"x"']) expect(await written(json)(dialect)).toBe("NON_STRUCT_TYPE");
    expect(await written({ nope: 1 })(dialect)).toBe("UNKNOWN_FIELD");
  });

  test("the last member of a oneof wins, by the JSON or by the columns", async () => {
    const long = "x".repeat(300);
    expect(await bytesOf({ second: long, plain: 1, first: 2 })).toEqual(concat(varint(1, 1), varint(3, 2)));
    expect(await bytesOf({ first: 2, second: long })).toEqual(delimited(4, long));
    expect(await bytesOf({ first: 2, second: null })).toEqual(varint(3, 2));
    expect(await bytesOf({ first: 2, second: long }, { columns: "second,first" })).toEqual(varint(3, 2));
    expect(await bytesOf({ second: long, first: 2 }, { columns: "second,first" })).toEqual(varint(3, 2));
  });

  test("null keys and values of maps become defaults, in the order given", async () => {
    const nulls = [{ key: null, value: null }];
    const json = {
      texts: [{ key: "b", value: null }, { value: "v" }],
      inners: nulls,
      colors: nulls,
      blobs: { 1: null },
    };
    const expected = (literal: string) =>
      concat(
        delimited(1, delimited(1, "b"), delimited(2, literal)),
        delimited(
          1,
          ...[delimited(1, literal), delimited(2, "v")][dialect === "flink-pb" ? "toReversed" : "slice"](),
        ),
        delimited(2, varint(1, 0), delimited(2)),
        delimited(3, varint(1, 0), varint(2, 0)),
        delimited(4, varint(1, 1), delimited(2)),
      );
    expect(await bytesOf(json, { message: "Nulls" })).toEqual(expected(""));
    expect(await bytesOf(json, { message: "Nulls", "protobuf.write-null-string-literal": 'N"A' })).toEqual(
      expected('N"A'),
    );
  });

  test("null.elements chooses what a null in an array becomes", async () => {
    const json = { words: [null], rows: [null] };
    const options = { message: "Nulls", "protobuf.write-null-string-literal": "NULL" };
    expect(await bytesOf(json, { ...options, "null.elements": "default" })).toEqual(
      concat(delimited(5, "NULL"), delimited(6)),
    );
    expect(await bytesOf(json, { ...options, "null.elements": "drop" })).toEqual(EMPTY);
    expect(await written(json, { ...options, "null.elements": "error" })(dialect)).toBe("INVALID_VALUE");
    expect(await bytesOf({ sizes: [null] }, { message: "Sizes", "null.elements": "default" })).toEqual(
      varint(1, 5),
    );
  });

  test("an unknown enum name is refused, and UNRECOGNIZED points to enums.as.ints", async () => {
    expect(await written({ color: "BLUE" })(dialect)).toBe("INVALID_VALUE");
    expect((await encode({ color: "UNRECOGNIZED" }, { dialect, mode: "FAILFAST" })).json.hint).toContain(
      "enums.as.ints",
    );
    expect(await column("Three", "color", varint(8, 7), { "enums.as.ints": true })(dialect)).toBe(7);
  });

  test("names and int64 still apply", async () => {
    const { json } = await decode(varint(1, 5), { message: "Held", dialect, names: "json", int64: "string" });
    expect(json.bigNumber).toBe("5");
  });
});
