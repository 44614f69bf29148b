import { cpSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import type { Query } from "../support/client.js";
import { eventually } from "../support/command.js";
import { folderWith, hex } from "../support/files.js";
import { startService } from "../support/service.js";
import { expectFormat1Opens, FORMAT_1 } from "./format-1/expect.js";

type Service = Awaited<ReturnType<typeof startService>>;

const order = (fields: string) => `syntax = "proto3"; package shop; message Order { ${fields} }`;
const put = (service: Service, name: string, source?: string, query: Query = {}, headers = {}) =>
  service.send("put", `/names/${name}`, query, source, headers);
const decode = (service: Service, schema: string) =>
  service.post("/decode", { schema, message: "Order" }, hex("0801"));

test("a name's versions are published, used, listed and deleted", async () => {
  const service = await startService();
  const first = await put(service, "orders", order("int32 a = 1;"));
  const { id } = first.json;
  expect([first.status, first.json]).toEqual([
    201,
    { name: "orders", version: 1, id: await service.upload(order("int32 a = 1;")) },
  ]);
  expect((await put(service, "orders", undefined, { schema: id })).status).toBe(200);
  expect((await decode(service, "orders@latest")).json).toEqual({ a: 1 });
  expect((await put(service, "orders", order("int32 b = 1;"))).json.version).toBe(2);
  expect((await decode(service, "orders@latest")).json).toEqual({ b: 1 });
  expect(await decode(service, "orders@1")).toMatchObject({
    json: { a: 1 },
    headers: { "protoshift-schema-id": id },
  });
  expect((await service.get("/schemas/orders@1")).json.id).toBe(id);
  expect(
    (await service.get("/describe", { schema: "orders@1", message: "Order" })).headers[
      "protoshift-schema-id"
    ],
  ).toBe(id);
  expect((await service.get("/names")).json).toMatchObject({
    names: [{ name: "orders", version: 2 }],
    next: null,
  });
  expect((await service.get("/names/orders")).json).toMatchObject({
    version: 2,
    versions: [{ version: 1, id }, { version: 2 }],
  });
  expect((await decode(service, "order@1")).json).toMatchObject({
    code: "SCHEMA_NOT_FOUND",
    hint: expect.stringContaining("orders"),
  });

  expect((await service.send("delete", `/schemas/${id}`)).json).toMatchObject({
    status: 409,
    code: "SCHEMA_IN_USE",
  });
  expect((await service.send("delete", "/names/orders@1")).status).toBe(204);
  expect([(await decode(service, "orders@1")).status, (await decode(service, "orders@2")).status]).toEqual([
    404, 200,
  ]);
  expect((await service.send("delete", `/schemas/${id}`)).status).toBe(204);
  expect((await service.send("delete", "/names/orders")).status).toBe(204);
  expect((await decode(service, "orders@latest")).status).toBe(404);
  expect((await put(service, "orders", order("string c = 1;"))).json.version).toBe(3);
});

test("a version that breaks the last is refused, and stores nothing", async () => {
  const service = await startService();
  await put(service, "orders", order("int32 a = 1; int32 b = 2;"));
  const broken = order("string a = 1;");
  const changes = [
    { field: "shop.Order.a", reason: expect.stringContaining("int32 to string") },
    { field: "shop.Order.b", reason: expect.stringContaining("not reserved") },
  ];
  for (const { json } of [
    await put(service, "orders", broken),
    await service.post("/schemas/check", { against: "orders@latest" }, broken),
  ])
    expect(json).toMatchObject({ status: 409, code: "INCOMPATIBLE_SCHEMA", changes });
  expect((await service.get("/schemas")).json.schemas).toHaveLength(1);
  expect((await put(service, "orders", broken, { compatibility: "none" })).status).toBe(201);
});

test("bad names, and writers without the admin key, are refused", async () => {
  const service = await startService({ PROTOSHIFT_ADMIN_KEYS: "k" });
  const statusOf = async (name: string, query = {}) =>
    (await put(service, name, order(""), query, { authorization: "Bearer k" })).status;
  expect([
    await statusOf("a@1"),
    await statusOf("..%2Fa"),
    await statusOf("a", { compatibility: "x" }),
    await statusOf("__proto__"),
  ]).toEqual([400, 400, 400, 201]);
  expect([
    (await put(service, "a", order(""))).status,
    (await service.send("delete", "/names/__proto__")).status,
  ]).toEqual([401, 401]);
});

test("replicas that race leave no gaps, see each other's versions, and keep them while the store is down", async () => {
  const data = join(folderWith(), "data");
  const replicas = [
    await startService({ PROTOSHIFT_DATA_DIR: data }),
    await startService({ PROTOSHIFT_DATA_DIR: data }),
  ];
  const answers = await Promise.all(
    [0, 1, 2, 3, 4, 5].map((index) => put(replicas[index % 2], "orders", order(`int32 f${index} = 1;`))),
  );
  expect(answers.map(({ json }) => json.version).sort()).toEqual([1, 2, 3, 4, 5, 6]);

  await decode(replicas[1], "orders@latest");
  await put(replicas[0], "orders", order("int32 last = 1;"));
  await eventually(async () => (await decode(replicas[1], "orders@latest")).json.last);
  renameSync(data, `${data}.away`);
  writeFileSync(data, "");
  expect((await replicas[1].get("/readyz")).status).toBe(503);
  expect((await decode(replicas[1], "orders@latest")).json).toEqual({ last: 1 });
});

test("a file in the folder that is called like a version is still found", async () => {
  const service = await startService({
    PROTOSHIFT_SCHEMA_DIR: folderWith({ "orders@1": order("int32 file = 1;") }),
  });
  expect((await decode(service, "orders@1")).json).toEqual({ file: 1 });
});

test("a folder in format 1 opens whole, and takes names", async () => {
  const data = folderWith();
  cpSync(join(FORMAT_1, "v1"), join(data, "v1"), { recursive: true });
  await expectFormat1Opens(await startService({ PROTOSHIFT_DATA_DIR: data }));
});
