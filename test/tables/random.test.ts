import { expect, test } from "vitest";
import { type ConverterOptions, loadSchema, ProtoshiftError } from "../../src/index.js";
import { mutate } from "../fuzz/mutate.js";
import { DEPTH, SEED } from "../support/depth.js";
import { expectedRow, like } from "../support/expected-rows.js";
import { randomFrom } from "../support/random.js";
import { randomSubjects } from "../support/random-subjects.js";
import { rowsOf, TABLE_FORMATS } from "../support/tables.js";
import { concat, lengthPrefixed } from "../support/wire.js";

const random = randomFrom(SEED);

test("other readers find the values that protobuf-es reads", async () => {
  for (const { set, desc, message, messages } of randomSubjects(random, 6 * DEPTH, {
    wellKnown: [],
    isExotic: false,
    isRecursive: false,
  })) {
    // Messages that are joined merge, so fields come twice and oneofs have several members.
    const usual = messages(20);
    const records = [...usual, ...usual.map((record) => concat(record, random.pick(usual)))];
    const expected = records.map((record) => expectedRow(desc, record));
    for (const rows of TABLE_FORMATS) {
      const { decodeToBytes } = (await loadSchema(set)).converter(message, {
        framing: "delimited",
        names: "proto",
        rows,
      });
      expect(like(expected, await rowsOf(decodeToBytes(lengthPrefixed(...records)) as Uint8Array))).toEqual(
        expected,
      );
    }
  }
});

const WRAPPERS = [
  "Empty",
  "Struct",
  "Value",
  "ListValue",
  "Any",
  "FieldMask",
  "UInt64Value",
  "StringValue",
  "DoubleValue",
];

const OPTION_SETS: [options: Record<string, unknown>, wellKnown: string[]][] = [
  [{}, WRAPPERS],
  [{ "enums.as.ints": true, "emit.default.values": true }, WRAPPERS],
  [{ dialect: "spark" }, ["Any", "FieldMask", "BoolValue", "Timestamp", "Duration"]],
  [
    {
      dialect: "spark",
      "emit.default.values": true,
      "upcast.unsigned.ints": true,
      "unwrap.primitive.wrapper.types": true,
      "retain.empty.message.types": true,
    },
    ["Empty", "UInt64Value", "UInt32Value"],
  ],
  [{ dialect: "flink" }, ["Timestamp", "StringValue"]],
  [{ dialect: "flink", "protobuf.read-default-values": true }, ["Timestamp"]],
];

test.each(OPTION_SETS)(
  "with %j, a table has the rows and the bad records of the JSON",
  async (options, wellKnown) => {
    let compared = 0;
    for (const { set, message, messages, files } of randomSubjects(random, 4 * DEPTH, {
      wellKnown,
      isExotic: true,
      isRecursive: false,
    })) {
      const schema = await loadSchema(set);
      const converterOf = (more = {}) =>
        schema.converter(message, {
          ...options,
          framing: "delimited",
          mode: "DROPMALFORMED",
          ...more,
        } as ConverterOptions);
      const usual = messages(10);
      const payload = lengthPrefixed(
        ...usual,
        ...messages(15, true),
        ...usual.map((record) => mutate([record], random)),
      );
      const json = converterOf();
      const throughRows = (rows: string) => {
        let summary = {};
        const table = converterOf({ rows }).decodeToBytes(payload, {
          onSummary: (given) => (summary = given),
        }) as Uint8Array;
        return {
          summary: { ...summary, cutTimes: 0 },
          rows: JSON.parse(json.decode(json.encode(table) as Uint8Array) as string),
        };
      };
      const expected = throughRows("json");
      // Spark drops a required message that is empty, and then no row can be written back.
      if (expected.rows.length === 0) continue;
      for (const rows of TABLE_FORMATS)
        expect(throughRows(rows), Object.values(files).join("\n")).toEqual(expected);
      compared += expected.rows.length;
    }
    expect(compared).toBeGreaterThan(30 * DEPTH);
  },
);

test.each(TABLE_FORMATS)(
  "a damaged %s table gives messages or a clear error, and a cut one never gives messages",
  async (rows) => {
    for (const { set, message, messages } of randomSubjects(random, 2 * DEPTH, {
      wellKnown: ["Timestamp"],
      isExotic: false,
      isRecursive: false,
    })) {
      const schema = await loadSchema(set, { limits: { jsonBytes: 4_000_000, bodyBytes: 4_000_000 } });
      const { decodeToBytes, encode } = schema.converter(message, { framing: "delimited", rows });
      const table = Buffer.from(decodeToBytes(lengthPrefixed(...messages(8))) as Uint8Array);
      for (let round = 0; round < 150; round++) {
        const damaged = Buffer.from(table);
        for (let count = random.below(3); count >= 0; count--)
          damaged[random.below(table.length)] = random.pick([0, 1, 0x7f, 0x80, 0xff, random.below(256)]);
        try {
          decodeToBytes(encode(damaged) ?? "");
        } catch (error) {
          expect(error).toBeInstanceOf(ProtoshiftError);
          expect(`${error}`).not.toMatch(/undefined|not a function|not iterable|NaN\b.*valid/);
        }
        expect(() => encode(table.subarray(0, random.below(table.length)))).toThrow(ProtoshiftError);
      }
    }
  },
);
