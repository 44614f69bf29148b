import { spawn } from "node:child_process";
import { once } from "node:events";
import { text } from "node:stream/consumers";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { loadSchema, loadSchemaAt, loadTree, loadTreeAt, type Summary } from "../src/index.js";
import { zipOf } from "./support/archives.js";
import { MAIN, runCommand } from "./support/command.js";
import { folderWith } from "./support/files.js";
import { startService } from "./support/service.js";
import { concat, delimited, lengthPrefixed, varint } from "./support/wire.js";

const SOURCE = `syntax = "proto3"; package shop;
  message Order { int64 id = 1; string note = 2; repeated Item items = 3; }
  message Twin { int64 key = 1; string text = 2; repeated Item parts = 3; }
  message Flag { bool on = 1; string note = 2; repeated Item items = 3; }
  message Blob { int64 id = 1; bytes note = 2; repeated bytes items = 3; }
  message Item { string sku = 1; int32 count = 2; }
  message Deep { Item note = 2; }
  service Shop { rpc Find(Item) returns (Order); }`;
const ORDER = concat(varint(1, 150), delimited(2, "a gift"), delimited(3, delimited(1, "A-1"), varint(2, 3)));
const service = await startService();
const schema = await service.upload(zipOf({ "shop.proto": SOURCE }));
const cwd = folderWith({
  "shop.proto": SOURCE,
  "order.bin": ORDER,
  "one.proto": "message One { optional int32 n = 1; }",
});
const run = (command: string, input: string | Buffer, ...args: string[]) =>
  runCommand([command, "-s", "shop.proto", ...args], input, cwd);

test("the service, the command and the library rank the messages and find the layers", async () => {
  const payload = gzipSync(lengthPrefixed(ORDER, ORDER)).toString("base64");
  const { candidates } = (await service.post("/identify", { schema }, payload)).json;
  expect(candidates.slice(0, 2)).toEqual(
    ["shop.Order", "shop.Twin"].map((message) => ({
      message,
      file: "shop.proto",
      rank: 1,
      options: { encoding: "base64", compression: "gzip", framing: "delimited" },
      evidence: { fitting: 10, unknown: 0, odd: 0 },
    })),
  );
  expect(candidates[2].rank).toBe(3);
  expect(candidates.map(({ message }) => message)).not.toContain("shop.Deep");
  expect(JSON.parse((await run("identify", payload)).text)).toEqual({ candidates });
  expect((await loadSchema({ "shop.proto": SOURCE })).identify(payload)).toEqual({ candidates });
});

test("without a message, decode refuses and names the best", async () => {
  const hint = "fits best: shop.Order, shop.Twin";
  expect((await service.post("/decode", { schema }, ORDER)).json).toMatchObject({
    status: 400,
    hint: expect.stringContaining(hint),
  });
  expect(await run("decode", "", "order.bin")).toMatchObject({
    status: 2,
    text: "",
    errors: expect.stringContaining(hint),
  });
  expect((await run("decode", ORDER)).errors).toContain(hint);
  const { decode } = (await loadSchema(SOURCE)).converter(undefined);
  expect(() => decode(ORDER)).toThrow(expect.objectContaining({ hint: expect.stringContaining(hint) }));
});

test("a pipe that stays open does not keep that refusal waiting", async () => {
  const child = spawn(process.execPath, [MAIN, "decode", "-s", "shop.proto"], { cwd });
  child.stdin.write(ORDER);
  const [errors, [status]] = await Promise.all([text(child.stderr), once(child, "exit")]);
  expect([status, errors]).toEqual([2, expect.stringContaining("The message is not named.")]);
});

test.each([
  ["one message", ORDER, {}],
  ["a few records", gzipSync(lengthPrefixed(ORDER, ORDER)), { framing: "delimited", compression: "gzip" }],
  ["a stream", lengthPrefixed(...Array(70_000).fill(ORDER)), { framing: "delimited" }],
] as const)("a result of mostly unknown fields names better messages: %s", async (_, payload, options) => {
  const warning = /Most of the fields are unknown.*fits best: shop\.Order, shop\.Twin/s;
  const reply = await service.post("/decode", { schema, message: "Item", ...options }, payload);
  expect([reply.status, reply.headers["protoshift-warning"]]).toEqual([200, expect.stringMatching(warning)]);
  const flags = Object.entries(options).map(([key, value]) => `--${key}=${value}`);
  expect((await run("decode", payload, "-m", "Item", ...flags)).errors).toMatch(warning);
  const summaries: Summary[] = [];
  (await loadSchema(SOURCE))
    .converter("Item", options)
    .decode(payload, { onSummary: (summary) => summaries.push(summary) });
  expect(summaries[0].warnings?.join()).toMatch(warning);
});

test("a few unknown fields, or fields that are no columns, get no warning", async () => {
  for (const columns of [undefined, "id"]) {
    const { headers } = await service.post(
      "/decode",
      { schema, message: "Order", columns },
      concat(ORDER, varint(8, 1), varint(9, 1)),
    );
    expect([headers["protoshift-unknown-fields"], headers["protoshift-warning"]]).toEqual(["2", undefined]);
  }
});

test("a schema of one message needs no name, and a method names its types", async () => {
  expect((await runCommand(["decode", "-s", "one.proto"], varint(1, 7), cwd)).text).toBe('{"n":7}\n');
  expect(
    (await service.post("/decode", { schema, message: "/shop.Shop/Find:response" }, ORDER)).json.id,
  ).toBe("150");
  expect((await run("encode", '{"sku":"A"}', "-m", "shop.Shop/Find:request")).bytes).toEqual(
    delimited(1, "A"),
  );
  expect((await run("encode", "{}", "-m", "shop.Shop/Fnd:request")).errors).toContain("/shop.Shop/Find");
  expect((await run("messages", "")).text).toMatch(
    /^shop\.Order\n.*^\/shop\.Shop\/Find:request {2}shop\.Item\n/ms,
  );
});

/** As repositories are: a broken file, a missing import, and two versions of one message. */
const TREE = {
  "v1/shop.proto": 'syntax = "proto3"; package shop; message Order { string id = 1; }',
  "v2/shop.proto": SOURCE,
  "api/stock.proto": `syntax = "proto3"; package api; import "api/types.proto";
    service Stock { rpc Count(Query) returns (stream Level); }`,
  "api/types.proto":
    'syntax = "proto3"; package api; message Query { string sku = 1; } message Level { int32 n = 1; }',
  "draft.proto": "message {",
  "lacking.proto": 'import "gone.proto"; message Lacking { optional Gone gone = 7; }',
};
const repository = folderWith(TREE);
const withFolder = await startService({ PROTOSHIFT_SCHEMA_DIR: repository });
const inline = (route: string, ...parts: [string, string | Buffer][]) =>
  service.form(route, [["descriptor", ["all.zip", zipOf(TREE)]], ...parts]);

test("a tree that does not compile as a whole is looked through, wherever it is", async () => {
  const { candidates } = (await inline("/identify", ["data", ORDER])).json;
  expect(candidates[0]).toMatchObject({ message: "shop.Order", file: "v2/shop.proto", rank: 1 });
  expect(candidates.filter(({ message }) => message === "shop.Order")).toHaveLength(1);
  expect([
    (await withFolder.post("/identify", {}, ORDER)).json,
    JSON.parse((await runCommand(["identify", "-s", repository], ORDER)).text),
    (await loadTree(TREE)).identify(ORDER),
    (await loadTreeAt(repository)).identify(ORDER),
  ]).toEqual(Array(4).fill({ candidates }));
  const decoded = await inline(
    "/decode",
    ["message", "shop.Order"],
    ["root", candidates[0].file],
    ["data", ORDER],
  );
  expect(decoded.json.note).toBe("a gift");
});

test("its messages and methods are listed, with what is left out", async () => {
  const contents = (await inline("/messages")).json;
  expect(contents.messages.filter(({ name }) => /Order|Lacking/.test(name))).toEqual([
    { name: "shop.Order", file: "v1/shop.proto" },
    { name: "shop.Order", file: "v2/shop.proto" },
  ]);
  expect(contents.methods).toContainEqual({
    name: "/api.Stock/Count",
    request: "api.Query",
    response: "api.Level",
  });
  expect(contents.warnings.join()).toMatch(/left out: 1\..*draft\.proto.*gone\.proto/);
  expect((await withFolder.get("/messages")).json.messages).toEqual(
    expect.arrayContaining(contents.messages),
  );
  expect(await runCommand(["messages", "-s", repository])).toMatchObject({
    status: 0,
    text: expect.stringContaining("/api.Stock/Count:response  api.Level"),
    errors: expect.stringContaining("draft.proto"),
  });
  expect((await service.form("/messages", [["descriptor", TREE["draft.proto"]]])).json.code).toBe(
    "INVALID_SCHEMA",
  );
});

test("in a tree too, a missing message gets the best as a hint", async () => {
  const hints = [
    (await inline("/decode", ["data", ORDER])).json.hint,
    (await withFolder.form("/decode", [["data", ORDER]])).json.hint,
    (await runCommand(["decode", "-s", repository, "order.bin"], "", cwd)).errors,
  ];
  expect(hints).toEqual(Array(3).fill(expect.stringContaining("fits best: shop.Order")));
});

test("of two versions of a message, the hint names the file that fits, and root chooses it", async () => {
  const hint = "fits best: shop.Order in v2/shop.proto";
  const decode = (query: object) => withFolder.post("/decode", { message: "Order", ...query }, ORDER);
  expect((await decode({})).json).toMatchObject({
    code: "AMBIGUOUS_MESSAGE",
    candidates: ["shop.Order in v1/shop.proto", "shop.Order in v2/shop.proto"],
    hint: expect.stringContaining(hint),
  });
  expect((await decode({ root: "v2/shop.proto" })).json.id).toBe("150");
  expect((await decode({ root: "api/stock.proto" })).json.code).toBe("AMBIGUOUS_MESSAGE");
  const { errors } = await runCommand(["decode", "-s", repository, "-m", "Order"], ORDER);
  expect(errors).toMatch(new RegExp(`${hint}.*--root FILE`));
});

test("in a tree too, a method names its types", async () => {
  const [message, level] = ["/api.Stock/Count:response", varint(1, 7)];
  const stored = (await service.post("/schemas", { message }, zipOf(TREE))).json.id;
  expect([
    (await inline("/decode", ["message", message], ["data", level])).text,
    (await service.post("/decode", { schema: stored, message }, level)).text,
    (await withFolder.post("/decode", { message }, level)).text,
    (await runCommand(["decode", "-s", repository, "-m", message], level)).text.trim(),
    (await loadSchemaAt(repository, { message })).converter(message).decode(level),
  ]).toEqual(Array(5).fill('{"n":7}'));
  expect(
    (await withFolder.post("/decode", { message: "/api.Stock/Cont:request" }, level)).json,
  ).toMatchObject({
    code: "MESSAGE_NOT_FOUND",
    hint: expect.stringContaining("/api.Stock/Count"),
  });
});

test("versions of a message that fit alike are equals, however many fields they have left over", async () => {
  const version = (name: string, more: string) =>
    `syntax = "proto3"; package ${name}; message Order { int64 id = 1; string note = 2; ${more} }`;
  const versions = await loadSchema({
    "v1.proto": version("v1", ""),
    "v2.proto": version("v2", "bool rush = 9;"),
  });
  const { candidates } = versions.identify(concat(varint(1, 150), delimited(2, "a gift")));
  expect(candidates.map(({ message, rank }) => `${rank} ${message}`)).toEqual(["1 v1.Order", "1 v2.Order"]);
});
