import type { ServerResponse } from "node:http";
import { create, type DescMessage } from "@bufbuild/protobuf";
import {
  ProtobufDeserializer,
  ProtobufSerializer,
  SchemaRegistryClient,
  SerdeType,
} from "@confluentinc/schemaregistry";
import { expect, test } from "vitest";
import { connectRegistry } from "../../src/index.js";
import { protoc, registryOf } from "../support/buf.js";
import { eventually, runCommand } from "../support/command.js";
import { hex } from "../support/files.js";
import { FRAMERS } from "../support/layers.js";
import { guidOf, confluentRecord as record, startRegistry } from "../support/registry.js";
import { startService } from "../support/service.js";
import { concat, delimited, varint } from "../support/wire.js";

const MONEY = 'syntax = "proto3"; package common; message Money { int32 cents = 1; }';
const order = (
  more = "",
) => `syntax = "proto3"; package shop; import "common/money.proto"; import "confluent/meta.proto";
  message Order { common.Money total = 1; ${more} } message Refund { int32 cents = 1; }`;
const REFERENCES = [{ name: "common/money.proto", subject: "common/money.proto", version: 1 }];

const TOTAL = delimited(1, varint(1, 5));
const DUMP = FRAMERS.length32([
  record(2, TOTAL),
  record(3, concat(TOTAL, delimited(2, "hi"))),
  record(2, varint(1, 7), "0202"),
]);
const ROWS = [{ total: { cents: 5 } }, { total: { cents: 5 }, note: "hi" }, { cents: 7 }];
const OF_DUMP = { header: "confluent", framing: "length32" } as const;

async function start(env = {}) {
  const registry = await startRegistry();
  registry.add("common/money.proto", MONEY);
  for (const more of ["", "string note = 2;"]) registry.add("orders", order(more), REFERENCES);
  const service = await startService({
    PROTOSHIFT_CONFLUENT_URL: registry.url.replace("//", "//user:p%40ss-hunter2@"),
    ...env,
  });
  return { registry, service };
}

test("a dump with many versions and types is decoded, and each schema is fetched once", async () => {
  const { registry, service } = await start();
  const answers = await Promise.all([1, 2, 3, 4].map(() => service.post("/decode", OF_DUMP, DUMP)));
  expect(answers.map(({ json }) => json)).toEqual(Array(4).fill(ROWS));
  const authorization = `Basic ${btoa("user:p@ss-hunter2")}`;
  expect(registry.calls).toEqual(
    ["/schemas/ids/2", "/subjects/common%2Fmoney.proto/versions/1?deleted=true", "/schemas/ids/3"].map(
      (url) => ({ url, authorization }),
    ),
  );
  expect(await service.metric('protoshift_registry_calls_total{outcome="found"}')).toBe(3);
});

test("a GUID chooses the schema, in the record or in a Kafka header", async () => {
  const { service, registry } = await start({ PROTOSHIFT_CONFLUENT_TOKEN: "t0ken" });
  const header = hex(`01 ${guidOf(2).replaceAll("-", "")} 00`);
  expect((await service.post("/decode", { header: "confluent" }, concat(header, TOTAL))).json).toEqual(
    ROWS[0],
  );
  for (const encoding of ["base64", "hex"] as const)
    expect(
      (await service.post("/decode", { "confluent.header": header.toString(encoding) }, TOTAL)).json,
    ).toEqual(ROWS[0]);
  expect(registry.calls[0].authorization).toBe("Bearer t0ken");
});

test("a subject gives encode its schema and its header, and decode one shape", async () => {
  const { service, registry } = await start();
  const subject = { "schema.registry.subject": "orders", "schema.registry.address": `${registry.url}/` };
  const encode = (query: object, json: object) =>
    service.post("/encode", { ...subject, ...query }, JSON.stringify(json));
  expect((await encode({}, ROWS[0])).bytes).toEqual(record(3, TOTAL));
  expect(
    (await encode({ "schema.registry.version": 1, "schema.registry.protobuf.name": "Refund" }, ROWS[2]))
      .bytes,
  ).toEqual(record(2, varint(1, 7), "0202"));
  expect((await service.post("/decode", { ...subject, dialect: "spark" }, record(2, TOTAL))).json).toEqual({
    ...ROWS[0],
    note: null,
  });
  expect((await encode({ "schema.registry.version": 9 }, {})).json.code).toBe("SCHEMA_NOT_FOUND");
});

test("another registry's address, and a subject without a registry, are refused by the setting's name", async () => {
  const { service } = await start();
  const other = await startRegistry();
  for (const { json } of [
    await service.post(
      "/decode",
      { header: "confluent", "schema.registry.address": other.url.replace("//", "//a:hunter2@") },
      DUMP,
    ),
    await (await startService()).post("/encode", { "schema.registry.subject": "orders" }, "{}"),
  ]) {
    expect(json).toMatchObject({ status: 400, detail: expect.stringContaining("PROTOSHIFT_CONFLUENT_URL") });
    expect(JSON.stringify(json)).not.toContain("hunter2");
  }
  expect(other.calls).toEqual([]);
});

test("an unknown id or an Avro schema is a bad record, and is not asked for again at once", async () => {
  const { registry, service } = await start();
  const avro = registry.register("avro", { schema: '{"type":"string"}' }).id;
  const dump = FRAMERS.length32([2, 99, avro, 99, 2 ** 31].map((id) => record(id, TOTAL)));
  expect((await service.post("/decode", { ...OF_DUMP, mode: "PERMISSIVE" }, dump)).json).toEqual([
    ROWS[0],
    null,
    null,
    null,
    null,
  ]);
  expect(registry.calls).toHaveLength(4);
  expect((await service.post("/decode", OF_DUMP, dump)).json).toMatchObject({
    code: "SCHEMA_NOT_FOUND",
    record: 1,
  });
});

test("look-ups and references are bounded", async () => {
  const { registry, service } = await start({ PROTOSHIFT_MAX_REGISTRY_LOOKUPS: "3" });
  const dump = FRAMERS.length32(Array.from({ length: 50 }, (_, id) => record(100 + id, TOTAL)));
  expect((await service.post("/decode", { ...OF_DUMP, mode: "DROPMALFORMED" }, dump)).status).toBe(413);
  const wide = registry.add(
    "wide",
    MONEY,
    Array.from({ length: 500 }, (_, index) => ({ ...REFERENCES[0], name: `${index}.proto` })),
  );
  expect((await service.post("/decode", { header: "confluent" }, record(wide, TOTAL))).status).toBe(413);
  expect(registry.calls.length).toBeLessThanOrEqual(5);
});

const elsewhere = await startRegistry();

test.concurrent.each<[string, (response: ServerResponse) => unknown, number]>([
  ["an outage", (response) => response.writeHead(500).end(), 3],
  ["a broken connection", (response) => response.destroy(), 3],
  ["a long Retry-After", (response) => response.writeHead(429, { "retry-after": "3" }).end(), 1],
  ["refused credentials", (response) => response.writeHead(401).end("Unauthorized"), 1],
  ["a proxy's 404", (response) => response.writeHead(404).end("<html>"), 1],
  ["a login page", (response) => response.end("<html>"), 1],
  ["a redirect to another host", (response) => response.writeHead(307, { location: elsewhere.url }).end(), 1],
])("%s drops no record, and what is cached keeps converting", async (_, interfere, calls) => {
  const { registry, service } = await start();
  const decode = (id: number) =>
    service.post("/decode", { header: "confluent", mode: "DROPMALFORMED" }, record(id, TOTAL));
  await decode(2);
  registry.calls.length = 0;
  registry.interfere = interfere;
  const refused = await decode(3);
  expect([refused.status, refused.json.code, registry.calls.length]).toEqual([
    503,
    "REGISTRY_UNAVAILABLE",
    calls,
  ]);
  expect([(await decode(2)).json, await service.metric("protoshift_registry_up")]).toEqual([ROWS[0], 0]);
  expect(refused.text + service.logs.join()).not.toContain("hunter2");
  expect(elsewhere.calls).toEqual([]);
  registry.interfere = undefined;
  await eventually(async () => (await decode(3)).status === 200);
});

test("records go both ways with Confluent's own serializer and deserializer, references included", async () => {
  const registry = await startRegistry();
  const service = await startService({ PROTOSHIFT_CONFLUENT_URL: registry.url });
  const set = protoc({
    "common/money.proto": MONEY,
    "order.proto": order().replace('import "confluent/meta.proto";', ""),
  });
  const desc = registryOf(set).getMessage("shop.Order") as DescMessage;
  const client = SchemaRegistryClient.newClient({ baseURLs: [registry.url] });
  const naming = { subjectNameStrategyType: "TOPIC" as never };
  const serializer = new ProtobufSerializer(client, SerdeType.VALUE, {
    autoRegisterSchemas: true,
    ...naming,
  });
  serializer.registry.add(desc);
  const theirs = await serializer.serialize("orders", create(desc, ROWS[0]));
  expect((await service.post("/decode", { header: "confluent" }, theirs)).json).toEqual(ROWS[0]);
  const ours = await service.post(
    "/encode",
    { "schema.registry.subject": "orders-value" },
    JSON.stringify(ROWS[0]),
  );
  const read = await new ProtobufDeserializer(client, SerdeType.VALUE, naming).deserialize(
    "orders",
    ours.bytes,
  );
  expect([ours.bytes, read]).toMatchObject([theirs, ROWS[0]]);
  await client.close();
});

test("the command and the library take a registry too", async () => {
  const { registry } = await start();
  const { text } = await runCommand(
    ["decode", "--header", "confluent", "--framing", "length32"],
    DUMP,
    undefined,
    { PROTOSHIFT_CONFLUENT_URL: registry.url },
  );
  expect(text).toBe(ROWS.map((row) => `${JSON.stringify(row)}\n`).join(""));
  const connected = connectRegistry(registry.url);
  expect(JSON.parse(`${await connected.converter(OF_DUMP).decode(DUMP)}`)).toEqual(ROWS);
  expect(
    await connected.converter({ schemaRegistrySubject: "orders" }).encode(JSON.stringify(ROWS[0])),
  ).toEqual(record(3, TOTAL));
});

test("during an outage, a record that seems to be of another type fails the request and is not dropped", async () => {
  const { registry, service } = await start();
  const query = { "schema.registry.subject": "orders", message: "Order", mode: "DROPMALFORMED" };
  expect((await service.post("/decode", query, record(3, TOTAL))).json).toEqual(ROWS[0]);
  registry.interfere = (response) => response.writeHead(401).end();
  // In the subject's schema these indexes mean Refund. In the record's own they might mean Order.
  const refused = await service.post("/decode", query, record(2, TOTAL, "0202"));
  expect([refused.status, refused.json.code]).toEqual([503, "REGISTRY_UNAVAILABLE"]);
});

test.each([
  [{ header: "confluent" }, record(2, TOTAL)],
  [{ framing: "confluent" }, record(2, TOTAL)],
  [{ header: "apicurio" }, record(2, TOTAL)],
  [{ "confluent.header": "000000000200" }, TOTAL],
])(
  "inspect with %j names the fields if there is a registry, and else shows their numbers",
  async (layers, payload) => {
    const { registry, service } = await start();
    const options = { ...layers, annotate: "true" };
    const flags = Object.entries(options).map(([key, value]) => `--${key}=${value}`);
    const replies = [
      (await service.post("/inspect", options, payload)).text,
      (
        await runCommand(["inspect", ...flags], payload, undefined, {
          PROTOSHIFT_CONFLUENT_URL: registry.url,
        })
      ).text,
      (await (await startService()).post("/inspect", options, payload)).text,
    ];
    expect(
      replies.map((reply) => JSON.parse(reply).fields[0]).map(({ number, name }) => name ?? number),
    ).toEqual(["total", "total", 1]);
  },
);
