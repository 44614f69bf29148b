import { mkdirSync, renameSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { protoc } from "../support/buf.js";
import { eventually } from "../support/command.js";
import { folderWith, hex } from "../support/files.js";
import { startService } from "../support/service.js";
import { ORDER_BYTES, ORDER_JSON, SHOP_FILES } from "../support/shop.js";
import { concat, delimited, varint } from "../support/wire.js";

const sourceOf = (field: string) => `syntax = "proto3"; package p; message Thing { int32 ${field} = 1; }`;

const outer = folderWith({
  "secret.proto": "package p; message Secret {} message Thing {}",
  "schemas/README": "# Our schemas",
  "schemas/LICENSE": "Apache License",
  "schemas/broken.proto": "message {",
  "schemas/sneaky.proto": 'import "../secret.proto"; message Sneaky { optional p.Secret secret = 1; }',
  "schemas/sets/shop.desc.gz": gzipSync(protoc(SHOP_FILES)),
  "schemas/v1.proto": sourceOf("one"),
  "schemas/v2.proto": sourceOf("two"),
  ...Object.fromEntries(Object.entries(SHOP_FILES).map(([name, text]) => [`schemas/src/${name}`, text])),
});
const root = join(outer, "schemas");
symlinkSync("../secret.proto", join(root, "link.proto"));
symlinkSync("..", join(root, "up"));
symlinkSync("..", join(root, "sets/loop"));
const service = await startService({ PROTOSHIFT_SCHEMA_DIR: root });

test.each([
  { descFilePath: "sets/shop.desc.gz", messageName: "Order" },
  { schema: join(root, "sets/shop.desc.gz"), message: "Order" },
  {
    "protobuf.jar_path": "./src/acme/shop/order.proto",
    "protobuf.class_name": "com.acme.shop.OrderOuterClass$Order",
  },
  { message: "Order" },
  { "protobuf.message-class-name": "com.acme.shop.OrderOuterClass$Order", schema: "" },
])("%j is found", async (query) => {
  expect((await service.post("/decode", query, ORDER_BYTES)).text).toBe(ORDER_JSON);
});

test.each([
  "../secret.proto",
  join(outer, "secret.proto"),
  "link.proto",
  "up/secret.proto",
  "sets",
  "v1.proto\0",
])("%j is not opened", async (schema) => {
  expect((await service.post("/decode", { schema, message: "Thing" }, "")).json.code).toBe(
    "SCHEMA_NOT_FOUND",
  );
});

test("an import does not lead outside either", async () => {
  expect((await service.post("/decode", { schema: "sneaky.proto", message: "Thing" }, "")).json.code).toBe(
    "MISSING_IMPORT",
  );
});

test("different definitions of one message are ambiguous", async () => {
  const { json } = await service.post("/decode", { message: "Thing" }, "");
  expect(json).toMatchObject({
    code: "AMBIGUOUS_MESSAGE",
    candidates: ["p.Thing in v1.proto", "p.Thing in v2.proto"],
  });
});

test("a message that is not found names the files that did not load", async () => {
  const { json } = await service.post("/decode", { message: "Ordr" }, "");
  expect(json).toMatchObject({
    code: "MESSAGE_NOT_FOUND",
    hint: expect.stringMatching(/acme\.shop\.Order.* 1 of the files did not load\. broken\.proto:1/),
  });
});

test("a ConfigMap is read through its links, and its updates are seen", async () => {
  const mount = folderWith();
  const publish = (version: string, files: Record<string, string>) => {
    mkdirSync(join(mount, `..${version}`));
    for (const [name, text] of Object.entries(files)) writeFileSync(join(mount, `..${version}`, name), text);
    symlinkSync(`..${version}`, join(mount, "..data_tmp"));
    renameSync(join(mount, "..data_tmp"), join(mount, "..data"));
  };
  publish("2024_01", { "thing.proto": sourceOf("old") });
  symlinkSync("..data/thing.proto", join(mount, "thing.proto"));
  const mounted = await startService({ PROTOSHIFT_SCHEMA_DIR: mount });
  const decode = async (query: object) =>
    (await mounted.post("/decode", { message: "Thing", ...query }, hex("0801"))).json;
  expect([await decode({}), await decode({ schema: "thing.proto" })]).toEqual([{ old: 1 }, { old: 1 }]);

  publish("2024_02", { "thing.proto": sourceOf("new") });
  rmSync(join(mount, "..2024_01"), { recursive: true });
  await eventually(async () => (await decode({})).new);
  expect(await decode({ schema: "thing.proto" })).toEqual({ new: 1 });
});

test("extensions and an Any's types are found in other files than the message", async () => {
  const base = {
    "base.proto":
      'import "google/protobuf/any.proto"; message Base { optional google.protobuf.Any any = 1; extensions 100; }',
  };
  const mounted = await startService({
    PROTOSHIFT_SCHEMA_DIR: folderWith({
      "a.binpb": protoc(base),
      "b.binpb": protoc({
        ...base,
        "more.proto": 'import "base.proto"; extend Base { optional int32 more = 100; }',
      }),
      "c.binpb": protoc({ "held.proto": "message Held { optional int32 n = 1; extensions 2; }" }),
      "text/extra.proto": 'import "held.proto"; extend Held { optional int32 extra = 2; }',
    }),
  });
  const payload = concat(
    delimited(1, delimited(1, "x/Held"), delimited(2, varint(1, 1), varint(2, 2))),
    varint(100, 3),
  );
  const json = { any: { "@type": "x/Held", n: 1, "[extra]": 2 }, "[more]": 3 };
  expect((await mounted.post("/decode", { message: "Base" }, payload)).json).toEqual(json);
  expect((await mounted.post("/encode", { message: "Base" }, JSON.stringify(json))).bytes).toEqual(payload);
});

test("a file that has just arrived is found at once", async () => {
  writeFileSync(join(root, "new.proto"), "message Newcomer {}");
  expect((await service.post("/decode", { message: "Newcomer" }, "")).status).toBe(200);
});
