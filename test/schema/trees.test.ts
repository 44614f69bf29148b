/** Schemas as they lie in repositories: as a zip, a tar.gz and a mounted folder. */
import { fromBinary, toBinary } from "@bufbuild/protobuf";
import { FileDescriptorProtoSchema, FileDescriptorSetSchema } from "@bufbuild/protobuf/wkt";
import protobuf from "protobufjs";
import { describe, expect, test } from "vitest";
import { loadSchema } from "../../src/index.js";
import { classHolding } from "../fuzz/class-file.js";
import { type Files, folderOf, tarOf, zipOf } from "../support/archives.js";
import { protoc } from "../support/buf.js";
import { hex } from "../support/files.js";
import { startService } from "../support/service.js";
import { ORDER_BYTES, ORDER_JSON, SHOP_FILES } from "../support/shop.js";
import { concat, delimited, varint } from "../support/wire.js";

const service = await startService();
const upload = async (body: string | Uint8Array, query = {}) =>
  (await service.post("/schemas", query, body)).json;
const proto3 = (text: string) => `syntax = "proto3"; ${text}`;

const MONEY = proto3("package shop; message Money { int32 cents = 1; }");
const OLD_MONEY = proto3("package shop; message Money { int32 old = 1; }");
const order = (path: string, more = "") =>
  proto3(`package shop; import "${path}"; ${more} message Order { Money total = 1; }`);
const PAYLOAD = delimited(1, varint(1, 5));
const ORDER = { total: { cents: 5 } };

const TREES: [name: string, files: Files, links?: Record<string, string>][] = [
  [
    "a top folder of another name",
    { "shop-main/api/money.proto": MONEY, "shop-main/api/order.proto": order("shop/api/money.proto") },
  ],
  [
    "an import by a Go module's path",
    { "money.proto": MONEY, "cmd/order.proto": order("github.com/acme/shop/money.proto") },
  ],
  [
    "namesakes in each version's folder",
    {
      "v1/common.proto": MONEY.replace("shop", "old"),
      "v1/user.proto": proto3('package old; import "common.proto"; message User { Money m = 1; }'),
      "v2/common.proto": MONEY,
      "v2/order.proto": order("common.proto"),
    },
  ],
  [
    "copies",
    {
      "a/money.proto": MONEY,
      "vendor/a/money.proto": `// Copied.\n${MONEY}`,
      "order.proto": order("a/money.proto"),
    },
  ],
  [
    "an old copy in a hidden folder",
    {
      "r/a/money.proto": MONEY,
      "r/.history/a/money.proto": OLD_MONEY,
      "r/b/order.proto": order("a/money.proto"),
    },
  ],
  [
    "links",
    { "real/money.proto": MONEY, "order.proto": order("api/cash.proto") },
    { api: "real", "real/cash.proto": "money.proto", "dead.proto": "nowhere" },
  ],
  [
    "a jar that cannot be read, and data",
    { "money.proto": MONEY, "order.proto": order("money.proto"), "lib/x.jar": "junk", "data.pb": hex("ff") },
  ],
  [
    "imports that only options and services need",
    {
      "money.proto": MONEY,
      "order.proto": order(
        "money.proto",
        `import "gogoproto/gogo.proto"; import public "acme/rpc.proto"; import "google/protobuf/descriptor.proto";
         option (gogoproto.marshaler_all) = true; service S { rpc Get(acme.Request) returns (Order); }
         extend google.protobuf.FieldOptions { acme.Rule rule = 5000; }`,
      ),
    },
  ],
];

describe.each(TREES)("a tree with %s", (_, files, links) => {
  test.each([zipOf, tarOf])("is stored whole (%#)", async (pack) => {
    const { id, detail } = await upload(await pack(files, links));
    expect((await service.post("/decode", { schema: id, message: "Order" }, PAYLOAD)).json, detail).toEqual(
      ORDER,
    );
  });

  test("is mounted", async () => {
    const mounted = await startService({ PROTOSHIFT_SCHEMA_DIR: folderOf(files, links) });
    expect((await mounted.post("/decode", { message: "Order" }, PAYLOAD)).json).toEqual(ORDER);
  });
});

test("a tar has the id of protoc's set, and one that is cut short is refused", async () => {
  const tar = await tarOf(SHOP_FILES, {}, false);
  expect((await upload(tar)).id).toBe(await service.upload(protoc(SHOP_FILES, [])));
  expect((await upload(tar.subarray(0, -1536))).detail).toContain("archive cannot be read");
});

test("the reply lists the imports that were ignored, and what is stored compiles without them", async () => {
  const { id, ignoredImports } = await upload(zipOf(TREES[7][1]));
  expect(ignoredImports).toEqual(["acme/rpc.proto", "gogoproto/gogo.proto"]);
  const plain = {
    "money.proto": MONEY,
    "order.proto": order("money.proto", 'import "google/protobuf/descriptor.proto";'),
  };
  expect(id).toBe(await service.upload(protoc(plain, [])));
});

test("an exact path wins over a namesake beside the importer, with a warning", async () => {
  const files = {
    "common.proto": MONEY,
    "v1/common.proto": OLD_MONEY,
    "v1/order.proto": order("common.proto"),
  };
  const { id, warnings } = await upload(zipOf(files), { root: "v1/order.proto" });
  expect(warnings).toEqual([expect.stringMatching(/v1\/order\.proto.*v1\/common\.proto/)]);
  expect((await service.post("/decode", { schema: id, message: "Order" }, PAYLOAD)).json).toEqual(ORDER);
});

test("odd entry names refuse nothing", async () => {
  const { messages } = await upload(
    zipOf({ "../up/money.proto": MONEY, "C:\\dir\\order.proto": order("money.proto"), "/etc/x": "" }),
  );
  expect(messages).toEqual(["shop.Order", "shop.Money"]);
});

describe("a tree with a broken file and a clash", () => {
  const zip = zipOf({
    "repo/api/money.proto": MONEY,
    "repo/api/order.proto": order("api/money.proto"),
    "repo/old/money.proto": OLD_MONEY,
    "repo/test/broken.proto": "message Broken {",
    "repo/wrong/a.proto": proto3('import "api/money.proto"; message Wrong {\n Nope n = 1; }'),
  });

  test("is refused whole, with the way out", async () => {
    expect(await upload(zip)).toMatchObject({
      code: "INVALID_SCHEMA",
      file: "repo/test/broken.proto",
      hint: expect.stringContaining("root="),
      roots: expect.arrayContaining(["repo/api/order.proto"]),
    });
  });

  test.each([{ root: "order.proto" }, { root: "repo/api/" }, { root: "api" }, { message: "Order" }])(
    "is cut by %j",
    async (query) => {
      expect((await upload(zip, query)).messages.sort()).toEqual(["shop.Money", "shop.Order"]);
    },
  );

  test("is cut by the request's message when it is inline", async () => {
    expect(
      (
        await service.form("/decode", [
          ["descriptor", zip],
          ["message", "Order"],
          ["data", PAYLOAD],
        ])
      ).json,
    ).toEqual(ORDER);
  });

  test.each([
    [{ root: "wrong" }, { code: "INVALID_SCHEMA", file: "repo/wrong/a.proto", line: 2 }],
    [{ root: "ordr.proto" }, { code: "SCHEMA_NOT_FOUND", hint: expect.stringContaining("order.proto") }],
    [{ message: "Broken" }, { code: "INVALID_SCHEMA", file: "repo/test/broken.proto" }],
    [{ message: "Money" }, { code: "AMBIGUOUS_MESSAGE" }],
  ])("with %j, the error cites what was sent", async (query, problem) => {
    expect(await upload(zip, query)).toMatchObject(problem);
  });
});

const fileOf = (name: string, source: string) =>
  Buffer.from(
    toBinary(
      FileDescriptorProtoSchema,
      fromBinary(FileDescriptorSetSchema, protoc({ [name]: source })).file[0],
    ),
  );
const jarOf = (name: string, source: string) =>
  zipOf({ "META-INF/MANIFEST.MF": "", "A.class": classHolding(fileOf(name, source)) });

test("a zip keeps both its .proto files and its library jar", async () => {
  const { messages } = await upload(
    zipOf({ "order.proto": order("shop/money.proto"), "lib/money.jar": jarOf("shop/money.proto", MONEY) }),
  );
  expect(messages).toEqual(["shop.Order", "shop.Money"]);
});

test("a fat jar may start with a script, and hold two versions of another library", async () => {
  const [one, other] = [1, 2].map((number) =>
    jarOf("lib.proto", proto3(`message Lib { int32 n = ${number}; }`)),
  );
  const jar = zipOf({
    "A.class": classHolding(fileOf("money.proto", MONEY)),
    "lib/1.jar": one,
    "lib/2.jar": other,
  });
  expect(await upload(concat('#!/bin/sh\nexec java -jar "$0"\n', jar))).toMatchObject({
    messages: ["shop.Money"],
    warnings: [expect.stringContaining("lib.proto")],
  });
});

describe("the common types", () => {
  const source =
    proto3(`import "google/type/date.proto"; import "google/rpc/status.proto"; import "confluent/type/decimal.proto";
    message Date { google.type.Date day = 1; google.rpc.Status status = 2; confluent.type.Decimal amount = 3; }`);

  test("are built in, for fields and for an Any, and take no name from the schema", async () => {
    const { decode } = await service.converterOf(source, "Date");
    const detail = concat(
      delimited(1, "type.googleapis.com/google.rpc.ErrorInfo"),
      delimited(2, delimited(1, "WHY")),
    );
    expect(
      (
        await decode(
          concat(
            delimited(1, varint(1, 2024)),
            delimited(2, delimited(3, detail)),
            delimited(3, varint(3, 2)),
          ),
        )
      ).json,
    ).toEqual({
      day: { year: 2024 },
      status: { details: [{ "@type": "type.googleapis.com/google.rpc.ErrorInfo", reason: "WHY" }] },
      amount: { scale: 2 },
    });
    expect((await service.post("/decode", { message: "google.type.Money" }, varint(2, 1))).json).toEqual({
      units: "1",
    });
  });

  test("give way to an upload's own copy", async () => {
    const own = proto3("package google.type; message Date { int32 mine = 1; }");
    const { decode } = await service.converterOf(
      zipOf({ "a.proto": source, "vendor/google/type/date.proto": own }),
      ".Date",
    );
    expect((await decode(delimited(1, varint(1, 1)))).json).toEqual({ day: { mine: 1 } });
  });
});

const nameless = fileOf("a.proto", MONEY).subarray(2 + "a.proto".length);

test.each([
  ["one FileDescriptorProto", fileOf("a.proto", MONEY)],
  ["one without a name", nameless],
  ["one named default, in base64", concat(delimited(1, "default"), nameless).toString("base64")],
  ["a registry's reply", JSON.stringify({ id: 1, schemaType: "PROTOBUF", schema: MONEY })],
  [
    "a registry's serialized reply",
    JSON.stringify({ schemaType: "PROTOBUF", schema: nameless.toString("base64") }),
  ],
  ["text with a control byte in a comment", `// \x01\x1b[0m\n${MONEY}`],
])("%s is read", async (_, body) => {
  expect((await upload(body)).messages).toEqual(["shop.Money"]);
});

test("a file of only comments is text", async () => {
  expect(
    (
      await service.form("/schemas", [
        ["a.proto", "////////\n"],
        ["b.proto", MONEY],
      ])
    ).json.files,
  ).toEqual(["a.proto", "b.proto"]);
});

describe("a protobufjs bundle", () => {
  const bundleOf = (...sources: string[]) => {
    const root = new protobuf.Root();
    for (const source of sources) protobuf.parse(source, root);
    return JSON.stringify(root);
  };

  test("converts as its source does", async () => {
    const schema = await loadSchema(bundleOf(...Object.values(SHOP_FILES)));
    expect(schema.converter("Order").decode(ORDER_BYTES)).toBe(ORDER_JSON);
  });

  test("may have proto2, maps, oneofs, extensions and packages that use each other", async () => {
    const schema = await loadSchema(
      bundleOf(
        `syntax = "proto2"; package a; message A { required b.B b = 1; optional string s = 2 [default = "é\\""]; extensions 9; }
         message Leaf { repeated int32 n = 1; } extend A { optional int32 x = 9; }`,
        proto3(
          "package b; message B { map<string, a.Leaf> m = 1; oneof o { int32 i = 2; } optional int32 p = 3; }",
        ),
      ),
    );
    const json = '{"b":{"m":{"k":{"n":[1]}},"i":0,"p":0},"[a.x]":1}';
    const payload = concat(
      delimited(1, delimited(1, delimited(1, "k"), delimited(2, varint(1, 1))), varint(2, 0), varint(3, 0)),
      varint(9, 1),
    );
    expect(schema.converter("A").encode(json)).toEqual(payload);
    expect(JSON.parse(schema.converter("A", { dialect: "spark" }).decode(payload)).s).toBe('é"');
  });
});

test.each([
  [
    "Python",
    "# Generated by the protocol buffer compiler.\nfrom google.protobuf import descriptor as _descriptor\n",
  ],
  ["Go", "// Code generated by protoc-gen-go. DO NOT EDIT.\npackage shop\n"],
  ["Java", "package shop;\n\npublic final class Shop {}\n"],
  ["TypeScript", '// @generated by protoc-gen-es v2\nimport type { Message } from "@bufbuild/protobuf";\n'],
  ["HTML", "\n<!DOCTYPE html><html></html>"],
  ["Git LFS", "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 1\n"],
  ["Python", zipOf({ "shop_pb2.py": "" })],
  ["lite", zipOf({ "Shop.class": concat(hex("cafebabe"), "com/google/protobuf/ExtensionRegistryLite") })],
  ["AVRO", JSON.stringify({ schema: '{"type":"record"}' })],
])("%s is named as what it is", async (what, body) => {
  expect(await upload(body)).toMatchObject({ code: "INVALID_SCHEMA", detail: expect.stringContaining(what) });
});

test("a missing import is not taken for its namesake in another package", async () => {
  const files = {
    "shop/v3/money.proto": MONEY.replace("shop", "shop.v3"),
    "shop/order.proto": order("shop/v2/money.proto"),
  };
  expect(await upload(zipOf(files))).toMatchObject({
    code: "MISSING_IMPORT",
    missing: ["shop/v2/money.proto"],
  });
});

test("in a folder, .proto files come before the bundle that was made from them", async () => {
  const source = proto3("message Note { int32 page_count = 1; }");
  const folder = folderOf({ "a.proto": source, "protos.json": JSON.stringify(protobuf.parse(source).root) });
  const mounted = await startService({ PROTOSHIFT_SCHEMA_DIR: folder });
  expect((await mounted.post("/decode", { message: "Note", names: "proto" }, varint(1, 2))).json).toEqual({
    page_count: 2,
  });
});
