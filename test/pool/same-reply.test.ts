/** The same request gives the same reply, errors included: whole or streamed, here or on the pool, in any chunks. */
import { type DescMessage, fromBinary, toJsonString } from "@bufbuild/protobuf";
import * as arrow from "@uwdata/flechette";
import { expect, test } from "vitest";
import { ProtoshiftError } from "../../src/common/errors.js";
import { OUTGROWN } from "../../src/common/growth-guard.js";
import { DEFAULT_LIMITS } from "../../src/common/limits.js";
import { UNCOUNTED } from "../../src/common/memory-lease.js";
import type { Direction } from "../../src/convert/job.js";
import { Run } from "../../src/convert/run.js";
import { type Runner, THIS_THREAD } from "../../src/convert/runner.js";
import { parseParameters } from "../../src/options/parameters.js";
import { Pool } from "../../src/pool/pool.js";
import { PoolRunner } from "../../src/pool/pool-runner.js";
import { loaderOnThisThread } from "../../src/target/loaded-schema.js";
import { protoc, registryOf } from "../support/buf.js";
import { onCleanup } from "../support/cleanup.js";
import { DEPTH, SEED } from "../support/depth.js";
import { COMPRESSORS, ENCODERS, FRAMERS, HEADER_WRITERS, type Stack, wrap } from "../support/layers.js";
import { type Random, randomFrom } from "../support/random.js";
import { rowsOf, TABLE_FORMATS, tableOf } from "../support/tables.js";
import { concat, delimited, varint } from "../support/wire.js";

const SET = protoc({
  "a.proto":
    'syntax = "proto3"; message Reading { int64 id = 1; string note = 2; repeated Reading parts = 3; } message Flat { int64 id = 1; string note = 2; }',
});
const READING = registryOf(SET).getMessage("Reading") as DescMessage;
const schema = await loaderOnThisThread(DEFAULT_LIMITS)({ kind: "set", descriptorSet: SET });

class PoolOnly extends PoolRunner {
  protected override guarded(): typeof OUTGROWN {
    return OUTGROWN;
  }
}

const CALLER = {
  memory: { ...UNCOUNTED, count: () => undefined },
  allocate: Buffer.allocUnsafe,
  spool: THIS_THREAD.spool,
};
const POOLS = [1, 3].map((size) => new Pool(size, DEFAULT_LIMITS));
onCleanup(() => Promise.all(POOLS.map((pool) => pool.close())));

interface Request {
  direction: Direction;
  options: Record<string, string>;
  payload: Buffer;
}

const textOf = (value: unknown) =>
  JSON.stringify(value, (_, inner) => (typeof inner === "bigint" ? `${inner}` : inner));

/** Without chunks, the payload is converted whole. */
async function replyTo({ direction, options, payload }: Request, runner: Runner, chunks?: Buffer[]) {
  const converter = schema.converterFor(parseParameters(Object.entries({ message: "Reading", ...options })));
  const run = new Run({ direction, converter }, runner);
  try {
    const result = (await (chunks ? run.stream(chunks) : run.convert(payload))) ?? concat();
    const pieces: Buffer[] = [];
    for await (const piece of Buffer.isBuffer(result) ? [result] : result) pieces.push(Buffer.from(piece));
    const bytes = concat(...pieces);
    const format = run.job?.format as string;
    // A table's batches follow the chunks, so it is the rows that are the same.
    const isTable = TABLE_FORMATS.some((table) => table === format);
    const text = isTable ? textOf(await rowsOf(bytes)) : bytes.toString("latin1");
    return { text, format, summary: { ...run.summary } };
  } catch (error) {
    if (!(error instanceof ProtoshiftError)) throw error;
    return { code: error.code, detail: error.message, ...error.facts };
  }
}

function chunksOf(payload: Buffer, random: Random) {
  const longest = Math.ceil(payload.length / random.pick([1, 3, 40])) + 1;
  const chunks: Buffer[] = [];
  for (let start = 0; start < payload.length; start += chunks[chunks.length - 1].length)
    chunks.push(payload.subarray(start, start + random.below(longest + 1)));
  return chunks;
}

/** Returns the reply, once every way has given it. */
async function sameReplyTo(request: Request, random: Random) {
  const pool = random.pick(POOLS);
  const expected = await replyTo(request, THIS_THREAD);
  const label = JSON.stringify({ ...request, payload: request.payload.toString("hex", 0, 2000) });
  for (const runner of [THIS_THREAD, new PoolRunner(pool, CALLER), new PoolOnly(pool, CALLER)]) {
    for (const chunks of [undefined, chunksOf(request.payload, random)]) {
      const doneBefore = pool.doneCount;
      const reply = await replyTo(request, runner, chunks);
      // A long text is compared by itself, since showing a difference in it would take minutes.
      expect({ ...reply, text: reply.text === expected.text }, label).toEqual({ ...expected, text: true });
      // A table that cannot be opened has no batch to give to the pool.
      if (runner instanceof PoolOnly && !expected.detail?.startsWith("The table is not valid"))
        expect(pool.doneCount).toBeGreaterThan(doneBefore);
    }
  }
  return expected;
}

function messageOf(random: Random): Buffer {
  const parts = Array.from({ length: random.pick([0, 0, 2]) }, () =>
    delimited(3, varint(1, random.below(300))),
  );
  return concat(
    varint(1, 1 + random.bits()),
    delimited(2, random.bytes(random.below(40)).toString("hex")),
    ...parts,
  );
}

const jsonOf = (message: Buffer) => toJsonString(READING, fromBinary(READING, message));

function damaged(bytes: Buffer, random: Random) {
  const copy = Buffer.from(bytes);
  for (let count = 1 + random.below(2); count > 0; count--) copy[random.below(copy.length)] = random.bits();
  return random.pick([
    copy,
    copy,
    copy.subarray(0, random.below(copy.length)),
    concat(bytes, random.bytes(3)),
  ]);
}

function stackOf(random: Random, isWritable: boolean): Stack {
  const readOnly = ["literal", "kpl", "glue", "apicurio", "k8s"];
  const pick = <Table extends object>(table: Table) => {
    const names = Object.keys(table).filter((name) => !(isWritable && readOnly.includes(name)));
    return (random.below(3) === 0 ? names[0] : random.pick(names)) as keyof Table;
  };
  const stack = {
    encoding: pick(ENCODERS),
    compression: pick(COMPRESSORS),
    framing: pick(FRAMERS),
    header: pick(HEADER_WRITERS),
  };
  return stack.framing === "lines" && stack.encoding === "binary" ? { ...stack, encoding: "base64" } : stack;
}

test.each(["decode", "inspect", "encode"] as const)(
  "%s, in random layers, whole and damaged",
  async (direction) => {
    const random = randomFrom(SEED);
    const outcomes = new Set<string | undefined>();
    for (let count = 0; count < 80 * DEPTH; count++) {
      const stack = stackOf(random, direction === "encode");
      const messages = Array.from({ length: stack.framing === "none" ? 1 : 1 + random.below(6) }, () =>
        messageOf(random),
      );
      const json = stack.framing === "none" ? jsonOf(messages[0]) : `[${messages.map(jsonOf)}]`;
      const [hasBadRecord, hasBadLayer] = [0, 1].map(() => random.below(3) === 0);
      const records = messages.map((message) =>
        hasBadRecord && random.below(2) ? damaged(message, random) : message,
      );
      const sound =
        direction === "encode"
          ? concat(random.pick([json, messages.map(jsonOf).join("\n")]))
          : wrap(records, stack);
      const mode = random.pick(["FAILFAST", "FAILFAST", "PERMISSIVE", "DROPMALFORMED", "SALVAGE"]);
      const options = { ...stack, mode, "confluent.id": "42", annotate: "true" };
      const reply = await sameReplyTo(
        { direction, options, payload: hasBadLayer ? damaged(sound, random) : sound },
        random,
      );
      outcomes.add(reply.code);
      if (direction === "decode" && !hasBadRecord && !hasBadLayer) expect(reply.text).toBe(json);
    }
    const malformed = direction === "encode" ? "MALFORMED_JSON" : "MALFORMED_PROTOBUF";
    expect([...outcomes]).toEqual(expect.arrayContaining([undefined, malformed]));
  },
);

test.each(["none", "gzip", "zstd"] as const)(
  "a long stream with compression=%s, both ways",
  async (compression) => {
    const random = randomFrom(SEED);
    const some = Array.from({ length: 100 }, () =>
      concat(messageOf(random), delimited(3, delimited(2, random.bytes(200).toString("hex")))),
    );
    const messages = Array.from({ length: 8000 }, () => random.pick(some));
    const jsons = new Map(some.map((message) => [message, jsonOf(message)]));
    const json = `[${messages.map((message) => jsons.get(message))}]`;
    const options = { framing: "delimited", compression };
    const encoded = await sameReplyTo({ direction: "encode", options, payload: concat(json) }, random);
    const payload = Buffer.from(encoded.text as string, "latin1");
    expect((await sameReplyTo({ direction: "decode", options, payload }, random)).text === json).toBe(true);

    const withBad = FRAMERS.delimited(
      messages.map((message, index) => ([6000, 7900].includes(index) ? concat("\b") : message)),
    );
    const cut = COMPRESSORS[compression](withBad).subarray(0, -1);
    expect(await sameReplyTo({ direction: "decode", options, payload: cut }, random)).toMatchObject(
      compression === "none" ? { code: "MALFORMED_PROTOBUF", record: 6000 } : { code: "INVALID_REQUEST" },
    );
  },
);

const ROW_FORMATS = ["json", "ndjson", ...TABLE_FORMATS] as const;
const MODES = ["FAILFAST", "PERMISSIVE", "DROPMALFORMED", "SALVAGE"];
const FLAT = { id: arrow.utf8(), note: arrow.utf8() };

/** Rows of Flat. In a table, an id is text only to the lenient reader, which lets a row have one that is no number. */
function flatRows(random: Random, count: number, badShare: number) {
  return Array.from({ length: count }, (_, index) => ({
    id: random.fraction() < badShare ? "bad" : `${index + 1}`,
    note: random.bytes(random.below(20)).toString("hex"),
  }));
}

const flatMessage = ({ id, note }: { id: string; note: string }) =>
  id === "bad" ? concat("\b") : concat(varint(1, Number(id)), delimited(2, note));

/** Records with the cells in the column `cell`. */
function recordsOf(source: string, cells: (Buffer | object | null)[], type: arrow.DataType) {
  const table = TABLE_FORMATS.find((format) => format === source);
  if (table)
    return tableOf(
      table,
      { n: arrow.int32(), cell: type },
      cells.map((cell, n) => ({ n, cell })),
    );
  const values = cells.map((cell) => (Buffer.isBuffer(cell) ? cell.toString("base64") : cell));
  const lines = values.map((cell, n) => JSON.stringify({ n, cell }));
  if (source !== "csv") return concat(source === "json" ? `[${lines}]` : lines.join("\n"));
  const quoted = (cell: unknown) =>
    `"${(typeof cell === "string" ? cell : JSON.stringify(cell)).replaceAll('"', '""')}"`;
  return concat(`n,cell\n${values.map((cell, n) => `${n},${quoted(cell)}\n`).join("")}`);
}

function columnRequest(
  random: Random,
  source: string,
  rows: string,
  count: number,
  badShare: number,
): Request {
  const direction = random.pick(["decode", "encode"] as const);
  const cells = flatRows(random, count, badShare).map((row) =>
    random.below(8) === 0 ? null : direction === "decode" ? flatMessage(row) : row,
  );
  return {
    direction,
    options: { message: "Flat", lenient: "true", "data.column": "cell", rows, mode: random.pick(MODES) },
    payload: recordsOf(source, cells, direction === "decode" ? arrow.binary() : arrow.struct(FLAT)),
  };
}

test.each(TABLE_FORMATS)("to and from %s, whole and damaged", async (rows) => {
  const random = randomFrom(SEED);
  const outcomes = new Set<string | undefined>();
  for (let count = 0; count < 8 * DEPTH; count++) {
    const given = flatRows(random, 1 + random.below(30), random.pick([0, 0.1]));
    const options = {
      message: "Flat",
      lenient: "true",
      framing: "delimited",
      rows,
      mode: random.pick(MODES),
    };
    const payloads = {
      decode: FRAMERS.delimited(given.map(flatMessage)),
      encode: tableOf(rows, FLAT, given),
    };
    for (const direction of ["decode", "encode"] as const) {
      const payload = count % 4 === 3 ? payloads[direction].subarray(0, -9) : payloads[direction];
      outcomes.add((await sameReplyTo({ direction, options, payload }, random)).code);
    }
  }
  expect([...outcomes]).toEqual(expect.arrayContaining([undefined, "INVALID_REQUEST"]));
});

test.each([...ROW_FORMATS, "csv"])("under data.column, from %s to every sink", async (source) => {
  const random = randomFrom(SEED);
  const outcomes = new Set<string | undefined>();
  for (let count = 0; count < 15 * DEPTH; count++) {
    const rows = ROW_FORMATS[count % ROW_FORMATS.length];
    const request = columnRequest(random, source, rows, 1 + random.below(30), random.pick([0, 0.2]));
    const payload = random.below(5) === 0 ? request.payload.subarray(0, -9) : request.payload;
    const reply = await sameReplyTo({ ...request, payload }, random);
    outcomes.add(reply.format);
  }
  expect(outcomes.size).toBeGreaterThan(4);
});

test.each([
  ["ndjson", "arrow"],
  ["arrow", "ndjson"],
])("a long stream under data.column, from %s to %s", async (source, rows) => {
  const random = randomFrom(SEED);
  const request = columnRequest(random, source, rows, 50_000, 0.001);
  const reply = await sameReplyTo(
    { ...request, options: { ...request.options, mode: "PERMISSIVE" } },
    random,
  );
  expect(reply.summary?.records).toBe(50_000);
});

test("the records that settle a table's columns are the same in any chunks", async () => {
  const random = randomFrom(SEED);
  const options = { message: "Flat", "data.column": "cell", rows: "arrow" };
  for (const [late, code] of [
    [9999, undefined],
    [10_000, "COLUMN_MISMATCH"],
  ] as const) {
    const lines = Array.from({ length: 10_001 }, (_, n) => (n === late ? '{"late":1}' : '{"cell":"CAE="}'));
    const reply = await sameReplyTo(
      { direction: "decode", options, payload: concat(lines.join("\n")) },
      random,
    );
    expect(reply.code).toBe(code);
  }
});
