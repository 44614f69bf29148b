/** One table of cases through the service, the library and the command. */
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { describe, expect, test } from "vitest";
import { type ConverterOptions, inspect, loadSchema, type ProtoshiftError } from "../src/index.js";
import { runCommand } from "./support/command.js";
import { sampled } from "./support/depth.js";
import { folderWith, hex } from "./support/files.js";
import { startService } from "./support/service.js";
import { concat, delimited, grpcFrame, lengthPrefixed, varint } from "./support/wire.js";

const SOURCE = 'syntax = "proto3"; message A { string name = 1; int64 id = 2; repeated A more = 3; }';
const ADA = concat(delimited(1, "Ada"), varint(2, 2n ** 53n + 1n));
const ADA_JSON = '{"name":"Ada","id":"9007199254740993"}';

type Operation = "decode" | "encode" | "inspect" | "describe";
type Outcome = string | Buffer | { code: string; path?: string; offset?: number; record?: number };

const CASES: [Operation, Record<string, string | number | boolean>, input: string | Buffer, Outcome][] = [
  ["decode", {}, ADA, ADA_JSON],
  ["encode", {}, ADA_JSON, ADA],
  ["decode", { dialect: "spark", columns: "id, name" }, ADA, '{"id":9007199254740993,"name":"Ada"}'],
  ["decode", { framing: "delimited" }, lengthPrefixed(ADA, hex("")), `${ADA_JSON}\n{}`],
  ["encode", { framing: "grpc" }, `[${ADA_JSON},{}]`, concat(grpcFrame(ADA), grpcFrame(hex("")))],
  ["encode", { encoding: "hex" }, ADA_JSON, ADA.toString("hex")],
  ["decode", { framing: "lines", mode: "PERMISSIVE" }, `*\n${ADA.toString("base64")}`, `null\n${ADA_JSON}`],
  ["decode", { framing: "confluent" }, concat(hex("00 00000007 00"), ADA), ADA_JSON],
  ["decode", { mode: "DROPMALFORMED" }, hex("0a"), ""],
  [
    "decode",
    {},
    delimited(3, delimited(1, hex("ff"))),
    { code: "MALFORMED_PROTOBUF", path: "more[0].name", offset: 4 },
  ],
  [
    "encode",
    { framing: "lines" },
    '{}\n{"id":true}\n',
    { code: "INVALID_VALUE", path: "id", offset: 6, record: 1 },
  ],
  ["decode", { framing: "delimited" }, hex("00 05 08"), { code: "MALFORMED_PROTOBUF", offset: 1, record: 1 }],
  ["decode", { dialect: "spark" }, ADA, { code: "RECURSIVE_SCHEMA" }],
  ["encode", { dialct: "spark" }, "{}", { code: "INVALID_OPTION" }],
  ["describe", { as: "spark-ddl", columns: "name, id" }, "", "`name` STRING, `id` BIGINT"],
  [
    "inspect",
    {},
    delimited(1, "Ada"),
    '{"length":5,"fields":[{"number":1,"wireType":2,"offset":0,"length":5,"valueOffset":2,"readings":{"string":"Ada"}}]}',
  ],
];

const service = await startService();
const id = await service.upload(SOURCE);
const schema = await loadSchema(SOURCE);
const path = join(folderWith({ "a.proto": SOURCE }), "a.proto");

type Interface = (
  operation: Operation,
  options: Record<string, string | number | boolean>,
  input: string | Buffer,
) => Promise<Outcome>;

const placeOf = ({ code, path, offset, record }: ProtoshiftError) => ({ code, path, offset, record });

const INTERFACES: Record<string, Interface> = {
  async service(operation, options, input) {
    const query = { schema: id, message: "A", ...options };
    const answer = await service.post(`/${operation}`, query, input, { accept: "application/x-ndjson" });
    return answer.status < 300 ? answer.bytes : placeOf(answer.json);
  },
  async library(operation, { as, ...options }, input) {
    try {
      if (operation === "inspect") return inspect(input, options);
      const converter = schema.converter("A", options as ConverterOptions);
      if (operation === "describe") return converter.describe(as as "example");
      return await buffer(converter[`${operation}Stream`]([input]));
    } catch (error) {
      return placeOf(error as ProtoshiftError);
    }
  },
  async "library, all at once"(operation, options, input) {
    if (operation !== "decode" && operation !== "encode")
      return INTERFACES.library(operation, options, input);
    try {
      const result = schema.converter("A", options as ConverterOptions)[operation](input) ?? "";
      if (typeof result !== "string") return Buffer.from(result);
      return result.startsWith("[")
        ? JSON.parse(result)
            .map((value: unknown) => JSON.stringify(value))
            .join("\n")
        : result;
    } catch (error) {
      return placeOf(error as ProtoshiftError);
    }
  },
  async command(operation, options, input) {
    const flags = Object.entries({ schema: path, message: "A", ...options }).flatMap(([key, value]) => [
      `--${key}`,
      `${value}`,
    ]);
    const { status, bytes, errors } = await runCommand([operation, ...flags], input);
    const numberAfter = (word: string) =>
      JSON.parse(new RegExp(`\n  at .*${word} (\\d+)`).exec(errors)?.[1] ?? "null") ?? undefined;
    const [code, field] = [/: (\w+):/, /\n {2}at .*field ([^,]+)/].map(
      (pattern) => pattern.exec(errors)?.[1],
    );
    return status === 0
      ? bytes
      : { code: `${code}`, path: field, offset: numberAfter("byte"), record: numberAfter("record") };
  },
};

describe.each(Object.entries(INTERFACES))("the %s", (name, call) => {
  test.each(name === "command" ? sampled(CASES, 3) : CASES)(
    "%s %j (%#)",
    async (operation, options, input, expected) => {
      const outcome = await call(operation, options, input);
      expect(typeof expected === "string" ? `${outcome}`.trimEnd() : outcome).toEqual(expected);
    },
  );
});
