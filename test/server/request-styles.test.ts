import { brotliCompressSync, deflateSync, gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { protoc } from "../support/buf.js";
import { hex } from "../support/files.js";
import { startService } from "../support/service.js";
import { ORDER_BYTES, ORDER_JSON, SAVED_AS, SHOP_FILES } from "../support/shop.js";
import { concat, delimited, grpcFrame, lengthPrefixed, varint } from "../support/wire.js";

const service = await startService();
const set = protoc(SHOP_FILES);
const { schema, decode, encode } = await service.converterOf(set, "Order");
const message = "Order";
const base64 = ORDER_BYTES.toString("base64");

describe("the three forms give the same reply", () => {
  test.each([
    undefined,
    "application/x-www-form-urlencoded",
    "application/json",
    "text/plain; charset=latin1",
    "not a type",
  ])("raw, as %s", async (type) => {
    const headers = type ? { "content-type": type } : {};
    const [decoded, encoded] = [
      await decode(ORDER_BYTES, {}, headers),
      await encode(ORDER_JSON, {}, headers),
    ];
    expect([decoded.text, decoded.headers["content-type"]]).toEqual([ORDER_JSON, "application/json"]);
    expect([encoded.bytes, encoded.headers["content-type"]]).toEqual([ORDER_BYTES, "application/protobuf"]);
  });

  test("an envelope", async () => {
    expect(
      (await service.envelope("/decode", { schema, message, descriptor: null, options: null, data: base64 }))
        .text,
    ).toBe(ORDER_JSON);
    expect(
      (await service.envelope("/encode", { data: JSON.parse(ORDER_JSON), schema, message })).bytes,
    ).toEqual(ORDER_BYTES);
  });

  test("envelopes with the same parameters, each with a schema of its own", async () => {
    for (const name of ["first", "second"]) {
      const descriptor = `syntax = "proto3"; message Twin { int32 ${name} = 1; }`;
      const twin = { message: "Twin", data: "CAc=" };
      const inQuery = `/decode?${new URLSearchParams({ descriptor })}`;
      for (const _ of ["parsed", "remembered"]) {
        expect((await service.envelope("/decode", { ...twin, descriptor })).text).toBe(`{"${name}":7}`);
        expect((await service.envelope(inQuery, twin)).text).toBe(`{"${name}":7}`);
        expect((await service.envelope("/decode", twin)).status).toBe(404);
      }
    }
  });

  test("a form, with data in any position and parameters in the query too", async () => {
    expect(
      (
        await service.form(
          "/decode",
          [
            ["data", ORDER_BYTES],
            ["message", message],
          ],
          { schema },
        )
      ).text,
    ).toBe(ORDER_JSON);
    const files = Object.entries(SHOP_FILES).map((file): [string, [string, string]] => ["descriptor", file]);
    expect(
      (await service.form("/encode", [files[0], ["data", ORDER_JSON], files[1], ["messageName", message]]))
        .bytes,
    ).toEqual(ORDER_BYTES);
  });

  test("a descriptor in the query", async () => {
    expect(
      (await service.post(`/decode?message=Order&descriptor=${set.toString("base64")}`, {}, ORDER_BYTES))
        .text,
    ).toBe(ORDER_JSON);
  });

  test("a payload that is larger than a spool's memory", async () => {
    const text = "x".repeat(3_000_000);
    const { json } = await service.form("/decode", [
      ["data", delimited(1, text)],
      ["schema", schema],
      ["message", message],
    ]);
    expect(json.orderId === text).toBe(true);
  });
});

test("an envelope keeps numbers exact, and takes an engine's whole option map", async () => {
  const options = {
    "protobuf.message-class-name": "Money",
    descFilePath: schema,
    dialect: "FLINK",
    enumsAsInts: true,
    "recursive.fields.max.depth": 2,
    columns: null,
  };
  const encoded = await service.envelope(
    "/encode",
    `{"options":${JSON.stringify(options)},"data":{"cents":9007199254740993}}`,
  );
  expect(encoded.bytes).toEqual(varint(1, 9_007_199_254_740_993n));
  expect(
    (await service.envelope("/decode", { options, data: encoded.bytes.toString("hex") }, { encoding: "hex" }))
      .text,
  ).toBe('{"cents":9007199254740993}');
});

test("nothing is an empty message, and null is null", async () => {
  expect((await service.post("/decode", { schema, message })).text).toBe("{}");
  expect((await service.form("/decode", [["data", hex("")]], { schema, message })).text).toBe("{}");
  expect((await service.envelope("/decode", { schema, message, data: "" })).text).toBe("{}");
  expect(await encode({})).toMatchObject({ status: 200, bytes: hex("") });
  expect((await service.envelope("/decode", { schema, message, data: null })).text).toBe("null");
  expect((await service.envelope("/encode", { schema, message, data: null })).status).toBe(204);
});

test.each<[string, () => Promise<{ json: object; headers: Record<string, string> }>, string, string]>([
  [
    "no parameters",
    () => service.post("/decode", {}),
    "INVALID_REQUEST",
    "put message and schema in the query",
  ],
  [
    "bytes without a query",
    () => service.post("/decode", {}, ORDER_BYTES),
    "MALFORMED_JSON",
    "put message and schema in the query",
  ],
  ["an array as the envelope", () => service.envelope("/encode", []), "INVALID_REQUEST", "JSON object"],
  ["no data", () => service.envelope("/decode", { schema, message }), "INVALID_REQUEST", "no member data"],
  [
    "no data part",
    () => service.form("/decode", [["message", message]]),
    "INVALID_REQUEST",
    "no part named data",
  ],
  [
    "two data parts",
    () =>
      service.form("/decode", [
        ["data", ""],
        ["data", ""],
      ]),
    "INVALID_REQUEST",
    "two parts",
  ],
  [
    "a cut form",
    () =>
      service.post("/decode", {}, '--b\r\nContent-Disposition: form-data; name="data"\r\n\r\nx', {
        "content-type": "multipart/form-data; boundary=b",
      }),
    "INVALID_REQUEST",
    "multipart",
  ],
  [
    "a form without a boundary",
    () => service.post("/decode", {}, "x", { "content-type": "multipart/form-data" }),
    "INVALID_REQUEST",
    "multipart",
  ],
  ["no message", () => service.post("/decode", { schema }, ""), "INVALID_REQUEST", "acme.shop.Order"],
  ["two messages", () => decode("", { messageName: "Money" }), "INVALID_REQUEST", "given twice"],
  ["a schema and a descriptor", () => decode("", { descriptor: "message A {}" }), "INVALID_REQUEST", "both"],
  [
    "a mistyped member",
    () => service.envelope("/decode", { mesage: message }),
    "INVALID_REQUEST",
    "Did you mean message?",
  ],
  [
    "an option beside the message",
    () => service.envelope("/decode", { dialect: "spark" }),
    "INVALID_REQUEST",
    "object options",
  ],
  [
    "data that is no string",
    () => service.envelope("/decode", { schema, message, data: 1 }),
    "INVALID_REQUEST",
    "must be a string",
  ],
  [
    "data that is no base64",
    () => service.envelope("/decode", { schema, message, data: "Cg*=" }),
    "INVALID_REQUEST",
    "not base64",
  ],
  [
    "a mistyped option",
    () => decode("", { "emit.default.value": true }),
    "INVALID_OPTION",
    "Did you mean emit.default.values?",
  ],
  ["a mistyped value", () => decode("", { dialect: "sparc" }), "INVALID_OPTION", "Did you mean spark?"],
  ["a value that is no boolean", () => decode("", { report: "yes" }), "INVALID_OPTION", "true, false"],
  [
    "an option named __proto__",
    () => service.envelope("/decode", '{"options":{"__proto__":"x"},"data":""}'),
    "INVALID_OPTION",
    "__proto__",
  ],
  ["a wrong method", () => service.get("/decode"), "NOT_FOUND", "POST /decode"],
  ["a bad URL", () => service.get("/schemas/%zz"), "INVALID_REQUEST", "url"],
  [
    "an unknown compression",
    () => decode("x", {}, { "content-encoding": "zip" }),
    "INVALID_REQUEST",
    "gzip, deflate, br, zstd, snappy",
  ],
  [
    "cut gzip",
    () => decode(gzipSync(ORDER_BYTES).subarray(0, 20), {}, { "content-encoding": "gzip" }),
    "INVALID_REQUEST",
    "not valid gzip",
  ],
  [
    "bytes after the compressed data",
    () => decode(concat(deflateSync(ORDER_BYTES), "more"), {}, { "content-encoding": "deflate" }),
    "INVALID_REQUEST",
    "more bytes",
  ],
  [
    "JSON in a legacy code page",
    () => encode(Buffer.from('{"orderId":"caf\xe9"}', "latin1")),
    "MALFORMED_JSON",
    "UTF-8",
  ],
  ["JSON in UTF-32", () => encode(hex("fffe0000 7b000000 7d000000")), "MALFORMED_JSON", "UTF-32"],
  ["half a hex byte", () => decode("0a0", { encoding: "hex" }), "INVALID_REQUEST", "middle of a byte"],
  ["hex with a digit missing", () => decode("8 96 1", { encoding: "hex" }), "INVALID_REQUEST", "not hex"],
])("%s is a problem with a cause", async (_, send, code, cause) => {
  const { json, headers } = await send();
  expect(headers["content-type"]).toBe("application/problem+json");
  expect(json).toMatchObject({
    code,
    status: expect.any(Number),
    title: expect.any(String),
    detail: expect.any(String),
  });
  expect(Object.values(json).join(" ")).toContain(cause);
});

test.each([
  ["gzip", gzipSync],
  ["deflate", deflateSync],
  ["br", brotliCompressSync],
])("Content-Encoding %s", async (name, compress) => {
  const headers = { "content-encoding": name };
  expect((await decode(compress(ORDER_BYTES), {}, headers)).text).toBe(ORDER_JSON);
  expect((await decode(compress(lengthPrefixed(ORDER_BYTES)), { framing: "delimited" }, headers)).text).toBe(
    `[${ORDER_JSON}]`,
  );
  expect(
    (await service.post("/decode", {}, compress(JSON.stringify({ schema, message, data: base64 })), headers))
      .text,
  ).toBe(ORDER_JSON);
  expect((await service.post("/schemas", {}, compress(set), headers)).json.id).toBe(schema);
});

test.each(SAVED_AS)("text saved as %s reads the same", async (_, save) => {
  const pretty = JSON.stringify(JSON.parse(ORDER_JSON), undefined, "\t");
  expect((await encode(save(pretty))).bytes).toEqual(ORDER_BYTES);
  expect((await encode(save(`[${pretty}]`), { framing: "delimited" })).bytes).toEqual(
    lengthPrefixed(ORDER_BYTES),
  );
  expect(
    (await service.post("/encode", {}, save(`{"schema":"${schema}","message":"Order","data":${pretty}}`)))
      .bytes,
  ).toEqual(ORDER_BYTES);
  expect((await decode(save(base64), { encoding: "base64" })).text).toBe(ORDER_JSON);
  expect((await decode(save(base64), { framing: "lines" })).text).toBe(`[${ORDER_JSON}]`);
});

test.each([
  ["base64", "CgQ/Pz8+"],
  ["base64", "CgQ_\r\nPz8-=="],
  ["hex", "0A043F3f3f3e"],
  ["hex", "0x0a043f3f3f3e\n"],
  ["hex", "\\x0a\\x04\\x3f\\x3f\\x3f\\x3e"],
  ["hex", "0a 04 3f 3f\n3f 3e"],
  ["hex", "0x0a, 0x04, 0x3f, 0x3f, 0x3f, 0x3e"],
])("encoding=%s takes %j", async (encoding, text) => {
  expect((await decode(text, { encoding })).json).toEqual({ orderId: "???>" });
});

test.each(["base64", "hex"] as const)("encode replies in %s", async (encoding) => {
  const { text, headers } = await encode({ orderId: "ab" }, { encoding });
  expect([text, headers["content-type"]]).toEqual([
    delimited(1, "ab").toString(encoding),
    "text/plain; charset=utf-8",
  ]);
});

describe("a payload that looks like something else gets the option that reads it", () => {
  test.each([
    [gzipSync(ORDER_BYTES), {}, "Content-Encoding: gzip"],
    [base64, {}, "encoding=base64"],
    [`${base64}\n${base64}\n`, {}, "framing=lines"],
    [ORDER_BYTES.toString("hex"), {}, "encoding=hex"],
    [ORDER_BYTES.toString("hex"), { encoding: "base64" }, "encoding=hex"],
    [ORDER_JSON, {}, "/encode"],
    [grpcFrame(ORDER_BYTES), {}, "framing=grpc"],
    [grpcFrame(ORDER_BYTES).toString("base64"), { encoding: "base64" }, "framing=grpc"],
    [concat(hex("00 0000002a 00"), ORDER_BYTES), {}, "framing=confluent"],
    [concat(hex("00 0000002a 00"), ORDER_BYTES), { framing: "grpc" }, "framing=confluent"],
    [lengthPrefixed(ORDER_BYTES, ORDER_BYTES), {}, "framing=delimited"],
    [ORDER_BYTES, { framing: "grpc" }, "framing=none"],
    [ORDER_BYTES, { encoding: "base64" }, "encoding=binary"],
  ])("decode (%#)", async (payload, query, option) => {
    expect((await decode(payload, query)).json.hint).toContain(option);
  });

  test.each([
    [gzipSync(ORDER_JSON), "Content-Encoding: gzip"],
    [ORDER_BYTES, "/decode"],
    [`[${ORDER_JSON}]`, "framing="],
    [`${ORDER_JSON}\n${ORDER_JSON}\n`, "framing="],
  ])("encode (%#)", async (payload, option) => {
    expect((await encode(payload)).json.hint).toContain(option);
  });

  test("but one that is merely cut short gets none", async () => {
    expect((await decode(ORDER_BYTES.subarray(0, -1))).json.hint).toBeUndefined();
  });
});

test.each([
  ["application/json, application/x-ndjson;q=0", "application/json"],
  ["application/x-ndjson;q=0.5, application/json", "application/json"],
  ["*/*", "application/json"],
  ["text/html", "application/json"],
  ["application/json, application/x-ndjson", "application/x-ndjson"],
  ["*/*;q=0.1, Application/X-NDJSON; charset=utf-8", "application/x-ndjson"],
])("Accept: %s gives %s", async (accept, type) => {
  expect((await decode("", { framing: "delimited" }, { accept })).headers["content-type"]).toBe(type);
});

test("POST /describe needs no body", async () => {
  expect((await service.post("/describe", { message: "Duration" })).json.title).toBe(
    "google.protobuf.Duration",
  );
});

test("an envelope that the query turns into a payload is told so", async () => {
  const answers = [
    await service.envelope("/decode", { data: base64 }, { schema, message }),
    await service.envelope("/encode", { options: {}, data: {} }, { schema, message }),
    await service.envelope("/decode", { schema, data: base64 }, { message }),
    await service.envelope("/decode", { message, data: base64 }, { schema }),
  ];
  for (const { json } of answers) expect(json.hint).toContain("envelope");
});

test("with framing=lines, an envelope's data is the lines, or the base64 of them", async () => {
  const lines = `${base64}\n${base64}\n`;
  for (const data of [lines, Buffer.from(lines).toString("base64")]) {
    const { text } = await service.envelope("/decode", {
      schema,
      message,
      options: { framing: "lines" },
      data,
    });
    expect(text).toBe(`[${ORDER_JSON},${ORDER_JSON}]`);
  }
});
