/** A topic of several types and versions. */
import * as arrow from "@uwdata/flechette";
import { expect, test } from "vitest";
import { connectRegistry } from "../../src/index.js";
import { runCommand } from "../support/command.js";
import { hex } from "../support/files.js";
import { FRAMERS } from "../support/layers.js";
import { confluentRecord, guidOf, startRegistry } from "../support/registry.js";
import { startService } from "../support/service.js";
import { rowsOf } from "../support/tables.js";
import { concat, delimited, varint } from "../support/wire.js";

const registry = await startRegistry();
const versionOf = (more: string) =>
  `syntax = "proto3"; package shop; message Order { int32 id = 1; ${more} } message Refund { string why = 1; }`;
const [OLD, NEW] = ["", "int32 item_count = 2;"].map((more) => registry.add("shop-value", versionOf(more)));
const service = await startService({ PROTOSHIFT_CONFLUENT_URL: registry.url });

const [oldOrder, newOrder, refund] = [
  confluentRecord(OLD, varint(1, 1)),
  confluentRecord(NEW, concat(varint(1, 2), varint(2, 5))),
  confluentRecord(NEW, delimited(1, "late"), "02 02"),
];
const TOPIC = concat(FRAMERS.length32([oldOrder, refund]), hex("ffffffff"), FRAMERS.length32([newOrder]));
const BY_ID = { header: "confluent", framing: "length32" } as const;
const ORDERS = { "record.type": "shop.Order" };
const decode = (query: object, payload: Uint8Array | string = TOPIC) =>
  service.post("/decode", { ...BY_ID, ...query }, payload);

test("rows can say their type and their schema, in the service, the library and the command", async () => {
  const labels = { "type.column": "type", "schema.column": "schema" };
  const expected = [
    { type: "shop.Order", schema: OLD, id: 1 },
    { type: "shop.Refund", schema: NEW, why: "late" },
    null,
    { type: "shop.Order", schema: NEW, id: 2, itemCount: 5 },
  ];
  expect((await decode(labels)).json).toEqual(expected);
  expect((await decode({ ...labels, framing: "none" }, refund)).json).toEqual(expected[1]);
  expect(
    JSON.parse(
      `${await connectRegistry(registry.url)
        .converter({ ...BY_ID, ...labels })
        .decode(TOPIC)}`,
    ),
  ).toEqual(expected);
  const flags = Object.entries({ ...BY_ID, ...labels, rows: "json", "confluent-url": registry.url }).map(
    ([key, value]) => `--${key}=${value}`,
  );
  expect(JSON.parse((await runCommand(["decode", ...flags], TOPIC)).text)).toEqual(expected);
  expect((await decode({ "type.column": "why" })).json).toMatchObject({
    code: "COLUMN_MISMATCH",
    path: "why",
  });
});

test("record.type takes one type, and counts the others", async () => {
  for (const source of [
    {},
    { "schema.registry.subject": "shop-value" },
    { schema: await service.upload(versionOf("")) },
  ]) {
    const { json, headers } = await decode({ ...source, "record.type": "Refund" });
    expect([json, headers["protoshift-skipped"], headers["protoshift-records"]]).toEqual([
      [{ why: "late" }],
      "3",
      "4",
    ]);
  }
  expect((await decode({ "record.type": "shop.Ordr" })).headers["protoshift-warning"]).toContain(
    "No record is",
  );
});

test("a column that an older version lacks is absent, and one that all lack is told", async () => {
  const lacking = await decode({ ...ORDERS, dialect: "spark", columns: "item_count, id" });
  expect(lacking.text).toBe('[{"item_count":null,"id":1},{"item_count":5,"id":2}]');
  expect(lacking.headers["protoshift-warning"]).toBeUndefined();
  expect((await decode({ ...ORDERS, columns: "id, cuont" })).headers["protoshift-warning"]).toContain(
    '"cuont"',
  );
  expect((await decode({ "schema.registry.subject": "shop-value", columns: "cuont" })).json.code).toBe(
    "COLUMN_MISMATCH",
  );
});

test("a table has the columns of the subject or the first record, and loses nothing in silence", async () => {
  const query = { ...ORDERS, rows: "parquet", "schema.column": "schema" };
  expect((await decode(query)).json).toMatchObject({ code: "COLUMN_MISMATCH", record: 3, path: "itemCount" });
  const last = { schema: `${NEW}`, id: 2, itemCount: 5 };
  const bySubject = await decode({ ...query, "schema.registry.subject": "shop-value" });
  expect(await rowsOf(bySubject.bytes)).toEqual([{ schema: `${OLD}`, id: 1, itemCount: 0 }, last]);
  expect((await rowsOf((await decode({ ...query, columns: "id INT, item_count INT" })).bytes))[1]).toEqual(
    last,
  );
});

const GUID_HEADER = concat(hex("01"), hex(guidOf(NEW).replaceAll("-", "")), hex("02 02"));
const BARE = delimited(1, "late");
const NAME = "__value_schema_id";

test.each([
  ["kcat", "binary", { headers: ["a", NAME, NAME, GUID_HEADER.toString("latin1")], value: BARE.toString() }],
  [
    "rpk",
    "binary",
    { value: BARE.toString(), headers: [{ key: NAME, value: GUID_HEADER.toString("latin1") }] },
  ],
  [
    "Spark's JSON",
    "base64",
    { value: BARE.toString("base64"), headers: [{ key: NAME, value: GUID_HEADER.toString("base64") }] },
  ],
  ["Lambda", "base64", { value: BARE.toString("base64"), headers: [{ [NAME]: [...GUID_HEADER] }] }],
] as const)("a schema is found in the record's own headers: %s", async (_, encoding, record) => {
  const plain = { value: oldOrder.toString(encoding === "binary" ? "latin1" : encoding) };
  const { json } = await decode(
    { framing: "none", "data.column": "value", encoding },
    JSON.stringify([record, plain]),
  );
  expect(json).toEqual([{ ...record, value: { why: "late" } }, { value: { id: 1 } }]);
});

test("and in a table of Spark's, whose first rows are a tombstone and another type", async () => {
  const headers = arrow.list(arrow.struct({ key: arrow.utf8(), value: arrow.binary() }));
  const table = arrow.tableFromColumns({
    value: arrow.columnFromArray([null, oldOrder, BARE], arrow.binary()),
    headers: arrow.columnFromArray([null, [], [{ key: NAME, value: GUID_HEADER }]], headers),
  });
  const query = {
    framing: "none",
    "data.column": "value",
    "record.type": "shop.Refund",
    "type.column": "type",
  };
  const { bytes } = await decode(query, arrow.tableToIPC(table, { format: "stream" }) as Uint8Array);
  expect((await rowsOf(bytes)).map(({ value }) => value)).toEqual([{ type: "shop.Refund", why: "late" }]);
});

test("a record in which a reader would find the separator is a bad record", async () => {
  const { encode, decode } = await service.converterOf(versionOf(""), "Refund");
  const query = { framing: "separated", separator: "\\x7c|" };
  const refunds = [{ why: "a\n|b" }, { why: "a||b" }, { why: "a|" }, {}, { why: "c" }];
  expect((await encode(refunds, query)).json).toMatchObject({ code: "INVALID_VALUE", record: 1 });
  const { bytes, headers } = await encode(refunds, { ...query, mode: "DROPMALFORMED" });
  expect([bytes, headers["protoshift-malformed-records"]]).toEqual([
    concat(delimited(1, "a\n|b"), "||", delimited(1, "c"), "||"),
    "1,2,3",
  ]);
  expect((await decode(bytes, query)).json).toEqual([refunds[0], refunds[4]]);
  expect((await decode(bytes.subarray(0, -1), query)).status).toBe(422);
  expect((await encode(refunds, { framing: "separated" })).json.code).toBe("INVALID_OPTION");
});
