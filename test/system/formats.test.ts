/** Each format against the bytes of another program, from Debian or from npm. */
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { Readable } from "node:stream";
import { buffer } from "node:stream/consumers";
import { inspect, promisify } from "node:util";
import { expect, test } from "vitest";
import { folderWith } from "../support/files.js";
import { randomFrom } from "../support/random.js";
import { startService } from "../support/service.js";
import { concat, delimited, varint } from "../support/wire.js";

const SOURCE = 'syntax = "proto3"; message Reading { int32 id = 1; string note = 2; bytes blob = 3; }';
const folder = folderWith({ "reading.proto": SOURCE, "package.json": "{}" });
const run = (script: string, input: Uint8Array = concat()) =>
  execFileSync("bash", ["-c", script], { input, cwd: folder, maxBuffer: 1 << 28 });
run(
  "npm install --ignore-scripts aws-kinesis-agg@4.2.8 tfrecord@0.2.0 snappystream@2.1.1 snappy@7 @connectrpc/connect@2 @bufbuild/protobuf@2",
);
const require = createRequire(join(folder, "package.json"));

const { decode, encode } = await (await startService()).converterOf(SOURCE, "Reading");

/** Every byte, and a run that dumps show as a star. Its length is odd. */
const BLOB = concat(
  Uint8Array.from({ length: 256 }, (_, byte) => byte),
  Buffer.alloc(101),
);
const VALUE = { id: 150, note: "né 'a' | \"b\"", blob: BLOB.toString("base64") };
const MESSAGE = concat(varint(1, VALUE.id), delimited(2, VALUE.note), delimited(3, BLOB));
const python = (expression: string) =>
  `python3 -c 'import sys, zlib; b = sys.stdin.buffer.read(); ${expression}'`;

test.each([
  ...[
    "xxd",
    "xxd -g1",
    "xxd -u -c 8",
    "xxd -a",
    "xxd -i",
    "hexdump",
    "hexdump -C",
    "hexdump -x",
    "od -t x1",
    "od -A x -t x1z",
    python("print(b)"),
    python("print(list(b))"),
    python("print(bytearray(b))"),
  ].map((script) => [script, { encoding: "literal" }] as const),
  ["xxd -p", { encoding: "hex" }],
  ["od -v -An -t x1", { encoding: "hex" }],
  ["base64", { encoding: "base64" }],
  ["protoc --decode=Reading reading.proto", { encoding: "text" }],
  ["gzip -9", { compression: "gzip" }],
  [python("sys.stdout.buffer.write(zlib.compress(b))"), { compression: "zlib" }],
  ["zstd -19", { compression: "zstd" }],
  ["pzstd -q", { compression: "zstd" }],
  ["gzip | base64", { encoding: "base64", compression: "gzip" }],
])("what %s writes is read, and is diagnosed", async (script, options) => {
  const payload = run(script, MESSAGE);
  expect((await decode(payload, options)).json).toEqual(VALUE);
  expect((await decode(payload)).json.fix).toEqual(options);
});

test("Node's own printing is read", async () => {
  for (const bytes of [varint(1, 150), new Uint8Array(varint(1, 150))])
    expect((await decode(inspect(bytes), { encoding: "literal" })).json).toEqual({ id: 150 });
});

test.each([
  ["protoc --encode=Reading reading.proto", { encoding: "text" }],
  ["gunzip", { compression: "gzip" }],
  [python("sys.stdout.buffer.write(zlib.decompress(b))"), { compression: "zlib" }],
  ["zstd -d", { compression: "zstd" }],
])("%s reads what is written", async (script, options) => {
  expect(run(script, (await encode(VALUE, options)).bytes)).toEqual(MESSAGE);
});

test("a large zstd stream goes both ways, and its checksum is checked", async () => {
  const random = randomFrom(1);
  const values = Array.from({ length: 5000 }, () => ({ blob: random.bytes(500).toString("hex") }));
  const query = { framing: "delimited", compression: "zstd" };
  const theirs = run("zstd -d | zstd --long=27", (await encode(values, query)).bytes);
  expect((await decode(theirs, query)).json).toEqual(values);
  theirs[theirs.length - 1] ^= 1;
  expect((await decode(theirs, query)).json.detail).toContain("checksum");
});

test("snappy, as Rust's snap writes and reads it", async () => {
  const query = { compression: "snappy" };
  const framed = await buffer(Readable.from([MESSAGE]).pipe(new (require("snappystream").SnappyStream)()));
  for (const payload of [require("snappy").compressSync(MESSAGE), framed])
    expect((await decode(payload, query)).json).toEqual(VALUE);
  expect(require("snappy").uncompressSync((await encode(VALUE, query)).bytes)).toEqual(MESSAGE);
});

test("TFRecords", async () => {
  const writer = await require("tfrecord").RecordWriter.create(join(folder, "records"));
  for (const record of [MESSAGE, MESSAGE]) await writer.writeRecord(record);
  await writer.close();
  const theirs = readFileSync(join(folder, "records"));
  expect((await decode(theirs, { framing: "tfrecord" })).json).toEqual([VALUE, VALUE]);
  expect((await encode([VALUE, VALUE], { framing: "tfrecord" })).bytes).toEqual(theirs);
});

test("a Kinesis aggregate", async () => {
  const records = [MESSAGE, varint(1, 1)].map((data) => ({ partitionKey: "key", data }));
  const { data } = (await promisify((done: (error: unknown, record?: { data: Buffer }) => void) =>
    require("aws-kinesis-agg").aggregate(
      records,
      (record: { data: Buffer }) => done(null, record),
      () => undefined,
      done,
    ),
  )()) as { data: Buffer };
  expect((await decode(data, { framing: "kpl" })).json).toEqual([VALUE, { id: 1 }]);
});

test("Connect's end frame, and gRPC-web's trailer", async () => {
  const { Code, ConnectError } = require("@connectrpc/connect");
  const { encodeEnvelope } = require("@connectrpc/connect/protocol");
  const connect = require("@connectrpc/connect/protocol-connect");
  const web = require("@connectrpc/connect/protocol-grpc-web");
  const error = new ConnectError("gone", Code.NotFound);
  for (const last of [
    encodeEnvelope(
      connect.endStreamFlag,
      connect.createEndStreamSerialization().serialize({ metadata: new Headers(), error }),
    ),
    encodeEnvelope(web.trailerFlag, web.trailerSerialize(web.setTrailerStatus(new Headers(), error))),
  ]) {
    const { json, headers } = await decode(concat(encodeEnvelope(0, MESSAGE), last), { framing: "grpc" });
    expect([json, headers["protoshift-grpc-status"], headers["protoshift-grpc-message"]]).toEqual([
      [VALUE],
      `${Code.NotFound}`,
      "gone",
    ]);
  }
});
