/** Payloads in formats that are close to ours. A fix must give the original records, or not be given. */
import snappy from "snappyjs";
import { expect, test } from "vitest";
import { type ConverterOptions, loadSchema, ProtoshiftError, type Summary } from "../../src/index.js";
import { runCommand } from "../support/command.js";
import { DEPTH, SEED } from "../support/depth.js";
import { folderWith, hex } from "../support/files.js";
import { FRAMERS } from "../support/layers.js";
import { type Random, randomFrom } from "../support/random.js";
import { startService } from "../support/service.js";
import { concat, delimited, grpcFrame, lengthPrefixed, varint } from "../support/wire.js";

const SOURCE = `syntax = "proto3"; message Ev { int64 id = 1; string name = 2; int32 n = 4; repeated Ev kids = 5;
  oneof pick { int32 a = 6; int32 b = 7; } map<string, Ev> named = 8; }`;
const schema = await loadSchema(SOURCE);
const { decode, encode } = await (await startService()).converterOf(SOURCE, "Ev");
const [A, B] = [hex("08960112026162"), hex("080212026364")];
const [ROW_A, ROW_B] = [
  { id: "150", name: "ab" },
  { id: "2", name: "cd" },
];

function numberIn(width: number, value: number, isLittle = false) {
  const bytes = hex(value.toString(16).padStart(2 * width, "0")).subarray(-width);
  return isLittle ? bytes.reverse() : bytes;
}

type Writer = (messages: Buffer[], random: Random) => Buffer;
const each =
  (write: (message: Buffer, index: number) => (string | Buffer)[]): Writer =>
  (messages) =>
    concat(...messages.flatMap(write));
const escaped = (bytes: Buffer) =>
  bytes
    .toString("latin1")
    .replace(/[^ -[\]-~]/g, (byte) => `\\x${Buffer.from(byte, "latin1").toString("hex")}`);
const TEXTS = {
  base64: (bytes: Buffer) => bytes.toString("base64"),
  hex: (bytes: Buffer) => bytes.toString("hex"),
  escaped,
  python: (bytes: Buffer) => `b'${escaped(bytes).replaceAll("'", "\\'")}'`,
};

const NEIGHBOURS: [string, Writer][] = [
  ...[1, 2, 3, 8].flatMap((width) =>
    [false, true].flatMap((isLittle): [string, Writer][] => [
      [
        `lengths of ${width}, ${isLittle}`,
        each((message) => [numberIn(width, message.length, isLittle), message]),
      ],
      [
        `lengths of ${width} that count themselves, ${isLittle}`,
        each((message) => [numberIn(width, message.length + width, isLittle), message]),
      ],
    ]),
  ),
  ["lengths in digits", each((message) => [`${message.length}:`, message, ","])],
  ["a type before each length", each((message) => [hex("01"), lengthPrefixed(message)])],
  [
    "a sequence number before each",
    each((message, index) => [numberIn(4, index), FRAMERS.length32([message])]),
  ],
  ["a count first", (messages) => concat(numberIn(4, messages.length), FRAMERS.length32(messages))],
  ["a zero after each", each((message) => [lengthPrefixed(message), "\0"])],
  ["a newline after each", each((message) => [lengthPrefixed(message), "\n"])],
  ...(["delimited", "length32", "grpc"] as const).flatMap((framing): [string, Writer][] => [
    [
      `${framing} and padding`,
      (messages, random) => concat(FRAMERS[framing](messages), Buffer.alloc(1 + random.below(20))),
    ],
    [
      `padding and ${framing}`,
      (messages, random) => concat(Buffer.alloc(1 + random.below(20)), FRAMERS[framing](messages)),
    ],
  ]),
  ...Object.entries(TEXTS).flatMap(([name, text]) => [
    ...[" ", "\t", ":", ","].flatMap((gap): [string, Writer][] => [
      [
        `${name} keys and ${JSON.stringify(gap)}`,
        each((message, index) => [text(varint(1, index + 1)), gap, text(message), "\n"]),
      ],
      [
        `${name} keys of another field and ${JSON.stringify(gap)}`,
        each((message, index) => [text(varint(6, index + 1)), gap, text(message), "\n"]),
      ],
      [`${name} in one line with ${JSON.stringify(gap)}`, (messages) => concat(messages.map(text).join(gap))],
    ]),
    ...["\r", "\r\r\n", "\n\r", "\n\n", "\r\n\r\n", "\x85", "\0"].map((end): [string, Writer] => [
      `${name} and ${JSON.stringify(end)}`,
      each((message) => [text(message), end]),
    ]),
  ]),
  [
    "a browser's string",
    ([message, ...rest]) =>
      concat(
        JSON.stringify((rest.length > 0 ? FRAMERS.grpc([message, ...rest]) : message).toString("latin1")),
      ),
  ],
  ["Latin-1 as UTF-8", (messages) => concat(FRAMERS.delimited(messages).toString("latin1"))],
];

test.each(NEIGHBOURS)("%s", (_, write) => {
  const random = randomFrom(SEED);
  const wrong: unknown[] = [];
  for (let count = 0; count < 20 * DEPTH; count++) {
    const rows = Array.from({ length: 1 + random.below(4) }, () => ({
      id: `${1 + random.below(random.pick([100, 1e6]))}`,
      name: random.pick(["a", "né", "x y"]).repeat(1 + random.below(20)),
    }));
    const payload = write(
      rows.map(({ id, name }) => concat(varint(1, Number(id)), delimited(2, name))),
      random,
    );
    const read = (options: object) => {
      try {
        return [JSON.parse(`${schema.converter("Ev", options as ConverterOptions).decode(payload)}`)].flat();
      } catch (error) {
        if (error instanceof ProtoshiftError) return error;
        throw error;
      }
    };
    const failure = read({});
    if (!(failure instanceof ProtoshiftError && failure.fix)) continue;
    if (JSON.stringify(read(failure.fix)) !== JSON.stringify(rows))
      wrong.push([payload.toString("latin1"), failure.fix]);
  }
  expect(wrong).toEqual([]);
});

test("a framing that breaks late is no fix", async () => {
  const { json } = await decode(concat(Buffer.alloc(8_000_000, "2a00", "hex"), hex("1201ff")));
  expect([json.path, json.fix]).toEqual(["name", undefined]);
});

test.each([
  [concat(A, hex("000000")), {}, "padding"],
  ['{"topic":"t","partition":0,"offset":1,"payload":"\\b"}\n', {}, "kcat"],
  [Buffer.from(`\ufeff${A.toString("latin1")}\r\n`, "utf16le"), {}, "PowerShell"],
  ["CAE= CJYBEgJhYg==\nCAI= \n", {}, "key and a value"],
  ["CAE= CJYBEgJhYg==\nCAI= \n", { framing: "lines" }, "key and a value"],
  [String.raw`"\b\u0096\u0001\u0012\u0002ab"`, {}, "latin1"],
])("what no option mends is named (%#)", async (payload, query, words) => {
  const { fix, hint } = (await decode(payload, query)).json;
  expect([fix, hint]).toEqual([undefined, expect.stringContaining(words)]);
});

const block = (bytes: Buffer) => FRAMERS.length32([Buffer.from(snappy.compress(bytes))]);
const HALVES = [block(A.subarray(0, 3)), block(A.subarray(3))];

test.each([
  ["CJYBEgJhYg%3D%3d", { encoding: "base64" }, ROW_A],
  [String.raw`$'\x08\x96\x01\x12\x02ab'`, { encoding: "literal" }, ROW_A],
  [String.raw`"\u0012\u0002\u00c3\u00a9"`, { encoding: "literal" }, { name: "é" }],
  [String.raw`"\u0012\u0002\u00e9"`, { encoding: "literal" }, { name: "é" }],
  [A.toString("latin1"), { encoding: "latin1" }, ROW_A],
  [
    "\\x12\\x01a  \n \\x01\n  \n",
    { encoding: "literal", framing: "lines" },
    [{ name: "a", n: 32 }, { n: 1 }, { n: 32 }],
  ],
  [" \\x08960112026162 \n", { encoding: "literal", framing: "lines" }, [ROW_A]],
  ["CJYBEgJhYg==\r\rCAISAmNk\r", { framing: "lines" }, [ROW_A, {}, ROW_B]],
  [concat(hex("82"), "SNAPPY\0", hex("00000001 00000001"), ...HALVES), { compression: "snappy" }, ROW_A],
  [concat(numberIn(4, A.length), ...HALVES), { compression: "snappy" }, ROW_A],
  [
    grpcFrame(Buffer.from(snappy.compress(delimited(2, "abcdefghijkl".padEnd(38, "_")))), 1),
    { framing: "grpc" },
    [{ name: "abcdefghijkl".padEnd(38, "_") }],
  ],
])("%j with %j is read", async (payload, query, value) => {
  expect((await decode(payload, query)).json).toEqual(value);
});

test("a string with two readings is refused", async () => {
  expect((await decode(String.raw`"\b\u0096\u0001"`, { encoding: "literal" })).json.detail).toContain(
    "latin1",
  );
});

test("joined messages merge, and what they overwrite is counted in the service, the library and the command", async () => {
  const joined = concat(A, varint(6, 1), B, varint(7, 2));
  const { json, headers } = await decode(joined, { report: true });
  expect([json.value, json.overwrittenFields, headers["protoshift-overwritten-fields"]]).toEqual([
    { ...ROW_B, b: 2 },
    3,
    "3",
  ]);
  expect(
    (await decode(concat(delimited(2, "ab"), varint(1, 1)))).headers["protoshift-overwritten-fields"],
  ).toBe("0");
  let summary: Summary | undefined;
  for await (const _ of schema
    .converter("Ev")
    .decodeRecords([A, B], { onSummary: (found) => (summary = found) }));
  expect(summary?.overwrittenFields).toBe(2);
  const args = ["decode", "-s", "ev.proto", "-m", "Ev", "--encoding", "base64"];
  const { status, errors } = await runCommand(
    args,
    "CJYBEgJhYg==\nCAISAmNk\n",
    folderWith({ "ev.proto": SOURCE }),
  );
  expect([status, errors]).toEqual([0, expect.stringContaining("--framing lines")]);
});

test("the text format tells the line of a fault, skips unknown fields if asked, and is named by encode", async () => {
  const text =
    'id: 1\nkids { nope: [1, { a: "}" }] id: 2 }\n3: 3\nnamed { key: "k" value { 9 { 1: 0x1 } } }\n[no.such]: -1\n';
  expect((await decode(text, { encoding: "text" })).json).toMatchObject({ line: 2, offset: 6 });
  expect((await decode('id: 1\nname: "a"\nn: x\nb: 1', { encoding: "text" })).json.line).toBe(3);
  const { json, headers } = await decode(text, { encoding: "text", "ignore.unknown.fields": true });
  expect([json, headers["protoshift-unknown-fields"]]).toEqual([
    { id: "1", kids: [{ id: "2" }], named: { k: {} } },
    "4",
  ]);
  expect((await encode(text)).json.hint).toContain("encoding=text");
});
