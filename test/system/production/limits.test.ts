/** Each limit at its default, just under and far over, on one process whose heap is capped. */
import { gzipSync } from "node:zlib";
import { zipSync } from "fflate";
import { afterEach, expect, test } from "vitest";
import { GiB, KiB, MiB } from "../../../src/common/limits.js";
import { type Answer, clientOf } from "../../support/client.js";
import { listeningAt, MAIN, startCommand, startProcess } from "../../support/command.js";
import { folderWith, hex } from "../../support/files.js";
import { concat, delimited, grpcFrame, lengthPrefixed, nested, varint } from "../../support/wire.js";

const HEAP_CAP = ["--max-old-space-size=512"];
const client = clientOf((await startCommand({}, HEAP_CAP)).url);
const { decode, encode, describe, schema } = await client.converterOf(
  `syntax = "proto3"; import "google/protobuf/field_mask.proto";
   message M { bytes blob = 1; string text = 2; M next = 3; repeated int32 a = 4; repeated int32 b = 5; map<int32, int32> map = 6; repeated M many = 7;
     google.protobuf.FieldMask mask = 8; oneof o { int32 x = 9; int32 y = 10; } double d = 11; }`,
  "M",
);
afterEach(async () => expect((await client.get("/healthz")).status).toBe(200));

const GZIP = { "content-encoding": "gzip" };
const upload = (body: string | Uint8Array) => client.post("/schemas/check", {}, body);

/** Gzip members can be joined end to end, which makes a huge body cheap to build. */
function bombOf(block: Uint8Array, bytes: number) {
  return Buffer.concat(Array(Math.floor(bytes / block.length)).fill(gzipSync(block)));
}
const BOMB = bombOf(Buffer.alloc(16 * MiB, " "), 8 * GiB);

async function expectRefused(answer: Promise<Answer>, setting: string) {
  expect((await answer).json).toMatchObject({
    status: 413,
    code: "LIMIT_EXCEEDED",
    detail: expect.stringContaining(`PROTOSHIFT_MAX_${setting}`),
  });
}

async function expectDone(answer: Promise<Answer>) {
  const { status, bytes } = await answer;
  expect(status, bytes.toString("utf8", 0, 300)).toBe(200);
}

test("a message", async () => {
  const largest = delimited(1, Buffer.alloc(32 * MiB - 5));
  expect(largest.length).toBe(32 * MiB);
  const json = (await decode(largest)).bytes;
  expect((await encode(json)).bytes.equals(largest)).toBe(true);
  await expectDone(decode(largest.toString("hex"), { encoding: "hex" }));
  await expectDone(decode(lengthPrefixed(largest), { framing: "delimited" }));

  const tooLarge = delimited(1, Buffer.alloc(32 * MiB - 4));
  await expectRefused(decode(tooLarge), "MESSAGE_BYTES");
  await expectRefused(decode(tooLarge.toString("base64"), { encoding: "base64" }), "MESSAGE_BYTES");
  await expectRefused(
    client.form("/decode", [["data", tooLarge]], { schema, message: "M" }),
    "MESSAGE_BYTES",
  );
  await expectRefused(encode({ text: "x".repeat(32 * MiB - 4) }), "MESSAGE_BYTES");
  await expectRefused(encode(concat('{"a":[', Buffer.alloc(150 * MiB, "-1,"), "1]}")), "MESSAGE_BYTES");
  await expectRefused(decode(BOMB, {}, GZIP), "MESSAGE_BYTES");
  await expectRefused(decode(BOMB, { framing: "lines" }, GZIP), "MESSAGE_BYTES");
  await expectRefused(decode(grpcFrame(BOMB, 1), { framing: "grpc" }), "MESSAGE_BYTES");
});

test("a message of the most costly shapes", async () => {
  const filled = (unit: Buffer) => Buffer.alloc(32 * MiB - 8 - ((32 * MiB - 8) % unit.length), unit);
  for (const unit of [
    concat(varint(5, 1), varint(4, 1)),
    delimited(6),
    delimited(7),
    delimited(3),
    concat(varint(9, 1), varint(10, 1)),
  ])
    await expectDone(decode(filled(unit)));
  await expectDone(decode(delimited(8, filled(delimited(1, "a_b")))));
  await expectDone(decode(filled(delimited(7, hex("08"))), { mode: "SALVAGE", report: true }));
  await expectDone(client.post("/inspect", {}, filled(varint(1, 1))));
  await expectDone(
    encode(concat('{"many":[', Buffer.alloc(140e6 / 4, '{"x":1,"y":1},'), "{}]}"), { dialect: "spark" }),
  );
  await expectDone(encode(concat('{"d":0.', Buffer.alloc(100 * MiB, "0"), "1}")));
  expect((await encode(concat('{"x":1', Buffer.alloc(100 * MiB, "0"), "}"))).json.code).toBe("INVALID_VALUE");
  expect(
    (await encode(concat('{"', Buffer.alloc(250 * MiB, "k"), '":1}'), { dialect: "spark" })).json.code,
  ).toBe("UNKNOWN_FIELD");
  expect((await encode(concat('{"blob":"', Buffer.alloc(250 * MiB, "é"), '"}'))).json.code).toBe(
    "INVALID_VALUE",
  );
});

test("one record's JSON", async () => {
  const largest = Buffer.alloc(256 * MiB, " ");
  largest.write("{}");
  await expectDone(encode(largest));
  await expectRefused(encode(concat(largest, " ")), "JSON_BYTES");
  await expectRefused(encode(BOMB, {}, GZIP), "JSON_BYTES");
  await expectRefused(client.post("/encode", {}, BOMB, GZIP), "JSON_BYTES");
  for (const start of ["[{", "{"]) {
    await expectRefused(encode(concat(gzipSync(start), BOMB), { framing: "delimited" }, GZIP), "JSON_BYTES");
  }
  await expectDone(decode(Buffer.alloc(3 * MiB, delimited(7)), { dialect: "flink" }));
  await expectRefused(decode(Buffer.alloc(32 * MiB, delimited(7)), { dialect: "flink" }), "JSON_BYTES");
});

test("a multi-record body", async () => {
  const block = lengthPrefixed(delimited(15, Buffer.alloc(MiB - 7)));
  expect(block.length).toBe(MiB);
  expect((await decode(bombOf(block, GiB), { framing: "delimited" }, GZIP)).json).toHaveLength(1024);
  await expectRefused(decode(bombOf(block, 8 * GiB), { framing: "delimited" }, GZIP), "BODY_BYTES");
  const frame = grpcFrame(gzipSync(block.subarray(3)), 1);
  await expectRefused(decode(Buffer.concat(Array(8000).fill(frame)), { framing: "grpc" }), "BODY_BYTES");
});

test("nesting", async () => {
  await expectDone(decode(nested(3, 100)));
  await expectRefused(decode(nested(3, 10_000)), "DEPTH");
  await expectRefused(decode(Buffer.alloc(30 * MiB, hex("7b"))), "DEPTH");
  await expectRefused(encode('{"next":'.repeat(1e6)), "DEPTH");
  await expectRefused(encode(`{"nope":${"[".repeat(1e7)}`, { "ignore.unknown.fields": true }), "DEPTH");
  await expectRefused(client.envelope("/encode", "[".repeat(1e7)), "DEPTH");

  const deepest = clientOf((await startCommand({ PROTOSHIFT_MAX_DEPTH: 500 })).url);
  const deep = await deepest.converterOf('syntax = "proto3"; message D { map<int32, D> m = 1; }', "D");
  const json = `${'{"m":[{"key":1,"value":'.repeat(499)}{}${"}]}".repeat(499)}`;
  await expectDone(deep.decode((await deep.encode(json, { dialect: "flink" })).bytes));
});

test("a schema", async () => {
  const messageOf = (index: number) =>
    `/* ${"A comment. ".repeat(100)} */ message M${index} { ${[1, 2, 3, 4, 5, 6, 7, 8].map((number) => `optional string field_${number} = ${number};`).join(" ")} }\n`;
  const largest = Buffer.alloc(16 * MiB, " ");
  largest.write(Array.from({ length: 12_000 }, (_, index) => messageOf(index)).join(""));
  await expectDone(upload(largest));
  await expectRefused(upload(concat(largest, " ")), "SCHEMA_BYTES");
  await expectRefused(upload(BOMB), "SCHEMA_BYTES");
  await expectRefused(client.post("/schemas", {}, BOMB, GZIP), "SCHEMA_BYTES");
  await expectRefused(
    client.form("/decode", [
      ["descriptor", largest],
      ["descriptor", " "],
    ]),
    "SCHEMA_BYTES",
  );
  await expectRefused(upload(zipSync({ "a.proto": Buffer.alloc(100 * MiB) })), "SCHEMA_BYTES");
});

test("a schema of countless tiny parts", async () => {
  const fileOf = (body: Buffer) => delimited(1, delimited(1, "a.proto"), body);
  const fields = (count: number) =>
    Array.from({ length: count }, (_, index) => `int32 f${index}=${20_000 + index};`).join("");
  await expectDone(upload(`syntax="proto3";message A{${fields(199_000)}}`));
  await expectRefused(upload(`syntax="proto3";message A{${fields(700_000)}}`), "SCHEMA_PARTS");
  await expectRefused(upload(fileOf(Buffer.alloc(16 * MiB - 100, delimited(4)))), "SCHEMA_PARTS");
  await expectRefused(upload(fileOf(Buffer.alloc(16 * MiB - 100, varint(15, 0)))), "SCHEMA_PARTS");
  await expectRefused(upload(`{"file":[${"{},".repeat(5e6)}{}]}`), "SCHEMA_PARTS");
});

test("an archive", async () => {
  const archiveOf = (count: number, bytes: number) => {
    const content = Buffer.alloc(bytes);
    return zipSync(
      {
        "a.proto": concat("message A {}"),
        ...Object.fromEntries(Array.from({ length: count }, (_, index) => [`C${index}.class`, content])),
      },
      { level: 1 },
    );
  };
  await expectDone(upload(archiveOf(19_999, 10)));
  await expectRefused(upload(archiveOf(60_000, 0)), "ARCHIVE_ENTRIES");
  await expectDone(upload(archiveOf(127, MiB)));
  const inner = archiveOf(1, 20 * MiB);
  await expectRefused(
    upload(zipSync(Object.fromEntries(Array.from({ length: 50 }, (_, index) => [`${index}.jar`, inner])))),
    "ARCHIVE_BYTES",
  );
});

test("an unrolled type", async () => {
  const doubling = (levels: number) =>
    `syntax = "proto3"; ${Array.from({ length: levels }, (_, level) => `message M${level} { M${level + 1} a = 1; M${level + 1} b = 2; }`).join("")} message M${levels} { int32 x = 1; }`;
  const query = async (levels: number) => ({
    schema: await client.upload(doubling(levels)),
    message: "M0",
    dialect: "flink-pb",
  });
  await expectDone(decode("", await query(18)));
  await expectDone(describe({ ...(await query(17)), as: "flink-ddl" }));
  await expectRefused(decode("", await query(90)), "UNROLLED_BYTES");
  await expectRefused(describe({ ...(await query(90)), as: "flink-ddl" }), "UNROLLED_BYTES");
});

test("the cache", async () => {
  const fields = Array.from({ length: 5000 }, (_, index) => `optional int32 f${index} = ${index + 1};`).join(
    "",
  );
  for (let index = 0; index < 150; index++) {
    await expectDone(
      client.envelope("/decode", {
        descriptor: `message A${index} { ${fields} }`,
        message: `A${index}`,
        data: "",
      }),
    );
  }
  expect(await client.metric("protoshift_cache_bytes")).toBeGreaterThan(150 * MiB);
  expect(await client.metric("protoshift_cache_bytes")).toBeLessThanOrEqual(200 * MiB);
});

test("requests in flight", async () => {
  const body = delimited(1, Buffer.alloc(30 * MiB));
  const statusOf = async () => {
    const reply = await fetch(`${client.url}/decode?schema=${schema}&message=M`, { method: "POST", body });
    await reply.arrayBuffer();
    return reply.status === 503 ? `503 after ${reply.headers.get("retry-after")}` : `${reply.status}`;
  };
  expect(new Set(await Promise.all(Array.from({ length: 6 }, statusOf)))).toEqual(new Set(["200"]));
  expect(new Set(await Promise.all(Array.from({ length: 40 }, statusOf)))).toEqual(
    new Set(["200", "503 after 1"]),
  );
  expect(await statusOf()).toBe("200");
});

test("the spool, and a disk that is full", async () => {
  const path = "/decode?message=StringValue&framing=delimited";
  const bodyOf = (bytes: number) =>
    Buffer.concat(Array(bytes / KiB).fill(lengthPrefixed(delimited(1, "x".repeat(KiB - 5)))));
  const small = clientOf((await startCommand({ PROTOSHIFT_MAX_SPOOL_BYTES: "20MiB" }, HEAP_CAP)).url);
  await expectDone(small.post(path, {}, bodyOf(20 * MiB)));
  await expectRefused(small.post(path, {}, bodyOf(200 * MiB)), "SPOOL_BYTES");

  // The kernel then refuses to let a file grow past a few megabytes.
  const env = { PORT: 0, PROTOSHIFT_DATA_DIR: folderWith() };
  const full = clientOf(
    (
      await listeningAt(
        startProcess("sh", ["-c", 'ulimit -f 8192; exec "$0" "$1"', process.execPath, MAIN], { env }),
      )
    ).url,
  );
  expect(await full.post(path, {}, bodyOf(20 * MiB))).toMatchObject({
    status: 503,
    json: { code: "OVERLOADED", detail: expect.stringContaining("disk is full") },
  });
  await expectDone(full.post(path, {}, bodyOf(2 * MiB)));
  expect(await full.metric("protoshift_spool_bytes")).toBe(0);
});
