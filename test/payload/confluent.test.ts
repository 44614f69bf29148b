import { create, type DescMessage, toJson } from "@bufbuild/protobuf";
import {
  ProtobufDeserializer,
  ProtobufSerializer,
  SchemaRegistryClient,
  SerdeType,
} from "@confluentinc/schemaregistry";
import { describe, expect, test } from "vitest";
import { protoc, registryOf } from "../support/buf.js";
import { hex } from "../support/files.js";
import { startService } from "../support/service.js";
import { concat, delimited, lengthPrefixed, varint } from "../support/wire.js";

const set = protoc({
  "base.proto": 'syntax = "proto3"; package p; message Base {}',
  "events.proto": `syntax = "proto3"; package p; import "base.proto";
    message First { string first = 1; }
    message Second {
      map<string, int32> counts = 1; string second = 2;
      message Skipped {}
      message Inner { string inner = 1; map<int32, int32> more = 2; message Deepest { string deepest = 1; } }
    }`,
});
const service = await startService();
const { decode, encode } = await service.converterOf(set, "");
const confluent = { framing: "confluent" };

test.each([
  ["p.First", { first: "a" }, "00"],
  ["p.Second", { second: "b" }, "0202"],
  ["p.Second.Inner", { inner: "c" }, "040202"],
  ["p.Second.Inner.Deepest", { deepest: "d" }, "06020200"],
])("%s goes both ways with Confluent's own client", async (message, value, indexes) => {
  const desc = registryOf(set).getMessage(message) as DescMessage;
  const client = SchemaRegistryClient.newClient({ baseURLs: ["mock://"] });
  const serializer = new ProtobufSerializer(client, SerdeType.VALUE, { autoRegisterSchemas: true });
  serializer.registry.add(desc);
  const theirs = await serializer.serialize("topic", create(desc, value));
  const id = theirs.readUInt32BE(1);
  expect(theirs.subarray(5).toString("hex").startsWith(indexes)).toBe(true);

  const decoded = await decode(theirs, confluent);
  expect([decoded.json, decoded.headers["protoshift-confluent-id"]]).toEqual([value, String(id)]);
  const ours = (await encode(value, { ...confluent, message, "confluent.id": id })).bytes;
  expect(ours).toEqual(theirs);
  expect(
    toJson(desc, await new ProtobufDeserializer(client, SerdeType.VALUE, {}).deserialize("topic", ours)),
  ).toEqual(value);
});

test("a message that is named beats the indexes", async () => {
  expect(
    (await decode("00 00000001 0202 0a0161", { ...confluent, message: "First", encoding: "hex" })).json,
  ).toEqual({ first: "a" });
});

test.each([
  ["", "MALFORMED_PROTOBUF"],
  ["01 00000001 00", "MALFORMED_PROTOBUF"],
  ["00 00000001", "MALFORMED_PROTOBUF"],
  ["00 00000001 04 02", "MALFORMED_PROTOBUF"],
  ["00 00000001 01", "MALFORMED_PROTOBUF"],
  ["00 00000001 feffffff0f", "MALFORMED_PROTOBUF"],
  ["00 00000001 02 04", "MESSAGE_NOT_FOUND"],
])("the frame %j fails in any mode", async (frame, code) => {
  expect((await decode(hex(frame), { ...confluent, mode: "PERMISSIVE" })).json.code).toBe(code);
});

test("indexes need one root file, and encode needs an id", async () => {
  const schema = await service.upload(protoc({ "a.proto": "message A {}", "b.proto": "message B {}" }));
  expect((await decode(hex("00 00000001 00"), { ...confluent, schema })).json).toMatchObject({
    code: "AMBIGUOUS_MESSAGE",
    candidates: ["a.proto", "b.proto"],
  });
  expect((await encode({}, { ...confluent, message: "First" })).json).toMatchObject({
    code: "INVALID_OPTION",
    detail: expect.stringContaining("confluent.id"),
  });
});

describe("a record without indexes, as KafkaJS writes it", async () => {
  const source = 'syntax = "proto3"; message M { string name = 1; int32 id = 2; fixed32 odd = 3; }';
  const named = await service.converterOf(source, "M");
  const unnamed = await service.converterOf(source, "");
  const ID = hex("00 00000001");
  const MESSAGE = concat(delimited(1, "2024"), varint(2, 7));
  const VALUE = { name: "2024", id: 7 };

  test.each([
    [{ header: "confluent" }, concat(ID, MESSAGE), VALUE],
    [{ framing: "confluent", mode: "PERMISSIVE" }, concat(ID, MESSAGE), VALUE],
    [{ header: "confluent" }, concat(ID, MESSAGE, varint(9, 1)), VALUE],
    [{ header: "confluent" }, concat(ID, hex("1d 01000000")), { odd: 1 }],
    [{ header: "confluent-indexes" }, MESSAGE, VALUE],
    [{ header: "confluent", framing: "delimited" }, lengthPrefixed(concat(ID, MESSAGE)), [VALUE]],
    [
      { header: "confluent", "data.column": "v" },
      `{"v":"${concat(ID, MESSAGE).toString("base64")}"}`,
      { v: VALUE },
    ],
  ])("with %j is refused, and the fix reads it", async (query, payload, value) => {
    for (const converter of [named, unnamed]) {
      const { status, json } = await converter.decode(payload, query);
      expect([status >= 400, json.fix]).toEqual([true, expect.any(Object)]);
      expect((await converter.decode(payload, { ...query, ...json.fix })).json).toEqual(value);
    }
  });

  test("is a bad record to a lenient mode", async () => {
    const query = { header: "confluent", framing: "delimited", mode: "PERMISSIVE" };
    const records = lengthPrefixed(concat(ID, MESSAGE), concat(ID, hex("00"), MESSAGE));
    expect((await named.decode(records, query)).json).toEqual([null, VALUE]);
  });

  test.each(["02 12", "08 00 00 00 00"])(
    "a named message still overrides the indexes %s",
    async (indexes) => {
      expect((await named.decode(concat(ID, hex(indexes), MESSAGE), { header: "confluent" })).json).toEqual(
        VALUE,
      );
    },
  );
});
