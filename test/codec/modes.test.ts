import { expect, test } from "vitest";
import { hex } from "../support/files.js";
import { startService } from "../support/service.js";
import { concat, delimited, lengthPrefixed, varint } from "../support/wire.js";

const service = await startService();
const { decode, encode } = await service.converterOf(
  'syntax = "proto3"; message Row { int32 id = 1; string name = 2; Row child = 3; repeated string tags = 4; repeated Row rows = 5; }',
  "Row",
);

const good = varint(1, 1);
const badField = concat(varint(1, 2), delimited(2, hex("ff")));
const badTop = hex("08");
const stream = lengthPrefixed(good, badField, badTop);
const counts = ({ headers }: { headers: Record<string, string> }) => [
  headers["protoshift-records"],
  headers["protoshift-malformed"],
];

test.each([
  [{ mode: "permissive" }, [{ id: 1 }, null, null]],
  [{ mode: "DROPMALFORMED" }, [{ id: 1 }]],
  [{ "pb.ignore-parse-errors": true }, [{ id: 1 }]],
  [{ "protobuf.ignore-parse-errors": "TRUE" }, [{ id: 1 }]],
  [{ mode: "SALVAGE" }, [{ id: 1 }, { id: 2, name: null }]],
  [{ ignore_parse_error: true }, [{ id: 1 }, { id: 2, name: null }]],
])("decode with %j", async (options, rows) => {
  const answer = await decode(stream, { framing: "delimited", ...options });
  expect(answer.json).toEqual(rows);
  expect(counts(answer)).toEqual(["3", "2"]);
});

test.each([{}, { dialect: "feathub", ignore_parse_error: false }, { "pb.ignore-parse-errors": false }])(
  "%j fails at the first bad record",
  async (options) => {
    expect((await decode(stream, { framing: "delimited", ...options })).json).toMatchObject({
      status: 422,
      record: 1,
      path: "name",
      offset: 4,
    });
  },
);

test("a single bad record is null, or 204 if it is dropped", async () => {
  expect((await decode(badTop, { mode: "PERMISSIVE" })).text).toBe("null");
  const dropped = await decode(badTop, { mode: "DROPMALFORMED" });
  expect([dropped.status, ...counts(dropped)]).toEqual([204, "1", "1"]);
});

test("SALVAGE nulls the innermost field that cannot be read", async () => {
  const payload = concat(
    delimited(3, badField, delimited(3, badTop)),
    delimited(4, "a"),
    delimited(4, hex("ff")),
    delimited(5, good),
    delimited(5, badField),
  );
  expect((await decode(payload, { mode: "SALVAGE" })).json).toEqual({
    child: { id: 2, name: null, child: null },
    tags: null,
    rows: [{ id: 1 }, { id: 2, name: null }],
  });
});

test("SALVAGE nulls a required field that is missing", async () => {
  const old = await service.converterOf("message Old { required int32 a = 1; optional int32 b = 2; }", "Old");
  const answer = await old.decode(varint(2, 1), { mode: "SALVAGE" });
  expect([answer.text, ...counts(answer)]).toEqual(['{"a":null,"b":1}', "1", "1"]);
});

test("SALVAGE keeps a field whose bad value is overwritten, and counts the record", async () => {
  const answer = await decode(concat(badField, delimited(2, "ok")), { mode: "SALVAGE" });
  expect([answer.json, ...counts(answer)]).toEqual([{ id: 2, name: "ok" }, "1", "1"]);
});

test.each(["PERMISSIVE", "DROPMALFORMED", "SALVAGE"])("encode drops a bad record under %s", async (mode) => {
  const answer = await encode('{"id":1}\n{"id":"x"}\n{oops\n{"id":1}\n', { mode, framing: "delimited" });
  expect([answer.bytes, ...counts(answer)]).toEqual([lengthPrefixed(good, good), "4", "2"]);
  expect((await encode({ id: "x" }, { mode })).status).toBe(204);
});

test("a report has every record, with its errors and unknown fields", async () => {
  const unknown = concat(varint(9, 1), delimited(5, delimited(3, varint(8, 1))));
  const { json } = await decode(lengthPrefixed(unknown, badField, badTop), {
    framing: "delimited",
    mode: "SALVAGE",
    report: true,
  });
  const error = (path: string, offset: number) => ({
    code: "MALFORMED_PROTOBUF",
    detail: expect.any(String),
    path,
    offset,
  });
  expect(json).toEqual([
    {
      record: 0,
      value: { rows: [{ child: {} }] },
      errors: [],
      unknownFields: [
        { path: "", number: 9 },
        { path: "rows[0].child", number: 8 },
      ],
    },
    { record: 1, value: { id: 2, name: null }, errors: [error("name", 4)], unknownFields: [] },
    { record: 2, value: null, errors: [error("id", 1)], unknownFields: [] },
  ]);
});

test("a report of countless findings is cut short, and says so", async () => {
  const { json } = await decode(concat(...Array(3000).fill(delimited(5, badField, varint(9, 1)))), {
    mode: "SALVAGE",
    report: true,
  });
  expect([json.value.rows.length, json.errors.length, json.unknownFields.length, json.truncated]).toEqual([
    3000,
    100,
    1000,
    true,
  ]);
  expect(json.errors[99].path).toBe("rows[99].name");
});

test.each([
  [{ message: "Nope" }, "MESSAGE_NOT_FOUND"],
  [{ columns: "nope" }, "COLUMN_MISMATCH"],
  [{ nope: 1 }, "INVALID_OPTION"],
  [{ ignore_parse_error: false }, "INVALID_OPTION"],
])("%j fails in a lenient mode too", async (options, code) => {
  expect((await decode(good, { mode: "PERMISSIVE", ...options })).json.code).toBe(code);
});
