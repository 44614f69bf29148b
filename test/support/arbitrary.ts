/** Random messages of any type, as @bufbuild/protobuf's objects. */
import { type DescField, type DescMessage, type Message, ScalarType, toBinary } from "@bufbuild/protobuf";
import { reflect } from "@bufbuild/protobuf/reflect";
import { FeatureSet_FieldPresence } from "@bufbuild/protobuf/wkt";
import fc from "fast-check";

const signed64 = fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n);
const unsigned64 = fc.bigInt(0n, 2n ** 64n - 1n);
const unsigned32 = fc.integer({ min: 0, max: 2 ** 32 - 1 });

const SCALARS: Record<ScalarType, fc.Arbitrary<unknown>> = {
  [ScalarType.INT32]: fc.integer(),
  [ScalarType.SINT32]: fc.integer(),
  [ScalarType.SFIXED32]: fc.integer(),
  [ScalarType.UINT32]: unsigned32,
  [ScalarType.FIXED32]: unsigned32,
  [ScalarType.INT64]: signed64,
  [ScalarType.SINT64]: signed64,
  [ScalarType.SFIXED64]: signed64,
  [ScalarType.UINT64]: unsigned64,
  [ScalarType.FIXED64]: unsigned64,
  // The reference loses the sign of zero, so that has tests of its own.
  [ScalarType.FLOAT]: fc.float().map((value) => value + 0),
  [ScalarType.DOUBLE]: fc.double().map((value) => value + 0),
  [ScalarType.BOOL]: fc.boolean(),
  // The reference drops a byte-order mark at the start of a string, and a map key __proto__.
  [ScalarType.STRING]: fc
    .oneof(
      fc.string(),
      fc.string({ unit: "binary" }),
      fc.string({ unit: "binary-ascii", size: "medium", maxLength: 200 }),
    )
    .filter((text) => !text.startsWith("\ufeff") && text !== "__proto__"),
  [ScalarType.BYTES]: fc.oneof(
    fc.uint8Array(),
    fc.uint8Array({ minLength: 90, maxLength: 700, size: "max" }),
  ),
};

function build(desc: DescMessage, values: [DescField, unknown][]) {
  const message = reflect(desc);
  const wrap = (field: DescField, value: unknown) =>
    field.message ? reflect(field.message, value as Message) : value;
  for (const [field, value] of values) {
    if (field.fieldKind === "list") {
      for (const element of value as unknown[]) message.get(field).add(wrap(field, element));
    } else if (field.fieldKind === "map") {
      for (const [key, entry] of value as unknown[][]) message.get(field).set(key, wrap(field, entry));
    } else message.set(field, wrap(field, value));
  }
  return message.message;
}

/** The well-known types whose fields cannot take just any values. */
function wellKnown(desc: DescMessage, root: DescMessage, depth: number): fc.Arbitrary<Message> | undefined {
  const ofValues = (values: unknown[]) =>
    build(
      desc,
      values.map((value, index) => [desc.fields[index], value]),
    );
  const nanos = fc.oneof(
    fc.constant(0),
    fc.nat(999).map((millis) => millis * 1e6),
    fc.nat(999_999_999),
  );
  switch (desc.typeName) {
    case "google.protobuf.Timestamp":
      return fc.tuple(fc.bigInt(-62_135_596_800n, 253_402_300_799n), nanos).map(ofValues);
    case "google.protobuf.Duration":
      return fc
        .tuple(fc.bigInt(0n, 315_576_000_000n), nanos, fc.boolean())
        .map(([seconds, part, isNegative]) => ofValues(isNegative ? [-seconds, 0 - part] : [seconds, part]));
    case "google.protobuf.FieldMask":
      return fc
        .array(fc.constantFrom("a", "foo_bar", "a1.b_c"), { maxLength: 3 })
        .map((paths) => ofValues([paths]));
    case "google.protobuf.Any":
      return messagesOf(root, depth - 1).map((held) =>
        ofValues([`type.googleapis.com/${root.typeName}`, toBinary(root, held)]),
      );
    case "google.protobuf.Value": {
      const finite = fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0);
      const fields = desc.fields.filter((field) => depth > 0 || !field.message);
      const members = fields.map((field) =>
        (field.scalar === ScalarType.DOUBLE ? finite : valuesOf(field, root, depth)).map((value) =>
          build(desc, [[field, value]]),
        ),
      );
      return fc.oneof(...members);
    }
    default:
      return undefined;
  }
}

function valuesOf(field: DescField, root: DescMessage, depth: number): fc.Arbitrary<unknown> {
  const { message, scalar } = field;
  const one: fc.Arbitrary<unknown> = message
    ? fc.constant(undefined).chain(() => messagesOf(message, depth - 1, root))
    : field.enum
      ? fc.constantFrom(...field.enum.values.map(({ number }) => number))
      : SCALARS[scalar as ScalarType];
  if (field.fieldKind === "list") return fc.array(one, { maxLength: 4 });
  return field.fieldKind === "map"
    ? fc.array(fc.tuple(SCALARS[field.mapKey], one), { maxLength: message ? 3 : 12 })
    : one;
}

/** An Any in these messages holds the `root` type. */
export function messagesOf(desc: DescMessage, depth = 3, root = desc): fc.Arbitrary<Message> {
  const special = wellKnown(desc, root, depth);
  if (special) return special;
  const required = desc.fields.filter(
    ({ presence }) => presence === FeatureSet_FieldPresence.LEGACY_REQUIRED,
  );
  const optional = desc.fields.filter((field) => !required.includes(field) && (depth > 0 || !field.message));
  return fc
    .subarray(optional, { maxLength: Math.min(optional.length, 4 + 6 * Math.max(0, depth)) })
    .chain((chosen) =>
      fc.tuple(
        ...[...required, ...chosen].map((field) =>
          fc.tuple(fc.constant(field), valuesOf(field, root, depth)),
        ),
      ),
    )
    .map((values) => build(desc, values));
}
