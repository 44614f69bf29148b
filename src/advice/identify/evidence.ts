/** Weighs how well bytes fit a message type. Points are roughly bits: how much likelier a value is under this type than by chance. */
import { type DescEnum, type DescField, type DescMessage, ScalarType } from "@bufbuild/protobuf";
import { WireType } from "@bufbuild/protobuf/wire";
import { FeatureSet_FieldPresence } from "@bufbuild/protobuf/wkt";
import type { WireFields, WireValue } from "./wire-tree.js";

export interface Evidence {
  /** Of the values that were looked at: those that fit their field, at any depth. */
  fitting: number;
  /** The payload's fields that the type does not have. */
  unknown: number;
  /** Those that no writer of the type is likely to make, and its required fields that are missing. */
  odd: number;
}

export type Weight = Evidence & { points: number };

const enum Points {
  Fit = 2,
  Unknown = -4,
  Odd = -8,
}

/** Of two types that fit alike, the one with fewer fields left over is likelier. */
const POINTS_FOR_ABSENT = -0.1;

const MAX_DEPTH = 12;

const FIXED_WIRES = new Map<ScalarType | undefined, WireType>([
  ...[ScalarType.FLOAT, ScalarType.FIXED32, ScalarType.SFIXED32].map(
    (type) => [type, WireType.Bit32] as const,
  ),
  ...[ScalarType.DOUBLE, ScalarType.FIXED64, ScalarType.SFIXED64].map(
    (type) => [type, WireType.Bit64] as const,
  ),
]);

/** What a field, or a map's key or value, holds. */
interface ValueType {
  scalar?: ScalarType;
  enum?: DescEnum;
  message?: DescMessage;
}

const ODD: Weight = { points: Points.Odd, fitting: 0, unknown: 0, odd: 1 };

function fit(bonus = 0): Weight {
  return { points: Points.Fit + bonus, fitting: 1, unknown: 0, odd: 0 };
}

export function sumOf(weights: Weight[], points = 0): Weight {
  const sum = { points, fitting: 0, unknown: 0, odd: 0 };
  for (const weight of weights) {
    sum.points += weight.points;
    sum.fitting += weight.fitting;
    sum.unknown += weight.unknown;
    sum.odd += weight.odd;
  }
  return sum;
}

/** Many types share parts, so each pair of a type and some bytes is weighed once. */
export class Scales {
  private readonly known = new Map<WireFields, Map<DescMessage, Weight>>();

  /** Undefined if the type's parser would refuse the bytes. */
  weigh(desc: DescMessage, fields: WireFields, depth = 0): Weight | undefined {
    const byType = this.known.get(fields) ?? new Map();
    if (!byType.has(desc)) this.known.set(fields, byType.set(desc, this.weighAnew(desc, fields, depth)));
    return byType.get(desc);
  }

  private weighAnew(desc: DescMessage, fields: WireFields, depth: number): Weight | undefined {
    const weights: Weight[] = [];
    const oneofs = new Set<unknown>();
    let present = 0;
    for (const field of desc.fields) {
      const found = fields.get(field.number);
      if (found === undefined) {
        if (field.presence === FeatureSet_FieldPresence.LEGACY_REQUIRED) weights.push(ODD);
        continue;
      }
      present++;
      const isRepeated = field.fieldKind === "list" || field.fieldKind === "map";
      if ((found.count > 1 && !isRepeated) || (field.oneof && oneofs.has(field.oneof))) weights.push(ODD);
      oneofs.add(field.oneof);
      for (const value of isRepeated ? found.values : found.values.slice(0, 1)) {
        const weight = this.weighField(field, value, depth);
        if (weight === undefined) return undefined;
        // A list that has one element is a little less likely than a single value.
        weights.push(isRepeated && found.count === 1 ? sumOf([weight], -0.3) : weight);
      }
    }
    const lacking = fields.size - present;
    const sum = sumOf(
      weights,
      POINTS_FOR_ABSENT * Math.min(20, desc.fields.length - present) + Points.Unknown * lacking,
    );
    return { ...sum, unknown: sum.unknown + lacking };
  }

  private weighField(field: DescField, value: WireValue, depth: number): Weight | undefined {
    if (field.fieldKind === "map") {
      if (value.wire !== WireType.LengthDelimited) return ODD;
      const parts = [...(value.fields ?? [])].map(
        ([
          number,
          {
            values: [part],
          },
        ]) =>
          number > 2 ? ODD : this.weighValue(number === 1 ? { scalar: field.mapKey } : field, part, depth),
      );
      return value.fields && !parts.includes(undefined) ? sumOf([fit(), ...(parts as Weight[])]) : undefined;
    }
    const isNumber =
      field.message === undefined && field.scalar !== ScalarType.STRING && field.scalar !== ScalarType.BYTES;
    if (field.fieldKind === "list" && isNumber && value.wire === WireType.LengthDelimited)
      return weighPacked(field.scalar, value);
    const isZero =
      field.presence === FeatureSet_FieldPresence.IMPLICIT &&
      field.fieldKind !== "list" &&
      value.bytes.every((byte) => byte === 0);
    const weight = this.weighValue(field, value, depth);
    // Writers leave out a zero that has no presence.
    return weight && isZero && (isNumber || value.bytes.length === 0) ? sumOf([weight], -4) : weight;
  }

  private weighValue(
    { scalar, message, enum: enumType }: ValueType,
    value: WireValue,
    depth: number,
  ): Weight | undefined {
    const { wire } = value;
    if (message) {
      if (wire !== WireType.LengthDelimited && wire !== WireType.StartGroup) return ODD;
      if (depth === MAX_DEPTH) return fit();
      const inner = value.fields && this.weigh(message, value.fields, depth + 1);
      return inner ? sumOf([fit(bonusOfWellKnown(message, value)), inner]) : undefined;
    }
    if (scalar === ScalarType.STRING || scalar === ScalarType.BYTES) {
      if (wire !== WireType.LengthDelimited) return ODD;
      if (scalar === ScalarType.BYTES) return fit(value.content === "text" ? -1 : value.fields ? -1.5 : 1);
      return value.content === "text"
        ? fit(value.bytes.length > 0 ? 1 : 0)
        : value.content === "UTF-8"
          ? fit(-5)
          : ODD;
    }
    if (wire !== (FIXED_WIRES.get(scalar) ?? WireType.Varint)) return ODD;
    if (wire !== WireType.Varint)
      return fit(
        isUsualFloat(value) === (scalar === ScalarType.FLOAT || scalar === ScalarType.DOUBLE) ? 1 : -2,
      );
    const { number } = value;
    if (enumType) return enumType.values.some((known) => known.number === number) ? fit(0.7) : fit(-6);
    if (scalar === ScalarType.BOOL) return number === 0 || number === 1 ? fit(1) : ODD;
    if (scalar === ScalarType.INT32) return Math.abs(number) <= 2 ** 31 ? fit() : ODD;
    if (scalar === ScalarType.UINT32 || scalar === ScalarType.SINT32)
      return number >= 0 && number < 2 ** 32 ? fit() : ODD;
    return fit(number < 0 && scalar !== ScalarType.INT64 ? -3 : 0);
  }
}

function weighPacked(scalar: ScalarType | undefined, value: WireValue): Weight | undefined {
  const { bytes } = value;
  const wire = FIXED_WIRES.get(scalar);
  const isWhole =
    wire === undefined ? (bytes.at(-1) ?? 0) < 0x80 : bytes.length % (wire === WireType.Bit32 ? 4 : 8) === 0;
  return isWhole ? fit(value.content === "text" ? -4 : value.fields ? -1.5 : 1) : undefined;
}

/** Few other bits give a number of an everyday size. */
function isUsualFloat({ bytes }: WireValue): boolean {
  const size = Math.abs(bytes.length === 4 ? bytes.readFloatLE() : bytes.readDoubleLE());
  return size > 1e-12 && size < 1e15;
}

/** Many small types have the shape of these, but not their values. */
function bonusOfWellKnown({ typeName }: DescMessage, { fields }: WireValue): number {
  const first = fields?.get(1)?.values[0];
  if (typeName === "google.protobuf.Any") return first?.bytes.includes("/") ? 4 : -4;
  if (typeName !== "google.protobuf.Timestamp" || first?.wire !== WireType.Varint) return 0;
  return first.number > 1e8 && first.number < 1e10 ? 3 : -3;
}
