import { gzipSync } from "node:zlib";
import protobuf from "protobufjs";
import { describe, expect, test } from "vitest";
import { loadSchema } from "../../src/index.js";
import { codecOf } from "../support/codec.js";
import { sampled } from "../support/depth.js";
import { hex } from "../support/files.js";
import { startService } from "../support/service.js";
import { concat, grpcFrame } from "../support/wire.js";

const SOURCE = 'syntax = "proto3"; message Row { string text = 1; repeated Row rows = 2; }';
const Row = protobuf.parse(SOURCE).root.lookupType("Row");
const ROWS = [{ text: 'a"],{\\' }, {}, { text: "é😀".repeat(30), rows: [{}, { text: "\\" }] }];
const MESSAGES = ROWS.map((row) => Buffer.from(Row.encode(row).finish()));

const DELIMITED = concat(...ROWS.map((row) => Row.encodeDelimited(row).finish()));
const GRPC = concat(...MESSAGES.map((message) => grpcFrame(message)));
const WEB_FRAMES = [
  grpcFrame(MESSAGES[0]),
  grpcFrame(MESSAGES[1]),
  grpcFrame(gzipSync(MESSAGES[2]), 1),
  grpcFrame(Buffer.from("grpc-status: 0\r\n"), 0x80),
];
const linesOf = (spelling: "base64" | "hex") =>
  MESSAGES.map((message) => `${message.toString(spelling)}\n`).join("");
const ARRAY = JSON.stringify(ROWS);
const NDJSON = ROWS.map((row) => `${JSON.stringify(row)}\n`).join("");

type Options = Record<string, string>;

const PROTOBUF_SIDES: [Options, Buffer][] = [
  [{ framing: "delimited" }, DELIMITED],
  [{ framing: "delimited", encoding: "base64" }, concat(DELIMITED.toString("base64"))],
  [{ framing: "grpc" }, GRPC],
  [{ framing: "grpc", encoding: "hex" }, concat(GRPC.toString("hex"))],
  [{ framing: "lines" }, concat(linesOf("base64"))],
  [{ framing: "lines", encoding: "hex" }, concat(linesOf("hex"))],
];
const ALSO_DECODED: [Options, Buffer][] = [
  [{ framing: "grpc" }, concat(...WEB_FRAMES)],
  [{ framing: "grpc", encoding: "base64" }, concat(...WEB_FRAMES.map((frame) => frame.toString("base64")))],
  [{ framing: "delimited", encoding: "hex" }, concat(DELIMITED.toString("hex").replace(/../g, "0x$& "))],
  [
    { framing: "lines" },
    Buffer.from(`\ufeff${linesOf("base64").replaceAll("\n", "\r\n").trimEnd()}`, "utf16le"),
  ],
];
const JSON_SIDES = [
  concat(ARRAY),
  concat("\ufeff \n", JSON.stringify(ROWS, undefined, 2), "\n"),
  concat(NDJSON),
  concat("\r\n", NDJSON.replaceAll("\n", "\r\n \r\n").trimEnd()),
  Buffer.from(`\ufeff${ARRAY}`, "utf16le").swap16(),
];

const service = await startService();
const { decode, encode, schema } = await service.converterOf(SOURCE, "Row");

describe("over HTTP", () => {
  test.each([...PROTOBUF_SIDES, ...ALSO_DECODED])("decode %j", async (options, body) => {
    const array = await decode(body, options);
    expect([array.text, array.headers["protoshift-records"], array.headers["protoshift-malformed"]]).toEqual([
      ARRAY,
      "3",
      "0",
    ]);
    const lines = await decode(body, options, { accept: "application/x-ndjson" });
    expect([lines.text, lines.headers["content-type"]]).toEqual([NDJSON, "application/x-ndjson"]);
  });

  test.each(PROTOBUF_SIDES)("encode %j", async (options, body) => {
    for (const json of JSON_SIDES) expect((await encode(json, options)).bytes).toEqual(body);
  });

  test("in a form and in an envelope", async () => {
    const parameters = { schema, message: "Row" };
    expect(
      (
        await service.form(
          "/decode",
          [
            ["data", GRPC],
            ["framing", "grpc"],
          ],
          parameters,
        )
      ).text,
    ).toBe(ARRAY);
    expect(
      (
        await service.envelope("/decode", {
          ...parameters,
          options: { framing: "grpc" },
          data: GRPC.toString("base64"),
        })
      ).text,
    ).toBe(ARRAY);
    expect(
      (await service.envelope("/encode", { ...parameters, options: { framing: "grpc" }, data: ROWS })).bytes,
    ).toEqual(GRPC);
  });

  test.each(["delimited", "grpc", "lines"])("no records as %s", async (framing) => {
    expect((await decode("", { framing })).text).toBe("[]");
    for (const json of ["", "[]", " [ ] "]) {
      expect(await encode(json, { framing })).toMatchObject({
        status: 200,
        text: "",
        headers: { "protoshift-records": "0" },
      });
    }
  });

  test("a null record is the line null, and has no place in the other framings", async () => {
    expect((await decode("null\n\n", { framing: "lines" })).text).toBe("[null,{}]");
    expect((await encode("[null,{}]", { framing: "lines" })).text).toBe("null\n\n");
    expect(await encode("[null,{}]", { framing: "delimited", dialect: "spark" })).toMatchObject({
      bytes: hex("00"),
      headers: { "protoshift-records": "2", "protoshift-malformed": "0" },
    });
  });

  test("a frame whose content cannot be had is a bad record", async () => {
    expect((await decode("\n*\n\n", { framing: "lines" })).json).toMatchObject({
      code: "MALFORMED_PROTOBUF",
      record: 1,
    });
    expect((await decode("\n*\nA\n\n", { framing: "lines", mode: "PERMISSIVE" })).text).toBe(
      "[{},null,null,{}]",
    );
    expect((await decode(grpcFrame(hex("0102"), 1), { framing: "grpc", mode: "PERMISSIVE" })).text).toBe(
      "[null]",
    );
  });

  test("records that are arrays need NDJSON to be declared", async () => {
    const query = { message: "google.protobuf.ListValue", framing: "lines" };
    expect((await encode("[]\n[]\n", query)).json.hint).toContain("NDJSON");
    expect((await encode("[]\n[]\n", query, { "content-type": "application/x-ndjson" })).text).toBe("\n\n");
  });

  test("an error has the record's number", async () => {
    expect((await encode('[{},{},{"text":1}]', { framing: "grpc" })).json).toMatchObject({
      code: "INVALID_VALUE",
      record: 2,
      path: "text",
    });
  });

  test("a reply that outgrows memory is whole and in order", async () => {
    const rows = Array.from({ length: 60_000 }, (_, index) => ({
      text: `${index}`.padEnd(index % 200, "."),
    }));
    const body = Buffer.concat(rows.map((row) => Row.encodeDelimited(row).finish()));
    const decoded = await decode(body, { framing: "delimited" });
    expect(decoded.text === JSON.stringify(rows)).toBe(true);
    expect((await encode(decoded.bytes, { framing: "delimited" })).bytes.equals(body)).toBe(true);
  });
});

describe.each(["FAILFAST", "PERMISSIVE", "DROPMALFORMED", "SALVAGE"])(
  "broken framing fails under %s",
  (mode) => {
    test.each([
      ["delimited", DELIMITED.subarray(0, -1), 422, 2],
      ["delimited", hex("00 80"), 422, 1],
      ["delimited", hex("ff".repeat(11)), 422, 0],
      ["delimited", hex("00 ffffffff0f"), 413, 1],
      ["grpc", GRPC.subarray(0, -1), 422, 2],
      ["grpc", concat(GRPC, hex("0000")), 422, 3],
      ["grpc", hex("02 00000000"), 422, 0],
      ["grpc", hex("00 ffffffff"), 413, 0],
    ])("decode %s (%#)", async (framing, body, status, record) => {
      expect((await decode(body, { framing, mode })).json).toMatchObject({ status, record });
    });

    test.each(["[", "[{}", "[{},", '[{"text":"]', "[{},]", "[,{}]", "[{}}", "[{}] x", '{}\n{"text":"a'])(
      "encode %j",
      async (json) => {
        expect((await encode(json, { framing: "delimited", mode })).json.code).toBe("MALFORMED_JSON");
      },
    );
  },
);

describe("split at every point, and into single bytes", async () => {
  const loaded = await loadSchema(SOURCE);

  async function expectAtEverySplit(
    body: Buffer,
    convert: (chunks: Buffer[]) => Promise<Buffer>,
    expected: Buffer,
  ) {
    const splits = Array.from({ length: body.length + 1 }, (_, point) => [
      body.subarray(0, point),
      body.subarray(point),
    ]);
    for (const chunks of [...sampled(splits, 5), Array.from(body, (byte) => Buffer.of(byte))]) {
      expect((await convert(chunks)).toString("hex"), `after ${chunks[0].length}`).toBe(
        expected.toString("hex"),
      );
    }
  }

  test.each([...PROTOBUF_SIDES, ...ALSO_DECODED])("decode %j", async (given, body) => {
    await expectAtEverySplit(body, codecOf(loaded, "Row", given).decodeChunks, concat(NDJSON));
  });

  test.each(PROTOBUF_SIDES)("encode %j", async (given, body) => {
    for (const json of JSON_SIDES)
      await expectAtEverySplit(json, codecOf(loaded, "Row", given).encodeChunks, body);
  });
});
