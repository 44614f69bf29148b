import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { loadSchema } from "../../src/index.js";
import { clientOf } from "../support/client.js";
import { runCommand, startCommand } from "../support/command.js";
import { folderWith, hex } from "../support/files.js";
import { arrowOf, rowsOf, TABLE_FORMATS } from "../support/tables.js";
import { concat, delimited, lengthPrefixed, varint } from "../support/wire.js";

const SOURCE = 'syntax = "proto3"; message Event { int32 n = 1; string text = 2; }';
const textOf = (n: number) => `${n}`.padEnd(n % 300, "x");
/** Enough for several batches on other threads. */
const COUNT = 40_000;
const records = Array.from({ length: COUNT }, (_, index) =>
  concat(varint(1, index + 1), delimited(2, textOf(index + 1))),
);
const payload = Buffer.concat(records.map((record) => lengthPrefixed(record)));
const ARGUMENTS = ["-s", "x.proto", "-m", "Event", "--framing", "delimited"];

async function expectAllRows(table: Uint8Array) {
  const rows = await rowsOf(table);
  expect(rows.length).toBe(COUNT);
  expect(rows.findIndex(({ n, text }, index) => n !== index + 1 || text !== textOf(index + 1))).toBe(-1);
}

const events = await clientOf((await startCommand()).url).converterOf(SOURCE, "Event");

test.each([
  ["application/vnd.apache.arrow.stream", "ffffffff"],
  ["application/vnd.apache.arrow.file", "4152524f"],
  ["application/vnd.apache.parquet", "50415231"],
])("the service goes by Accept and Content-Type: %s", async (type, magic) => {
  const table = await events.decode(
    gzipSync(payload),
    { framing: "delimited", compression: "gzip" },
    { accept: type },
  );
  expect([table.headers["content-type"], table.bytes.toString("hex", 0, 4)]).toEqual([type, magic]);
  await expectAllRows(table.bytes);
  expect(
    (await events.encode(table.bytes, { framing: "delimited" }, { "content-type": type })).bytes.equals(
      payload,
    ),
  ).toBe(true);
  expect((await events.encode("{}", {}, { "content-type": type })).json.detail).toContain(
    "does not start as",
  );
});

test.each(["out.parquet", "out.arrow", "out.arrows"])(
  "the command goes by the extension of %s, and by the content",
  async (name) => {
    const cwd = folderWith({ "x.proto": SOURCE, "in.bin": payload });
    expect((await runCommand(["decode", ...ARGUMENTS, "in.bin", "-o", name], "", cwd)).status).toBe(0);
    const table = readFileSync(join(cwd, name));
    await expectAllRows(table);
    expect((await runCommand(["encode", ...ARGUMENTS, name], "", cwd)).bytes.equals(payload)).toBe(true);
    expect((await runCommand(["encode", ...ARGUMENTS], table, cwd)).bytes.equals(payload)).toBe(true);
  },
);

test.each(TABLE_FORMATS)("a conversion to %s that fails leaves no shorter table", async (rows) => {
  const cwd = folderWith({ "x.proto": SOURCE, "in.bin": concat(payload, hex("02 1205")) });
  const piped = await runCommand(["decode", ...ARGUMENTS, "--rows", rows, "in.bin"], "", cwd);
  expect(piped.status).not.toBe(0);
  await expect(rowsOf(piped.bytes)).rejects.toThrow();
  await runCommand(["decode", ...ARGUMENTS, "--rows", rows, "in.bin", "-o", "out"], "", cwd);
  expect(existsSync(join(cwd, "out"))).toBe(false);
});

test("the library gives a table as bytes or as a stream, and not as text", async () => {
  const converter = (await loadSchema(SOURCE)).converter("Event", { framing: "delimited", rows: "arrow" });
  const chunks: Uint8Array[] = [];
  for await (const chunk of converter.decodeStream([payload.subarray(0, 999), payload.subarray(999)]))
    chunks.push(chunk);
  await expectAllRows(Buffer.concat(chunks));
  expect(arrowOf(converter.decodeToBytes(payload) as Uint8Array).numRows).toBe(COUNT);
  expect(() => converter.decode(payload)).toThrow("not text");
});
