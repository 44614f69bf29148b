import { isUtf8 } from "node:buffer";
import { expect, test } from "vitest";
import { loadSchema } from "../../src/index.js";
import { codecOf } from "../support/codec.js";
import { DEPTH, SEED } from "../support/depth.js";
import { randomFrom } from "../support/random.js";
import { concat, delimited, varint } from "../support/wire.js";

const schema = await loadSchema(`syntax = "proto3"; import "google/protobuf/timestamp.proto";
message Text { optional string s = 1; optional bytes b = 2; google.protobuf.Timestamp t = 3; }`);
const { decode, encode } = codecOf(schema, "Text");
const lenient = codecOf(schema, "Text", { mode: "DROPMALFORMED" });
const random = randomFrom(SEED);

test("a string is taken exactly when Node finds it to be UTF-8", () => {
  const edges = [
    0x41, 0x7f, 0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbf, 0xc0, 0xc1, 0xc2, 0xdf, 0xe0, 0xe1, 0xed, 0xef, 0xf0,
    0xf1, 0xf4, 0xf5, 0xff,
  ];
  const wrong: string[] = [];
  for (let count = 0; count < 3000 * DEPTH; count++) {
    const odd = Uint8Array.from({ length: 1 + random.below(4) }, () => random.pick(edges));
    const filler = () => random.pick(["x", "é", "語"]).repeat(random.pick([0, 1, 2, 3, 150]));
    const bytes = concat(filler(), odd, filler());
    // The tag after the string starts with a byte that could continue a sequence.
    const isDecoded = lenient.decode(concat(delimited(1, bytes), varint(16, 1))) !== "";
    const isEncoded = lenient.encode(concat('{"s":"', bytes, '"}')).length > 0;
    if (isDecoded !== isUtf8(bytes) || isEncoded !== isUtf8(bytes)) wrong.push(bytes.toString("hex"));
  }
  expect(wrong).toEqual([]);
});

test("strings are escaped as JSON.stringify does, and read in any escaping", () => {
  const characters = [...'\0\x01\b\t\n\f\r\x1f"\\/\x7f aZé語😀\u2028\ufeff\uffff'];
  for (let count = 0; count < 150 * DEPTH; count++) {
    const text = Array.from({ length: random.below(30) }, () =>
      random.pick(characters).repeat(random.pick([1, 1, 2, 5, 90])),
    ).join("");
    const bytes = delimited(1, text);
    const escaped = text.replace(/./gs, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
    expect(decode(bytes)).toBe(JSON.stringify({ s: text }));
    expect(
      encode(JSON.stringify({ s: text })).equals(bytes) && encode(`{"s":"${escaped}"}`).equals(bytes),
    ).toBe(true);
  }
});

test("a string that grows sixfold outgrows the output safely", () => {
  const text = "\x01".repeat(3_000_000);
  expect(decode(delimited(1, text)) === JSON.stringify({ s: text })).toBe(true);
});

test("bytes of any length are Node's base64, and are read in both alphabets", () => {
  for (const length of [...Array(700).keys(), 24_576, 24_577, 100_001]) {
    const value = random.bytes(length);
    const bytes = delimited(2, value);
    expect(decode(bytes)).toBe(`{"b":"${value.toString("base64")}"}`);
    for (const text of [
      value.toString("base64"),
      value.toString("base64url"),
      value.toString("base64").replaceAll("/", "\\/"),
    ]) {
      expect(encode(`{"b":"${text}"}`).equals(bytes)).toBe(true);
    }
  }
});

test("junk anywhere in base64 is refused", () => {
  const text = random.bytes(900).toString("base64");
  for (let place = 0; place < text.length - 4; place += 7) {
    for (const junk of ["*", "=", "é", "    ", "===="]) {
      expect(() =>
        encode(`{"b":"${text.slice(0, place)}${junk}${text.slice(place + junk.length)}AAAA"}`),
      ).toThrow("base64");
    }
  }
  expect(() => encode('{"b":"AAAAA"}')).toThrow("base64");
});

test("timestamps agree with Date over the whole range", () => {
  const [first, last] = ["0001-01-01T00:00:00Z", "9999-12-31T23:59:59Z"].map(
    (text) => Date.parse(text) / 1000,
  );
  for (const seconds of [
    first,
    last,
    -1,
    951_782_400,
    ...Array.from({ length: 1000 * DEPTH }, () => first + random.below(last - first)),
  ]) {
    const json = JSON.stringify({ t: new Date(1000 * seconds + 5) });
    const bytes = delimited(3, varint(1, seconds), varint(2, 5e6));
    expect(decode(bytes)).toBe(json);
    expect(encode(json).equals(bytes)).toBe(true);
  }
});

test.each([
  "2023-02-29T00:00:00Z",
  "2024-04-31T00:00:00Z",
  "2024-01-01T24:00:00Z",
  "2024-01-01T00:00:00.1234567891Z",
  "2024-01-01T00:00:00",
  "0001-01-01T00:00:00+00:01",
  "2024-01-01",
])("%s is no timestamp", (text) => {
  expect(() => encode(`{"t":"${text}"}`)).toThrow(expect.objectContaining({ code: "INVALID_VALUE" }));
});
