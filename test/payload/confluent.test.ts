import { create, type DescMessage, toJson } from "@bufbuild/protobuf";
import {
  ProtobufDeserializer,
  ProtobufSerializer,
  SchemaRegistryClient,
  SerdeType,
} from "@confluentinc/schemaregistry";
import { expect, test } from "vitest";
import { protoc, registryOf } from "../support/buf.js";
import { hex } from "../support/files.js";
import { startService } from "../support/service.js";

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
