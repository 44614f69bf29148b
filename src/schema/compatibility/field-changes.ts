/** How one field changed, by the rules of buf's WIRE and WIRE_JSON. */

import { type DescEnum, ScalarType } from "@bufbuild/protobuf";
import { FeatureSet_FieldPresence } from "@bufbuild/protobuf/wkt";
import { enumDefaultOf, type Field } from "../../common/fields.js";

const {
  INT32,
  UINT32,
  INT64,
  UINT64,
  BOOL,
  SINT32,
  SINT64,
  FIXED32,
  SFIXED32,
  FIXED64,
  SFIXED64,
  STRING,
  BYTES,
} = ScalarType;

/** The types that can read each other's values. */
const FIXED_GROUPS = [
  [FIXED32, SFIXED32],
  [FIXED64, SFIXED64],
];
const WIRE_GROUPS = [[INT32, UINT32, INT64, UINT64, BOOL], [SINT32, SINT64], ...FIXED_GROUPS];
const JSON_GROUPS = [[INT32, UINT32], [INT64, UINT64], ...FIXED_GROUPS];

/** The reasons why `next` cannot stand in for `last`, which has its number. */
export function* fieldChanges(last: Field, next: Field, withJson: boolean): Generator<string> {
  const changed = (what: string, from: string, to: string): string[] =>
    from === to ? [] : [`Its ${what} changed from ${from} to ${to}.`];
  yield* changed("label", labelOf(last), labelOf(next));
  if (!hasCompatibleType(last, next, withJson)) yield* changed("type", typeOf(last), typeOf(next));
  else if (last.fieldKind === next.fieldKind && defaultOf(last) !== defaultOf(next))
    yield "Its default changed.";
  yield* changed("oneof", last.oneof?.name ?? "none", next.oneof?.name ?? "none");
  if (!withJson) return;
  yield* last.name === next.name
    ? changed("JSON name", last.jsonName, next.jsonName)
    : changed("name", last.name, next.name);
}

export function isRequired({ presence }: Field): boolean {
  return presence === FeatureSet_FieldPresence.LEGACY_REQUIRED;
}

function labelOf(field: Field): string {
  if (field.fieldKind === "list" || field.fieldKind === "map")
    return field.fieldKind === "map" ? "map" : "repeated";
  return isRequired(field) ? "required" : "optional";
}

function typeOf(field: Field): string {
  const nameOf = (scalar: ScalarType): string => ScalarType[scalar].toLowerCase();
  const value = (field.message ?? field.enum)?.typeName ?? nameOf(field.scalar as ScalarType);
  if (field.fieldKind === "map") return `map<${nameOf(field.mapKey)}, ${value}>`;
  return "delimitedEncoding" in field && field.delimitedEncoding
    ? `group ${value}`
    : `${field.enum ? "enum " : ""}${value}`;
}

function hasCompatibleType(last: Field, next: Field, withJson: boolean): boolean {
  const fits = (from?: ScalarType, to?: ScalarType): boolean =>
    from !== undefined &&
    to !== undefined &&
    (from === to ||
      (!withJson && from === STRING && to === BYTES) ||
      (withJson ? JSON_GROUPS : WIRE_GROUPS).some((group) => group.includes(from) && group.includes(to)));
  if (last.fieldKind === "map" && next.fieldKind === "map" && !fits(last.mapKey, next.mapKey)) return false;
  if (last.enum && next.enum)
    return last.enum.typeName === next.enum.typeName || isMoved(last.enum, next.enum);
  const valueTypeOf = (field: Field): string =>
    field.fieldKind === "map" ? `${field.message?.typeName}` : typeOf(field);
  return last.message
    ? next.message !== undefined && valueTypeOf(last) === valueTypeOf(next)
    : fits(last.scalar, next.scalar);
}

const moves = new WeakMap<DescEnum, WeakMap<DescEnum, boolean>>();

/** An enum may move to another scope, if it keeps its short name and its values. Many fields may ask this of one enum. */
function isMoved(last: DescEnum, next: DescEnum): boolean {
  const known = moves.get(last) ?? new WeakMap<DescEnum, boolean>();
  moves.set(last, known);
  if (!known.has(next)) {
    const numbers = new Map(next.values.map(({ name, number }) => [name, number]));
    known.set(
      next,
      last.name === next.name && last.values.every(({ name, number }) => numbers.get(name) === number),
    );
  }
  return known.get(next) === true;
}

/** Equal for the same value, whatever its type. */
function defaultOf(field: Field): string {
  if (field.fieldKind !== "scalar" && field.fieldKind !== "enum") return "";
  const value = field.enum ? enumDefaultOf(field, field.enum).number : field.getDefaultValue();
  if (typeof value === "string" || value instanceof Uint8Array) return Buffer.from(value).toString("hex");
  return value === undefined || Number(value) === 0 ? "" : `${typeof value === "boolean" ? 1 : value}`;
}
