/** No conversion detaches an ArrayBuffer, after which V8 would check every access to every buffer on that thread. */
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { expect, test } from "vitest";
import { folderWith, hex, ROOT } from "../support/files.js";
import { COMPRESSORS } from "../support/layers.js";
import { concat, delimited, lengthPrefixed } from "../support/wire.js";

/** A zstd frame that declares a window of 2 ** `log` bytes, and holds the bytes as one raw block (RFC 8878, 3.1.1). */
function frameOf(log: number, bytes: Buffer) {
  const block = Buffer.alloc(3);
  block.writeUIntLE((bytes.length << 3) | 1, 0, 3);
  return concat(hex("28b52ffd 00"), Uint8Array.of((log - 10) << 3), block, bytes);
}

const RECORD = lengthPrefixed(delimited(1, "a"));
const WINDOWS = [10, 23, 24, 20, 27, 25];

/** What V8 says of its protectors while the built library runs the script. */
function traceOf(script: string, files = {}) {
  const library = JSON.stringify(join(ROOT, "dist/index.js"));
  const code = `const { loadSchema } = require(${library}); const { readFileSync } = require("node:fs");
    loadSchema('syntax = "proto3"; message M { string text = 1; }').then(async (schema) => { ${script} });`;
  const cwd = folderWith({ ...files, "script.cjs": code });
  return execFileSync(process.execPath, ["--trace-protector-invalidation", "script.cjs"], { cwd }).toString();
}

test("V8 tells of a buffer that is detached", () => {
  expect(
    traceOf("const memory = new WebAssembly.Memory({ initial: 1 }); memory.buffer; memory.grow(1);"),
  ).toMatch(/Detaching/);
});

test("no compression, window or table format detaches one", () => {
  const long = lengthPrefixed(delimited(1, "a".repeat(20_000_000)));
  const files = { windows: concat(...WINDOWS.map((log) => frameOf(log, RECORD))), long };
  const trace = traceOf(
    `const converterOf = (options) => schema.converter("M", { framing: "delimited", ...options });
    const windows = readFileSync("windows");
    const zstd = converterOf({ compression: "zstd" });
    console.log(zstd.decode(windows));
    const rows = [];
    for await (const row of zstd.decodeRecords([...windows].map((byte) => Uint8Array.of(byte)))) rows.push(row);
    console.log(\`[\${rows}]\`);
    for (const rows of ["json", "arrow", "parquet"]) {
      const result = converterOf({ rows }).decodeToBytes(readFileSync("long"));
      for (const compression of ${JSON.stringify(Object.keys(COMPRESSORS))}) {
        const converter = converterOf({ compression });
        converter.decodeToBytes(converter.encode(result));
      }
    }`,
    files,
  );
  const rows = JSON.stringify(WINDOWS.map(() => ({ text: "a" })));
  expect(trace.split("\n").filter((line) => line.startsWith("["))).toEqual([rows, rows]);
  expect(trace).not.toMatch(/Detaching/);
});
