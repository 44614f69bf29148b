import { createHash } from "node:crypto";
import { fromJson, toBinary } from "@bufbuild/protobuf";
import { FileDescriptorSetSchema } from "@bufbuild/protobuf/wkt";
import { expect, test } from "vitest";
import { protoc } from "../support/buf.js";
import { folderWith, hex } from "../support/files.js";
import { startService } from "../support/service.js";

const service = await startService();
const EDITION = 'edition = "2023";';
const PROTO3 = 'syntax = "proto3";';
const CLOSED = "enum E { option features.enum_type = CLOSED; X = 0; }";
const OLD = "package old; enum Closed { X = 0; } message Open { extensions 1 to 9; }";

test.each([
  [`${EDITION} message A { int32 a = 1 [json_name = "x"]; int32 b = 2 [json_name = "x"]; }`, "JSON name"],
  [`${EDITION} message A { int32 a_b = 1; int32 aB = 2; }`, "JSON name"],
  [`${PROTO3} message A { int32 a_b = 1 [json_name = "x"]; int32 aB = 2; }`, "JSON name"],
  [
    'message A { optional int32 a = 1 [json_name = "x"]; optional int32 b = 2 [json_name = "x"]; }',
    "JSON name",
  ],
  [`${PROTO3} message A { int32 a = 1 [json_name = "[x]"]; }`, "JSON name"],
  [`${PROTO3} message A { int32 a = 1 [json_name = "x", json_name = "y"]; }`, "twice"],
  ["message A { optional int32 a = 1 [default = 1, default = 2]; }", "twice"],
  ["message A { repeated int32 a = 1 [packed = true, packed = false]; }", "twice"],
  ['message A { extensions 1; } extend A { optional int32 a = 1 [json_name = "x"]; }', "json_name"],
  ["enum E { X = 1; } message A { map<int32, E> a = 1; }", "first value"],
  [`${PROTO3} import "old.proto"; message A { optional old.Closed a = 1; }`, "closed"],
  [`${PROTO3} import "old.proto"; extend old.Open { int32 a = 1; }`, "proto3"],
  [`${PROTO3} message A { extensions 1; }`, "proto3"],
  [`${PROTO3} message A { int32 a = 1 [features.field_presence = EXPLICIT]; }`, "only editions"],
  [`${EDITION} ${CLOSED} message A { E a = 1 [features.field_presence = IMPLICIT]; }`, "closed"],
  [`${EDITION} message A { int32 a = 1 [features.field_presence = IMPLICIT, default = 5]; }`, "no presence"],
  [`${EDITION} message A { A a = 1 [features.field_presence = IMPLICIT]; }`, "always has presence"],
  [
    `${EDITION} message A { repeated int32 a = 1 [features.field_presence = LEGACY_REQUIRED]; }`,
    "field_presence",
  ],
  [
    `${EDITION} message A { oneof o { int32 a = 1 [features.field_presence = IMPLICIT]; } }`,
    "field_presence",
  ],
  [`${EDITION} message A { option features.field_presence = IMPLICIT; }`, "field_presence"],
  [`${EDITION} option features.field_presence = LEGACY_REQUIRED;`, "required"],
  [`${EDITION} option features.enum_type = ENUM_TYPE_UNKNOWN;`, "unknown value"],
  [`${EDITION} message A { repeated int32 a = 1 [packed = false]; }`, "packed"],
  [`${EDITION} message A { repeated string a = 1 [features.repeated_field_encoding = PACKED]; }`, "packed"],
  [`${EDITION} message A { int32 a = 1 [features.repeated_field_encoding = EXPANDED]; }`, "not repeated"],
  [`${EDITION} message A { bytes a = 1 [features.utf8_validation = VERIFY]; }`, "no string"],
  [`${EDITION} message A { map<int32, A> a = 1 [features.message_encoding = DELIMITED]; }`, "no message"],
  [`${EDITION} enum E { X = 1; }`, "must be 0"],
  [`${PROTO3} message A {} /`, '"/"'],
  [`${PROTO3} message A { int32 /`, '"/"'],
])("%s is refused, as by protoc", async (source, cause) => {
  const files = { "a.proto": source, "old.proto": OLD };
  expect(() => protoc(files)).toThrow();
  const { json } = await service.form("/schemas", Object.entries(files));
  expect(json).toMatchObject({
    code: "INVALID_SCHEMA",
    file: "a.proto",
    detail: expect.stringContaining(cause),
  });
});

test.each([
  'message A { optional int32 a_b = 1; optional int32 aB = 2; optional int32 c = 3 [json_name = "aB"]; }',
  `${EDITION} option features.json_format = LEGACY_BEST_EFFORT; message A { message B { int32 a_b = 1; int32 aB = 2; } }`,
  `${EDITION} option features.field_presence = IMPLICIT; ${CLOSED} message A { repeated E a = 1; oneof o { E b = 2; } }`,
])("%s is taken, as by protoc", async (source) => {
  expect(await service.upload(source)).toBe(await service.upload(protoc({ "schema.proto": source })));
});

test("a stored schema opens although today's rules would refuse it", async () => {
  const field = (name: string, number: number) => ({
    name,
    number,
    jsonName: "x",
    type: "TYPE_INT32",
    label: "LABEL_OPTIONAL",
  });
  const file = {
    name: "a.proto",
    syntax: "editions",
    edition: "EDITION_2023",
    messageType: [{ name: "A", field: [field("a", 1), field("b", 2)] }],
  };
  const set = toBinary(FileDescriptorSetSchema, fromJson(FileDescriptorSetSchema, { file: [file] }));
  const schema = createHash("sha256").update(set).digest("hex");
  const old = await startService({ PROTOSHIFT_DATA_DIR: folderWith({ [`v1/${schema}.binpb`]: set }) });
  expect((await old.post("/decode", { schema, message: "A" }, hex("0801 1002"))).json).toEqual({
    a: 1,
    b: 2,
  });
  expect((await old.post("/schemas", {}, set)).status).toBe(422);
});
