import {
  type DescMessage,
  fromBinary,
  fromJsonString,
  type Message,
  ScalarType,
  toBinary,
  toJson,
  toJsonString,
} from "@bufbuild/protobuf";
import { BinaryReader, BinaryWriter, WireType } from "@bufbuild/protobuf/wire";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { loadSchema } from "../../src/index.js";
import { messagesOf } from "../support/arbitrary.js";
import { conformanceSources, protoc, registryOf } from "../support/buf.js";
import { codecOf } from "../support/codec.js";
import { DEPTH, SEED } from "../support/depth.js";
import { type Random, randomFrom } from "../support/random.js";

const set = protoc(conformanceSources());
const registry = registryOf(set);
const schema = await loadSchema(set);
const runs = { seed: SEED, numRuns: 15 * DEPTH };

const FIXED_WIRE_TYPES = new Map<ScalarType | undefined, WireType>([
  ...[ScalarType.FLOAT, ScalarType.FIXED32, ScalarType.SFIXED32].map(
    (type) => [type, WireType.Bit32] as const,
  ),
  ...[ScalarType.DOUBLE, ScalarType.FIXED64, ScalarType.SFIXED64].map(
    (type) => [type, WireType.Bit64] as const,
  ),
]);

/** The same fields in another order, with messages and packed runs cut in two. It need not mean the same. */
function scramble(desc: DescMessage, bytes: Uint8Array, random: Random): Uint8Array[] {
  const pieces: Uint8Array[] = [];
  const reader = new BinaryReader(bytes);
  while (reader.pos < reader.len) {
    const [number, wireType] = reader.tag();
    const field = desc.fields.find((known) => known.number === number);
    const tagged = (type = wireType) => new BinaryWriter().tag(number, type);
    const isPlainMessage = field?.fieldKind === "message" && !field.message.typeName.startsWith("google.");
    if (wireType === WireType.LengthDelimited && isPlainMessage) {
      const inner = scramble(field.message, reader.bytes(), random);
      for (const half of [inner.splice(0, random.below(inner.length + 1)), inner]) {
        pieces.push(tagged().bytes(Buffer.concat(half)).finish());
      }
    } else if (wireType === WireType.LengthDelimited && field?.fieldKind === "list" && field.packed) {
      const run = new BinaryReader(reader.bytes());
      const elementType = FIXED_WIRE_TYPES.get(field.scalar) ?? WireType.Varint;
      while (run.pos < run.len) {
        const element = run.skip(elementType);
        pieces.push((random.below(2) ? tagged(elementType).raw(element) : tagged().bytes(element)).finish());
      }
    } else {
      pieces.push(tagged().raw(reader.skip(wireType, number)).finish());
    }
  }
  const repeated = pieces.flatMap((piece) => (random.below(5) === 0 ? [piece, piece] : [piece]));
  return repeated
    .map((piece) => ({ piece, place: random.bits() }))
    .sort((a, b) => a.place - b.place)
    .map(({ piece }) => piece);
}

describe.each([
  "protobuf_test_messages.proto3.TestAllTypesProto3",
  "protobuf_test_messages.proto2.TestAllTypesProto2",
  "protobuf_test_messages.editions.TestAllTypesEdition2023",
  "protobuf_test_messages.editions.proto2.TestAllTypesProto2",
])("%s against @bufbuild/protobuf", (name) => {
  const desc = registry.getMessage(name) as DescMessage;
  const codec = codecOf(schema, name);
  /** Reading our JSON back rounds floats, which the reference prints with too many digits. */
  const valueOfJson = (json: string) =>
    toJson(desc, fromBinary(desc, toBinary(desc, fromJsonString(desc, json, { registry }))), { registry });
  const valueOfBytes = (bytes: Uint8Array) => toJson(desc, fromBinary(desc, bytes), { registry });
  const check = (property: (message: Message, random: Random) => void) =>
    fc.assert(
      fc.property(messagesOf(desc), fc.integer(), (message, seed) => property(message, randomFrom(seed))),
      runs,
    );

  test("decode gives the same message", () => {
    check((message) => {
      const bytes = toBinary(desc, message);
      expect(valueOfJson(codec.decode(bytes))).toEqual(valueOfBytes(bytes));
    });
  });

  test.each([
    [{}, {}],
    [
      { names: "proto", "enums.as.ints": true },
      { useProtoFieldName: true, enumAsInteger: true },
    ],
    [{ "emit.default.values": true }, { alwaysEmitImplicit: true }],
  ])("decode with %j gives the same JSON, but for the digits of floats", (ours, theirs) => {
    const { decode } = codecOf(schema, name, ours);
    const asFloats = (json: string) =>
      JSON.parse(json, (_, value) => (typeof value === "number" ? Math.fround(value) : value));
    check((message) => {
      expect(asFloats(decode(toBinary(desc, message)))).toEqual(
        asFloats(toJsonString(desc, message, { registry, ...theirs })),
      );
    });
  });

  test("encode gives the same bytes", () => {
    check((message, random) => {
      const json = toJsonString(desc, message, {
        registry,
        prettySpaces: random.pick([0, 0, 2, 7]),
        useProtoFieldName: random.below(2) === 0,
      });
      expect(codec.encode(json).toString("hex")).toBe(Buffer.from(toBinary(desc, message)).toString("hex"));
    });
  });

  test("fields that are shuffled, repeated and split decode as the reference merges them", () => {
    fc.assert(
      fc.property(messagesOf(desc), messagesOf(desc), fc.integer(), (one, other, seed) => {
        const random = randomFrom(seed);
        // Merging two Durations or Anys field by field can give one that has no JSON.
        const merged = Buffer.concat(
          scramble(desc, Buffer.concat([toBinary(desc, one), toBinary(desc, other)]), random),
        );
        let expected: unknown;
        try {
          expected = valueOfBytes(merged);
        } catch {
          fc.pre(false);
        }
        expect(valueOfJson(codec.decode(merged))).toEqual(expected);
      }),
      runs,
    );
  });
});
