/** Messages with so many fields that their spans are folded, against @bufbuild/protobuf. */
import { type DescMessage, fromBinary, toJsonString } from "@bufbuild/protobuf";
import { expect, test } from "vitest";
import { loadSchema } from "../../src/index.js";
import { protoc, registryOf } from "../support/buf.js";
import { DEPTH, SEED } from "../support/depth.js";
import { hex } from "../support/files.js";
import { randomFrom } from "../support/random.js";
import { concat, delimited, varint } from "../support/wire.js";

const set = protoc({
  "a.proto": `syntax = "proto3"; import "google/protobuf/field_mask.proto";
    message M {
      int32 last = 1; repeated int32 numbers = 2; repeated string words = 3; repeated M items = 4; M merged = 5;
      map<int32, int32> counts = 6; oneof choice { M left = 7; int32 right = 8; } google.protobuf.FieldMask mask = 9;
    }`,
});
const desc = registryOf(set).getMessage("M") as DescMessage;
const { decode } = (await loadSchema(set)).converter("M");

const PIECES = [0, 1, 2, 3].flatMap((n) => [
  varint(1, n),
  varint(2, n),
  delimited(3, "é".repeat(n)),
  delimited(4, varint(1, n)),
  delimited(5, varint(2, n), varint(1, n)),
  delimited(6, varint(1, n), varint(2, 9 - n)),
  delimited(7, varint(2, n)),
  delimited(9, delimited(1, "ab".repeat(n + 1))),
]);

test("any mix of countless small fields is read as the reference reads it", () => {
  const random = randomFrom(SEED);
  for (let round = 0; round < 1 + DEPTH; round++) {
    const pieces = round === 0 ? PIECES : Array.from({ length: 4 }, () => random.pick(PIECES));
    const fields = Array.from({ length: 150_000 }, () => random.pick(pieces));
    fields[random.below(fields.length)] = varint(8, 1);
    const payload = Buffer.concat(fields);
    expect(
      JSON.stringify(JSON.parse(decode(payload))) === toJsonString(desc, fromBinary(desc, payload)),
    ).toBe(true);
  }
});

test("an error far into a long list has its index and its offset", () => {
  const before = Buffer.alloc(1_000_000, concat(delimited(3), varint(2, 1)));
  expect(() => decode(concat(before, delimited(3, hex("ff")), before))).toThrow(
    expect.objectContaining({ path: "words[250000]", offset: 1_000_002 }),
  );
});

test("a long member of a oneof that is displaced is still checked", () => {
  const parts = Buffer.alloc(400_000, delimited(7));
  expect(decode(concat(parts, varint(8, 1)))).toBe('{"right":1}');
  expect(() => decode(concat(delimited(7, hex("08")), parts, varint(8, 1)))).toThrow("varint");
});

test("a long string is escaped, and read back, wherever its special character stands", async () => {
  const { decode, encode } = (await loadSchema(set)).converter("M");
  for (const special of ['"', "\\", "\n", "\x1f", "é", "\x7f"]) {
    for (let place = 0; place <= 130; place++) {
      const word = "a".repeat(place) + special + "b".repeat(130 - place);
      const [json, payload] = [
        JSON.stringify({ words: [word, "c"] }),
        concat(delimited(3, word), delimited(3, "c")),
      ];
      expect([decode(payload), encode(json)]).toEqual([json, payload]);
    }
  }
});
