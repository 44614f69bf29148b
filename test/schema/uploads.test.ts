import { createHash } from "node:crypto";
import { gzipSync } from "node:zlib";
import { clearField, fromBinary, toBinary } from "@bufbuild/protobuf";
import {
  FieldDescriptorProtoSchema,
  type FileDescriptorSet,
  FileDescriptorSetSchema,
} from "@bufbuild/protobuf/wkt";
import { zipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { bufBuild, protoc } from "../support/buf.js";
import type { Answer } from "../support/client.js";
import { hex } from "../support/files.js";
import { startService } from "../support/service.js";
import { ORDER_BYTES, ORDER_JSON, SAVED_AS, SHOP_FILES } from "../support/shop.js";

const service = await startService();
const [[, MONEY], [, ORDER]] = Object.entries(SHOP_FILES);
const set = protoc(SHOP_FILES, []);
const id = createHash("sha256").update(set).digest("hex");

const zipOf = (files: Record<string, string | Uint8Array>, folder = "") =>
  zipSync(
    Object.fromEntries(Object.entries(files).map(([name, content]) => [folder + name, Buffer.from(content)])),
  );
const upload = (body: string | Uint8Array) => service.post("/schemas", {}, body);
const uploadFiles = (...files: [string, string][]) =>
  service.form(
    "/schemas",
    files.map((file) => ["file", file]),
  );

function edited(edit: (parsed: FileDescriptorSet) => unknown) {
  const parsed = fromBinary(FileDescriptorSetSchema, set);
  edit(parsed);
  return toBinary(FileDescriptorSetSchema, parsed);
}

async function expectOrderConverts({ json }: Answer) {
  expect(json.id, JSON.stringify(json)).toBeDefined();
  expect((await service.post("/decode", { schema: json.id, message: "Order" }, ORDER_BYTES)).text).toBe(
    ORDER_JSON,
  );
}

describe("every spelling of the same files has the id of protoc's set", () => {
  const image = (format: string) => bufBuild(SHOP_FILES, `-#format=${format}`, ["--exclude-imports"]);
  test.each<[string, () => string | Uint8Array]>([
    ["the set", () => set],
    ["with source info", () => protoc(SHOP_FILES, ["--include_source_info"])],
    ["in another order, with duplicates", () => edited(({ file }) => file.reverse().push(file[0]))],
    ["a buf image", () => image("binpb")],
    ["a buf image in JSON", () => image("json")],
    ["gzipped", () => gzipSync(set)],
    ["in base64 with line breaks", () => set.toString("base64").replace(/.{76}/g, "$&\r\n")],
    ["gzipped, in URL-safe base64", () => gzipSync(image("json")).toString("base64url")],
    ["a zip of .proto files", () => zipOf(SHOP_FILES)],
    [
      "a zip with an added folder and macOS's litter",
      () => zipOf({ ...SHOP_FILES, "README.md": "x", "__MACOSX/acme/._a.proto": "\0" }, "repo-main/proto/"),
    ],
    ["a zip of the set", () => zipOf({ "shop.desc": set })],
    ...SAVED_AS.map(([name, save]): [string, () => Uint8Array] => [
      `JSON saved as ${name}`,
      () => save(image("json").toString()),
    ]),
    ...SAVED_AS.map(([name, save]): [string, () => Uint8Array] => [
      `.proto files saved as ${name}`,
      () => zipOf(Object.fromEntries(Object.entries(SHOP_FILES).map(([path, text]) => [path, save(text)]))),
    ]),
  ])("%s", async (_, bodyOf) => {
    const body = Buffer.from(bodyOf());
    expect((await upload(body)).json).toEqual({
      id,
      files: Object.keys(SHOP_FILES),
      messages: ["acme.common.Money", "acme.shop.Order", "acme.shop.Order.Line"],
    });
    expect(
      (
        await service.form("/decode", [
          ["descriptor", body],
          ["message", "Order"],
          ["data", ORDER_BYTES],
        ])
      ).text,
    ).toBe(ORDER_JSON);
    const envelope = {
      descriptor: body.toString("base64"),
      message: "Order",
      data: ORDER_BYTES.toString("base64"),
    };
    expect((await service.envelope("/decode", envelope)).text).toBe(ORDER_JSON);
  });
});

test("ids are pinned", async () => {
  // The SHA-256 of `protoc -o` for each file; a change here would orphan what users have stored.
  const pinned = {
    'syntax = "proto3"; message A { optional string b_c = 1; map<int32, A> d = 2; }':
      "7ac09adaa0803f574e88e79b3385794b514601b52edffcc36efe29188cbff8b9",
    "package p; message A { optional sint64 b = 1 [default = -5]; optional group C = 2 {} extensions 9 to max; } extend A { repeated E e = 9 [packed = true]; } enum E { X = 1; }":
      "af5636dec172a3318a7fa24a60efbb84f4f196e2dad6d6550b53da0d321d7aea",
    'edition = "2023"; option features.field_presence = IMPLICIT; option java_package = "q"; message A { reserved 2, 4 to 6; oneof o { bytes b = 1; } } service S { rpc M(A) returns (stream A); }':
      "d5c28313cc195e6ba80259005e632784c1406ee1500f481961ee26d7c4788822",
  };
  for (const [source, pin] of Object.entries(pinned)) {
    expect((await upload(source)).json.id).toBe(pin);
    expect((await upload(protoc({ "schema.proto": source }))).json.id).toBe(pin);
  }
});

describe("loading is tolerant of", () => {
  const fieldsOf = ({ file }: FileDescriptorSet) => file[1].messageType[0].field;
  const clear = (name: "jsonName" | "type") => (parsed: FileDescriptorSet) =>
    fieldsOf(parsed)
      .slice(name === "type" ? 1 : 0)
      .map((field) => clearField(field, FieldDescriptorProtoSchema.field[name]));

  test.each<[string, (parsed: FileDescriptorSet) => unknown]>([
    ["relative type names", (parsed) => Object.assign(fieldsOf(parsed)[1], { typeName: "common.Money" })],
    ["no json_name", clear("jsonName")],
    ["no type beside a type name", clear("type")],
    ["a well-known type that is not imported", ({ file }) => file[1].dependency.pop()],
  ])("%s", async (_, edit) => {
    await expectOrderConverts(await upload(edited(edit)));
  });

  test("Google's files being included", async () => {
    await expectOrderConverts(await upload(protoc(SHOP_FILES)));
  });

  test("comments in a legacy code page", async () => {
    expect(
      (await upload(Buffer.from('// caf\xe9\nsyntax = "proto3"; message A {}', "latin1"))).json.messages,
    ).toEqual(["A"]);
  });

  test("a set and .proto text together", async () => {
    const money = protoc({ "acme/common/money.proto": MONEY });
    await expectOrderConverts(
      await service.form("/schemas", [
        ["a", money],
        ["b", ["order.proto", ORDER]],
      ]),
    );
  });
});

describe("imports are matched", () => {
  const other = 'syntax = "proto3"; package other; message Money {}';

  test("when the upload lost its folders", async () => {
    await expectOrderConverts(await uploadFiles(["order.proto", ORDER], ["money.proto", MONEY]));
  });

  test("by their package, when two files have one name", async () => {
    const both = `${ORDER}import "other/money.proto";`;
    await expectOrderConverts(
      await uploadFiles(["order.proto", both], ["money.proto", other], ["money.proto", MONEY]),
    );
  });

  test("by the names of the parts", async () => {
    expect((await service.form("/schemas", Object.entries(SHOP_FILES))).json.id).toBe(id);
  });

  test("but not when that is ambiguous", async () => {
    const answer = await uploadFiles(
      ["order.proto", ORDER],
      ["v1/acme/common/money.proto", MONEY],
      ["v2/acme/common/money.proto", MONEY.replace("cents", "units")],
    );
    expect(answer.json).toMatchObject({
      code: "INVALID_SCHEMA",
      detail: expect.stringMatching(/ambiguous.*v1.*v2/),
    });
  });

  test("and a file of the user's is not taken for Google's", async () => {
    await expectOrderConverts(
      await uploadFiles(["order.proto", ORDER], ["money.proto", MONEY], ["timestamp.proto", other]),
    );
  });
});

test("every missing import is listed, with the remedy", async () => {
  const { json } = await upload(
    'import "b/two.proto"; import "google/protobuf/any.proto"; import "a/one.proto"; message A { optional One b = 1; }',
  );
  expect(json).toMatchObject({
    status: 422,
    code: "MISSING_IMPORT",
    missing: ["a/one.proto", "b/two.proto"],
  });
  expect(json.detail).toMatch(/A\.b .*"One".*a\/one.proto.*b\/two.proto.*--include_imports/);
  expect((await upload(protoc(SHOP_FILES, [], ["acme/shop/order.proto"]))).json.missing).toEqual([
    "acme/common/money.proto",
  ]);
});

describe("a bad schema is refused with its cause, and nothing is stored", async () => {
  const empty = await startService();
  const order = ({ file }: FileDescriptorSet) => file[1].messageType[0];
  const withField = (change: object) => edited((parsed) => Object.assign(order(parsed).field[1], change));
  const damagedZip = Buffer.from(zipSync({ "a.proto": [Buffer.from("message A {}"), { level: 0 }] }));
  damagedZip[damagedZip.indexOf("A {}")] = 0x42;

  test.each<[string | Uint8Array, string]>([
    ["", "no Protobuf definitions"],
    ["{}", "no Protobuf definitions"],
    ['{"file":', "JSON"],
    [hex("08 01 02 ff"), "FileDescriptorSet"],
    [set.subarray(0, 50), "not a whole FileDescriptorSet"],
    [gzipSync(set).subarray(0, 50), "gzip"],
    [zipOf(SHOP_FILES).subarray(0, 200), "archive"],
    [damagedZip, "a.proto is damaged"],
    [zipOf({ "a.txt": "x" }), "no Protobuf definitions"],
    [withField({ number: 1 }), "has the number 1, as order_id does"],
    [withField({ number: 0 }), "outside 1 to"],
    [withField({ number: 19_000 }), "Protobuf reserves"],
    [withField({ name: "a b" }), "not a valid name"],
    [withField({ name: "order_id" }), "defined twice"],
    [withField({ jsonName: "orderId" }), "JSON name"],
    [withField({ typeName: ".acme.Nope" }), "not defined"],
    [withField({ type: 14 }), "needs an enum"],
    [withField({ oneofIndex: 3 }), "does not exist"],
    [withField({ label: 2 }), "proto3 does not allow"],
    [
      edited((parsed) =>
        Object.assign(order(parsed).nestedType[0], {
          options: { $typeName: "google.protobuf.MessageOptions", mapEntry: true, uninterpretedOption: [] },
        }),
      ),
      "map entry",
    ],
    [edited(({ file }) => file[0].dependency.push(file[1].name)), "cycle"],
    [edited(({ file }) => file[1].dependency.shift()), "does not import"],
    [edited(({ file }) => Object.assign(file[1], { name: file[0].name })), "two different files"],
    [edited(({ file }) => Object.assign(file[0], { syntax: "proto4" })), "proto4"],
    [edited(({ file }) => file[0].messageType.push(file[0].messageType[0])), "already defined"],
  ])("case %#", async (body, cause) => {
    const { json } = await empty.post("/schemas", {}, body);
    expect(json).toMatchObject({ status: 422, code: "INVALID_SCHEMA" });
    expect(`${json.detail} ${json.hint}`).toContain(cause);
    expect((await empty.get("/schemas")).json.schemas).toEqual([]);
  });
});
