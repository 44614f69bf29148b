/** What each format has of its own. Layouts are from the formats' specifications. */
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { hex } from "../support/files.js";
import { COMPRESSORS, FRAMERS, framedSnappy, HEADER_WRITERS, UUID } from "../support/layers.js";
import { startService } from "../support/service.js";
import { concat, delimited, grpcFrame, lengthPrefixed, varint } from "../support/wire.js";

const service = await startService({
  PROTOSHIFT_MAX_MESSAGE_BYTES: "64KiB",
  PROTOSHIFT_MAX_BODY_BYTES: "1MiB",
});
const SOURCE = `syntax = "proto3"; package core.v1;
  message Reading { int32 id = 1; string note = 2; bytes blob = 3; }
  message Order { map<string, string> labels = 1; message Created { int32 created = 1; } message Cancelled { int32 cancelled = 1; } }`;
const { decode, encode } = await service.converterOf(SOURCE, "Reading");
const ONE = hex("08960112026162");
const VALUE = { id: 150, note: "ab" };

describe("literal", () => {
  test.each([
    String.raw`b'\x08\x96\x01\x12\x02ab'`,
    `${String.raw`bytearray(b"\x08\x96\x01\x12\x02ab")`}\n`,
    String.raw`"\010\226\001" "\022\002ab";`,
    String.raw`\b\226\1\22\2ab`,
    String.raw`"\b\x96\u0001\u0012\u0002ab"`,
    String.raw`\x08960112026162`,
    "[8, -106, 1, 18, 2, 97, 98]",
    "[8 150 1 18 2 97 98]",
    "8,150,1,18,2,97,98",
    "[]byte{0x8, 0x96, 0x1, 0x12, 0x2, 0x61, 0x62}",
    "new byte[] {8, (byte) 0x96, 1, 18, 2, 97, 98};",
    "Uint8Array(7) [\n  8, 150, 1, 18,\n  2, 97, 98\n]",
    JSON.stringify(ONE),
    "<Buffer 08 96 01 12 02 61 62>",
    "00000000: 0896 0112 0261 62                        .....ab\n",
    "00000000  08 96 01 12 02 61 62                              |.....ab|\n00000007\n",
    "0000000 9608 1201 6102 0062\n0000007\n",
    "0000   08 96 01 12 02 61 62                              .....ab",
  ])("%s", async (text) => {
    expect((await decode(text, { encoding: "literal" })).json).toEqual(VALUE);
  });

  test.each([
    String.raw`b'\x08\x96`,
    String.raw`"\q"`,
    String.raw`"\777"`,
    "[8, 256]",
    "[8, 1",
    "[010, 1]",
    "<Buffer 08 01 ... 50 more bytes>",
    "00000000: 0801 0801  ....\n00000010: 0801  ..",
    "00000000: 62610212  ..ab",
    "0000000 9608 1201 6102 0062\n",
    "hello",
  ])("%s is refused", async (text) => {
    expect((await decode(text, { encoding: "literal" })).json).toMatchObject({
      code: "INVALID_REQUEST",
      offset: expect.any(Number),
    });
  });

  test("the lines that a star repeats stop at the limit", async () => {
    expect((await decode("00000000  08 01  |..|\n*\n7ffffffe\n", { encoding: "literal" })).status).toBe(413);
  });
});

test("hex takes dashes", async () => {
  expect((await decode("08-96-01-12-02-61-62", { encoding: "hex" })).json).toEqual(VALUE);
});

test("the text format goes both ways, with one record a line too", async () => {
  expect((await decode('# A reading.\nid: 0x96 note: "a" "b"', { encoding: "text" })).json).toEqual(VALUE);
  expect((await encode(VALUE, { encoding: "text" })).text).toBe('id: 150\nnote: "ab"\n');
  const lines = { encoding: "text", framing: "lines" };
  expect((await encode([VALUE, null, {}], lines)).text).toBe('id: 150 note: "ab"\nnull\n\n');
  expect((await decode("id: 1\nnope: 2\n\n", { ...lines, mode: "PERMISSIVE" })).json).toEqual([
    { id: 1 },
    null,
    {},
  ]);
  expect((await decode("nope: 2", { encoding: "text" })).json).toMatchObject({
    code: "MALFORMED_PROTOBUF",
    detail: expect.stringContaining("nope"),
  });
});

describe.each([
  ["gzip", "gzip", COMPRESSORS.gzip],
  ["zlib", "deflate", COMPRESSORS.zlib],
  ["zstd", "zstd", COMPRESSORS.zstd],
  ["snappy", "snappy", COMPRESSORS.snappy],
  ["snappy", "snappy", framedSnappy],
])("%s (%#)", (compression, contentEncoding, compress) => {
  const records = lengthPrefixed(ONE, ONE);
  const ways = (message: Buffer, many: Buffer) => [
    decode(message, { compression }),
    decode(message, {}, { "content-encoding": contentEncoding }),
    decode(many, { compression, framing: "delimited" }),
  ];
  const statusesOf = async (answers: ReturnType<typeof ways>) =>
    (await Promise.all(answers)).map(({ status }) => status);

  test("is an option or a Content-Encoding", async () => {
    const answers = await Promise.all(ways(compress(ONE), compress(records)));
    expect(answers.map(({ json }) => json)).toEqual([VALUE, VALUE, [VALUE, VALUE]]);
  });

  test("is refused if it is cut short, or more follows", async () => {
    for (const damage of [
      (bytes: Buffer) => bytes.subarray(0, -1),
      (bytes: Buffer) => bytes.subarray(0, -5),
      (bytes: Buffer) => concat(bytes, "\0"),
      () => concat(),
    ]) {
      expect(await statusesOf(ways(damage(compress(ONE)), damage(compress(records))))).toEqual([
        400, 400, 400,
      ]);
    }
  });

  test("stops at the limits", async () => {
    const bomb = compress(concat(...Array(1000).fill(lengthPrefixed(delimited(3, Buffer.alloc(1100))))));
    const inLine = decode(bomb.toString("base64"), { compression, framing: "lines" });
    expect(await statusesOf([...ways(bomb, bomb), inLine])).toEqual([413, 413, 413, 413]);
  });

  test("is one bad record in a line", async () => {
    const lines = [compress(ONE), compress(ONE).subarray(0, -1)]
      .map((bytes) => bytes.toString("base64"))
      .join("\n");
    expect((await decode(lines, { compression, framing: "lines", mode: "PERMISSIVE" })).json).toEqual([
      VALUE,
      null,
    ]);
  });
});

test("length32 has kcat's null, both ways", async () => {
  const payload = concat(hex("ffffffff 00000007"), ONE);
  expect((await decode(payload, { framing: "length32" })).json).toEqual([null, VALUE]);
  expect((await encode([null, VALUE], { framing: "length32" })).bytes).toEqual(payload);
});

test("a checksum that does not match is a bad record in a TFRecord's content, and broken framing elsewhere", async () => {
  const flipped = async (framing: "tfrecord" | "kpl", offset: number) => {
    const payload = FRAMERS[framing]([ONE, ONE]);
    payload[offset] ^= 1;
    return (await decode(payload, { framing, mode: "PERMISSIVE" })).json;
  };
  expect(await flipped("tfrecord", 18)).toEqual([null, VALUE]);
  expect(await flipped("tfrecord", 0)).toMatchObject({ code: "MALFORMED_PROTOBUF", record: 0 });
  expect((await flipped("kpl", 18)).detail).toContain("MD5");
  expect((await decode(ONE, { framing: "kpl" })).json).toEqual([VALUE]);
});

test.each([
  [0x80, "grpc-status:0\r\n", "0", undefined],
  [0x80, "Grpc-Status: 5\r\ngrpc-message: no%20caf%C3%A9\r\n", "5", "no%20caf%C3%A9"],
  [0x81, gzipSync("grpc-status:7\r\n"), "7", undefined],
  [0x02, "{}", "0", undefined],
  [0x03, gzipSync('{"error":{"code":"unavailable","message":"a\\r\\nb"}}'), "14", "a%0D%0Ab"],
])("a call's last frame gives its status (%#)", async (flags, body, status, message) => {
  const { json, headers } = await decode(concat(grpcFrame(ONE), grpcFrame(concat(body), flags)), {
    framing: "grpc",
  });
  expect([json, headers["protoshift-grpc-status"], headers["protoshift-grpc-message"]]).toEqual([
    [VALUE],
    status,
    message,
  ]);
});

describe("a header chooses the message", () => {
  const read = async (header: string, payload: Buffer, query = {}) => {
    const { json, headers } = await decode(payload, { message: "", header, ...query });
    return [json, headers["protoshift-message"]];
  };

  test.each([
    ["confluent", concat(hex("01"), UUID, hex("00"), ONE)],
    // Order, its two messages and its map's entry come first.
    ["glue", concat(hex("03 00"), UUID, hex("04"), ONE)],
    ["apicurio", HEADER_WRITERS.apicurio(ONE)],
    ["apicurio", concat(hex("00 0000000000000007"), lengthPrefixed(delimited(1, "core.v1.Reading")), ONE)],
    ["k8s", HEADER_WRITERS.k8s(ONE)],
  ])("%s (%#)", async (header, payload) => {
    expect(await read(header, payload)).toEqual([VALUE, "core.v1.Reading"]);
  });

  test("by either way of counting, which encode follows", async () => {
    const payload = concat(hex("00 00000001 04 02 02"), varint(1, 1));
    const counting = { "confluent.indexes": "count-maps" };
    expect(await read("confluent", payload)).toEqual([{ cancelled: 1 }, "core.v1.Order.Cancelled"]);
    expect(await read("confluent", payload, counting)).toEqual([{ created: 1 }, "core.v1.Order.Created"]);
    expect(
      (
        await encode(
          { created: 1 },
          { message: "Created", header: "confluent", "confluent.id": 1, ...counting },
        )
      ).bytes,
    ).toEqual(payload);
  });

  test("for each record, and one that names nothing is a bad record", async () => {
    const payload = FRAMERS.length32(
      ["00", "0212", "040200"].map((indexes) => concat(hex(`00 00000001 ${indexes}`), varint(1, 1))),
    );
    expect((await read("confluent", payload, { framing: "length32" }))[0]).toMatchObject({
      code: "MESSAGE_NOT_FOUND",
      record: 1,
    });
    expect(await read("confluent", payload, { framing: "length32", mode: "PERMISSIVE" })).toEqual([
      [{ id: 1 }, null, { created: 1 }],
      "core.v1.Reading,core.v1.Order.Created",
    ]);
  });
});

test("a GUID goes both ways", async () => {
  const guid = "01234567-89ab-cdef-0123-456789abcdef";
  const { bytes } = await encode(VALUE, { header: "confluent", "confluent.guid": guid });
  expect(bytes).toEqual(concat(hex("01"), UUID, hex("00"), ONE));
  expect((await decode(bytes, { framing: "confluent" })).headers["protoshift-confluent-guid"]).toBe(guid);
});

test("unknown fields are counted", async () => {
  const { json, headers } = await decode(lengthPrefixed(concat(varint(8, 1), varint(9, 1)), varint(9, 1)), {
    framing: "delimited",
  });
  expect([json, headers["protoshift-unknown-fields"]]).toEqual([[{}, {}], "3"]);
});
