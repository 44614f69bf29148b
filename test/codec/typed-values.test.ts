/** bytes.fields, the OTLP dialect and lenient encoding. */
import { describe, expect, test } from "vitest";
import { hex } from "../support/files.js";
import { startService } from "../support/service.js";
import { concat, delimited, varint } from "../support/wire.js";

const service = await startService();
const {
  decode,
  encode,
  describe: describeAs,
} = await service.converterOf(
  `syntax = "proto3"; package acme; import "google/protobuf/timestamp.proto"; import "google/protobuf/duration.proto";
   message Reading { int32 value = 1; int32 other = 2; bytes payload = 3; }
   enum SpanKind { SPAN_KIND_UNSPECIFIED = 0; SPAN_KIND_SERVER = 2; SPAN_KIND_IN_PROCESS = 3; A_B = 4; AB = 5; }
   message Envelope {
     bytes trace_id = 1; bytes payload = 2; bytes note = 3; repeated bytes items = 4; map<string, bytes> by_key = 5;
     SpanKind kind = 6; google.protobuf.Timestamp at = 7; google.protobuf.Duration took = 8; bool ok = 9; uint64 nanos = 10;
   }`,
  "Envelope",
);

describe("bytes.fields", () => {
  const query = {
    "bytes.fields": "trace_id:hex, Envelope.payload:acme.Reading,note:text,items:Reading,byKey:hex",
  };
  const payload = concat(
    delimited(1, hex("0aff")),
    delimited(2, varint(1, 7), delimited(3, "x")),
    delimited(3, "é"),
    delimited(4, varint(1, 1)),
    delimited(4),
    delimited(5, delimited(1, "k"), delimited(2, hex("01"))),
  );
  const value = {
    traceId: "0aff",
    payload: { value: 7, payload: "eA==" },
    note: "é",
    items: [{ value: 1 }, {}],
    byKey: { k: "01" },
  };

  test("goes both ways", async () => {
    expect((await decode(payload, query)).json).toEqual(value);
    expect((await encode({ ...value, traceId: "0AFF" }, query)).bytes).toEqual(payload);
  });

  test("keeps the rule of bytes that the last value counts", async () => {
    const twice = concat(delimited(2, hex("ff")), delimited(2, varint(1, 1)), delimited(2, varint(2, 2)));
    expect((await decode(twice, query)).json).toEqual({ payload: { other: 2 } });
  });

  test("is described, and the columns read that back", async () => {
    const columns = (
      await describeAs({ ...query, as: "spark-ddl", columns: "trace_id,payload,note" })
    ).text.trim();
    expect(columns).toBe(
      "`trace_id` STRING, `payload` STRUCT<`value`: INT, `other`: INT, `payload`: BINARY>, `note` STRING",
    );
    expect((await decode(payload, { ...query, columns })).json).toEqual({
      traceId: "0aff",
      payload: value.payload,
      note: "é",
    });
    expect((await encode((await describeAs({ ...query, as: "example" })).text, query)).status).toBe(200);
  });

  test("refuses content of another kind, with its place", async () => {
    expect((await decode(delimited(3, hex("ff")), { ...query, dialect: "spark" })).json).toMatchObject({
      code: "MALFORMED_PROTOBUF",
      path: "note",
    });
    expect((await decode(delimited(2, hex("08")), query)).json).toMatchObject({
      code: "MALFORMED_PROTOBUF",
      path: "payload.value",
    });
    expect((await encode({ traceId: "abc" }, query)).json).toMatchObject({
      code: "INVALID_VALUE",
      path: "traceId",
    });
  });

  test.each([
    ["trace_i:hex", "trace_id"],
    ["note:txt", "text"],
    ["kind:hex", "kind"],
    ["note", "FIELD:TYPE"],
  ])("%s is refused", async (entry, words) => {
    const { code, detail, hint } = (await decode(payload, { "bytes.fields": entry })).json;
    expect([code, detail + hint]).toEqual(["INVALID_OPTION", expect.stringContaining(words)]);
  });
});

test("OTLP's JSON has hex ids and enum numbers, and unknown keys are ignored", async () => {
  const value = {
    traceId: "5b8efff798038103d269b633813fc60c",
    payload: "AQ==",
    kind: 2,
    nanos: "1544712660000000000",
  };
  const payload = concat(
    delimited(1, hex(value.traceId)),
    delimited(2, hex("01")),
    varint(6, 2),
    varint(10, BigInt(value.nanos)),
  );
  expect((await decode(payload, { dialect: "otlp" })).json).toEqual(value);
  expect(
    (await encode({ ...value, traceId: value.traceId.toUpperCase(), later: 1 }, { dialect: "otlp" })).bytes,
  ).toEqual(payload);
});

describe("lenient", () => {
  const at = delimited(7, varint(1, Date.UTC(2024, 0, 2, 3, 4) / 1000));

  test.each([
    [{ at: "2024-01-02 03:04:00Z" }, at],
    [{ at: "2024-01-02T03:04:00+0000" }, at],
    [{ at: "2024-01-02 05:04:00.000 +02" }, at],
    [{ at: "2024-01-02t03:04 UTC" }, at],
    [{ at: { seconds: "1704164640", nanos: 0 } }, at],
    [{ took: { seconds: 1, nanos: 5 } }, delimited(8, varint(1, 1), varint(2, 5))],
    [{ kind: "span_kind_server" }, varint(6, 2)],
    [{ kind: "SERVER" }, varint(6, 2)],
    [{ kind: "inProcess" }, varint(6, 3)],
    [{ ok: "True" }, varint(9, 1)],
  ])("%j is taken, and without it the fix says so", async (value, payload) => {
    expect((await encode(value, { lenient: true })).bytes).toEqual(payload);
    expect((await encode(value)).json).toMatchObject({ code: "INVALID_VALUE", fix: { lenient: "true" } });
  });

  test("takes such a time in a row too", async () => {
    expect(
      (await encode({ at: "2024-01-02 03:04:00+0000" }, { lenient: true, dialect: "spark" })).bytes,
    ).toEqual(at);
  });

  test.each([
    [{ at: "2024-01-02 03:04:05" }, "time zone"],
    [{ at: "2024-01-02" }, "time zone"],
    [{ at: "2024-02-30 03:04:05Z" }, "date"],
    [{ at: { seconds: 1, nanos: -1 } }, "Timestamp"],
    [{ kind: "ab" }, "no value"],
  ])("%j is still refused", async (value, words) => {
    expect((await encode(value, { lenient: true })).json).toMatchObject({
      code: "INVALID_VALUE",
      detail: expect.stringContaining(words),
    });
  });
});

test("base64 may always have line breaks", async () => {
  expect((await encode({ note: "YWJj\r\nZA==\n" })).bytes).toEqual(delimited(3, "abcd"));
});
