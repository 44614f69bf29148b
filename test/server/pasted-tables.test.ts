import { expect, test } from "vitest";
import { protoc } from "../support/buf.js";
import { startService } from "../support/service.js";
import { concat, delimited, varint } from "../support/wire.js";

const SOURCE = `syntax = "proto3";
  message Row { int64 id = 1; repeated string tags = 2; map<string, int32> metadata = 3; string watermark = 4; string note = 5; }`;
const set = protoc({ "row.proto": SOURCE });
const service = await startService();
const { decode, schema } = await service.converterOf(set, "Row");
const PAYLOAD = concat(varint(1, 7), delimited(2, "a"));
const ROW = { id: 7, tags: ["a"], metadata: null, watermark: "", note: "" };

test.each([
  `(
    -- the key, which isn't null
    \`id\` BIGINT NOT NULL PRIMARY KEY NOT ENFORCED COMMENT 'it''s, here',
    ts TIMESTAMP(3) WITH LOCAL TIME ZONE METADATA FROM 'timestamp' VIRTUAL,
    headers MAP<STRING, BYTES> METADATA, /* computed: */ proc AS PROCTIME(),
    small AS id < 5 AND ARRAY[1, 2][1] > CAST('1,' AS INT),
    tags STRING NOT NULL ARRAY,
    WATERMARK FOR ts AS ts - INTERVAL '5' SECOND,
    CONSTRAINT pk PRIMARY KEY (id, tags) NOT ENFORCED
  );`,
  "struct<id:bigint,tags:array<string collate UTF8_LCASE>>",
  "ROW<`id` BIGINT 'a comment', tags ARRAY<VARCHAR(2147483647)>>",
  String.raw`id BIGINT DEFAULT (1 + 2) COMMENT 'it\'s', day DATE GENERATED ALWAYS AS (CAST(id AS DATE)), tags ARRAY<STRING>`,
  "id types.Int64, tags VectorType(types.String)",
  "id: Int64, tags: types.StringVector",
])("%s is id and tags", async (columns) => {
  expect((await decode(PAYLOAD, { dialect: "flink", columns })).text).toBe('{"id":7,"tags":["a"]}');
});

test("fields may be named like SQL's words", async () => {
  const columns = "watermark STRING, metadata MapType(String, Int32)";
  expect((await decode(PAYLOAD, { dialect: "flink", columns })).json).toEqual({
    watermark: "",
    metadata: null,
  });
});

const TABLE = {
  connector: "kafka",
  topic: "rows",
  "properties.sasl.jaas.config": 'PlainLoginModule required password="hunter2";',
  "key.format": "json",
  "value.fields-include": "EXCEPT_KEY",
  "value.format": "protobuf",
  "value.protobuf.message-class-name": "Row",
  "value.protobuf.ignore-parse-errors": "true",
};
const withTable = (options: object) =>
  service.envelope("/decode", { schema, options, data: PAYLOAD.toString("base64") });

test("a whole option map of Flink's works, in an envelope and in a query", async () => {
  expect((await withTable(TABLE)).json).toEqual(ROW);
  expect((await service.post("/decode", { schema, ...TABLE }, PAYLOAD)).json).toEqual(ROW);
  expect((await withTable({ format: "pb", "pb.message-class-name": "Row" })).json).toEqual({
    ...ROW,
    metadata: {},
  });
  expect((await withTable({ ...TABLE, dialect: "spark" })).json.note).toBeNull();
});

test.each([
  ["value.protobuf.read-defaults", "true"],
  ["protobf.read-default-values", "true"],
  ["value.fromat", "protobuf"],
  ["value.format", "avro"],
])("%s=%s is an error that shows no password", async (key, value) => {
  const { json, text } = await withTable({ ...TABLE, [key]: value });
  expect(json.code).toBe("INVALID_OPTION");
  expect(text + service.logs.join()).not.toContain("hunter2");
});

test.each(["descFilePath", "binaryDescriptorSet"])("%s takes the descriptor set itself", async (key) => {
  const parameters = { messageName: "Row", dialect: "flink" };
  expect(
    (
      await service.form(
        "/decode",
        [
          [key, ["row.desc", set]],
          ["data", PAYLOAD],
        ],
        parameters,
      )
    ).json,
  ).toEqual(ROW);
  const data = PAYLOAD.toString("base64");
  const content = { [key]: set.toString("base64") };
  expect((await service.envelope("/decode", { ...content, options: parameters, data })).json).toEqual(ROW);
  expect((await service.envelope("/decode", { options: { ...content, ...parameters }, data })).json).toEqual(
    ROW,
  );
});

test("descFilePath still takes an id, even as a file", async () => {
  const answer = await service.form(
    "/decode",
    [
      ["descFilePath", ["id.txt", schema]],
      ["data", PAYLOAD],
    ],
    { message: "Row", dialect: "flink" },
  );
  expect(answer.json).toEqual(ROW);
});
