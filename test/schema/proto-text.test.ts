import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { type DescMessage, fromBinary, toBinary, toJson } from "@bufbuild/protobuf";
import { FileDescriptorSetSchema } from "@bufbuild/protobuf/wkt";
import fc from "fast-check";
import { zipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { messagesOf } from "../support/arbitrary.js";
import { bufBuild, conformanceSources, protoc, registryOf } from "../support/buf.js";
import { DEPTH, SEED, sampled } from "../support/depth.js";
import { ROOT } from "../support/files.js";
import { startService } from "../support/service.js";

const service = await startService();

const uploadText = (files: Record<string, string>) =>
  service.upload(
    zipSync(Object.fromEntries(Object.entries(files).map(([name, text]) => [name, Buffer.from(text)]))),
  );

/** The descriptors as JSON, which leaves custom options out. Defaults of floats are compared by value. */
function comparable(set: Uint8Array, names: string[]) {
  const { file } = toJson(FileDescriptorSetSchema, fromBinary(FileDescriptorSetSchema, set)) as {
    file: { name: string }[];
  };
  const files = names.toSorted().map((name) => file.find((known) => known.name === name));
  return JSON.parse(JSON.stringify(files), function (key, value) {
    const isFloat = key === "defaultValue" && /FLOAT|DOUBLE/.test(this.type) && !Number.isNaN(Number(value));
    if (isFloat) return this.type === "TYPE_FLOAT" ? Math.fround(Number(value)) : Number(value);
    const isNoise =
      (key === "options" && (Object.keys(value).length === 0 || "end" in this)) ||
      (key === "syntax" && value === "proto2");
    return isNoise ? undefined : value;
  });
}

/** Uploads the text, and expects the descriptors and the conversions of the compiled set. */
async function expectSameAs(compiled: Buffer, files: Record<string, string>, messageCount: number) {
  const [fromText, fromSet] = [await uploadText(files), await service.upload(compiled)];
  const stored = (await service.get(`/schemas/${fromText}/descriptor`)).bytes;
  expect(comparable(stored, Object.keys(files))).toEqual(comparable(compiled, Object.keys(files)));

  const messages = [...registryOf(compiled)].filter(
    (type): type is DescMessage => type.kind === "message" && type.file.proto.name in files,
  );
  const finite = messages.filter(({ typeName }) => !typeName.includes("TestAllRequiredTypes"));
  for (const desc of fc.sample(fc.constantFrom(...finite), { seed: SEED, numRuns: messageCount })) {
    const [value] = fc.sample(messagesOf(desc, 2), { seed: SEED, numRuns: 1 });
    for (const dialect of ["protojson", "flink"]) {
      const [one, other] = await Promise.all(
        [fromText, fromSet].map(async (schema) => {
          const query = { schema, message: desc.typeName, dialect };
          const decoded = await service.post("/decode", query, toBinary(desc, value));
          return [decoded.status, decoded.text, (await service.post("/encode", query, decoded.bytes)).bytes];
        }),
      );
      expect(one).toEqual([200, other[1], other[2]]);
    }
  }
}

test("the conformance schemas compile as buf compiles them", async () => {
  await expectSameAs(bufBuild(conformanceSources()), conformanceSources(), 3 * DEPTH);
});

test("Google's API files compile as buf compiles them", async () => {
  const root = join(ROOT, "node_modules/google-proto-files");
  const folders = [
    "api",
    "rpc",
    "type",
    "spanner",
    "bigtable",
    "pubsub",
    "firestore",
    "logging",
    "monitoring",
    "storage",
    "cloud/bigquery",
    "cloud/dialogflow/cx/v3",
    "privacy",
  ];
  const names = new Set(
    sampled(folders, 13).flatMap((folder) =>
      readdirSync(join(root, "google", folder), { recursive: true, encoding: "utf8" })
        .filter((name) => name.endsWith(".proto"))
        .map((name) => `google/${folder}/${name}`),
    ),
  );
  const files: Record<string, string> = {};
  for (const name of names) {
    files[name] = readFileSync(join(root, name), "utf8");
    for (const [, imported] of files[name].matchAll(/^import (?:public )?"(?!google\/protobuf)(.*)";/gm)) {
      names.add(imported);
    }
  }
  expect(names.size).toBeGreaterThan(DEPTH > 1 ? 300 : 30);
  await expectSameAs(bufBuild(files), files, 8 * DEPTH);
});

test("the corners of the language compile as buf compiles them", async () => {
  const files = {
    "base.proto":
      'syntax = "proto3"; package a.b; message Base { optional int32 _x = 1; optional int32 x = 2 [json_name = "why"]; int32 X_x = 3 [json_name = "z"]; }',
    "relay.proto": "import public 'base.proto';",
    "old.proto": String.raw`package a.b.c; import "relay.proto"; import "google/protobuf/descriptor.proto";
      extend google.protobuf.FieldOptions { optional Corner custom = 5000; repeated string notes = 5001; }
      message Corner {
        optional int64/* touching */big = 1 [default = 9223372036854775807];// touching
        optional uint64 hex = 0x2 [default = 0xFFFFFFFFFFFFFFFF, (custom) = { big: 1 text: "}" part < one: 1 > }];
        optional sint32 octal = 03 [default = - 017, (notes) = "a" 'b', (a.b.c.custom).big = -1] ;
        optional string text = 4 [default = "é\303\251\u00e9\U0001F600\n" '"// /*'];
        optional bytes blob = 5 [default = "é\0\xff'\"\\"];
        optional double tiny = 6 [default = -.5e-10]; optional float none = 7 [default = nan]; optional float low = 8 [default = -inf];
        optional group Part = 9 [deprecated = true] { oneof which { int32 one = 1; group Other = 2 {} } extensions 5 to 9, 20; }
        optional b . Base __proto__ = 10; optional .a.b.Base constructor = 11; map < string , Corner > message = 12;
        optional Kind kind = 13 [default = inf];
        enum Kind { option allow_alias = true; toString = -0x10; inf = 0; max = 0; reserved 5 to max, -3; reserved "OLD"; }
        extend Part { optional group Extra = 5 { optional int32 y = 1; } }
        reserved 100 to 200; reserved "gone"; ;
      }
      service Calls { rpc Both(stream Corner) returns (stream .a.b.Base) { option deprecated = true; } rpc One(Corner) returns (Base) {} }`,
    "new.proto": `edition = "2023"; option features = { enum_type: CLOSED, utf8_validation: NONE }; import "google/protobuf/cpp_features.proto";
      message New {
        int32 a = 1 [features.field_presence = IMPLICIT]; New b = 2 [features.message_encoding = DELIMITED];
        repeated int32 c = 3 [features = { repeated_field_encoding: EXPANDED }]; map<string, string> d = 4 [features.utf8_validation = VERIFY];
        enum Open { option features.enum_type = OPEN; ZERO = 0; } reserved gone;
      }`,
  };
  await expectSameAs(bufBuild(files), files, 5 * DEPTH);
});

test("an enum value's own JSON name is kept, as protoc keeps it", async () => {
  const source = `edition = "2026"; import option "google/protobuf/json_enumvalue_options.proto";
    enum Kind { KIND_A = 0 [(pb.enumvalue.json).string = "a"]; KIND_B = 1 [(pb.enumvalue.json) = { string: "b" }]; }
    message Holder { repeated Kind kinds = 1; }`;
  for (const upload of [source, protoc({ "a.proto": source }, ["--experimental_editions"])]) {
    const { decode, encode } = await service.converterOf(upload, "Holder");
    expect((await decode((await encode({ kinds: ["a", "KIND_B"] })).bytes)).json).toEqual({
      kinds: ["a", "b"],
    });
  }
});

describe("an error gives the file and the line", () => {
  test.each([
    ["message A {\n  int32 a = 1\n}", 3, 'Expected ";"'],
    ["message A {\n  int32 a 1;\n}", 3, 'Expected "="'],
    ["/* one\ntwo */ mesage A {}", 3, '"mesage"'],
    ["message A {\n", 2, "the end of the file"],
    ["message\u00a0A {}", 2, "U+00A0"],
    ["\n/* open", 3, "comment does not end"],
    ['option java_package = "a\nb";', 2, "string does not end"],
    ['option java_package = "\\q";', 2, "not a valid escape"],
    ['option java_pakage = "a";', 2, "Did you mean java_package"],
    ["message A {\n\n  Adress b = 1;\n} message Address {}", 4, "Did you mean Address"],
    ["message A {\n  int32 a = 1;\n  int32 b = 1;\n}", 4, "number 1"],
    ["message A {\n  reserved 1;\n  int32 b = 1;\n}", 4, "reserved"],
    ["message A {\n  map<float, A> b = 1;\n}", 3, "map entry"],
    ["message A {\n  int32 b = 1 [default = 1];\n}", 3, "default"],
    ["enum E {\n  A = 1;\n}", 3, "must be 0"],
    ["enum E {\n  A = 0;\n  B = 0;\n}", 4, "allow_alias"],
    ["enum E { A = 0; }\nenum F { A = 0; }", 3, "already defined"],
    ["message A {}\nextend A { int32 b = 1; }", 3, "set aside for extensions"],
    ["message A {".repeat(40), 2, "nested"],
  ])("%j", async (text, line, cause) => {
    const source = `syntax = "proto3";\n${text}`;
    expect(() => protoc({ "bad.proto": source })).toThrow();
    const { json } = await service.form("/schemas", [
      ["file", ["dir/bad.proto", source.replaceAll("\n", "\r\n")]],
    ]);
    expect(json).toMatchObject({
      code: "INVALID_SCHEMA",
      file: "dir/bad.proto",
      line,
      detail: expect.stringContaining(`dir/bad.proto:${line}:`),
    });
    expect(`${json.detail} ${json.hint}`).toContain(cause);
  });
});
