/** Matches a table's columns with a plan's fields, and chooses how each is written. A misfit is refused before any row. */

import { viewOf } from "../../common/byte-buffer.js";
import { type ProtoshiftError, quote } from "../../common/errors.js";
import { suggest } from "../../common/suggest.js";
import {
  type Column,
  columnMismatch,
  DUMMY_COLUMN,
  nameOfType,
  type ValueType,
  type Vector,
  widthOf,
} from "../../common/table.js";
import { JSON_FORMS, unwrappedSlotOf } from "../columns/tree.js";
import { typeNameOf } from "../plan/kinds.js";
import {
  columnsOf,
  JsonForm,
  Kind,
  layoutOf,
  type MessagePlan,
  Shape,
  type Slot,
  slotsNamed,
} from "../plan/plan.js";
import { Copy, copyOf } from "./straight.js";

export const enum Write {
  Integer,
  String,
  Float,
  Bool,
  Bytes,
  EnumName,
  /** The cell is made into JSON, which the writers of JSON then read. It is slower, and has all their rules. */
  AsJson,
  /** A string that is JSON itself. */
  JsonText,
  Struct,
  Wrapper,
  Time,
  List,
  Map,
  /** A struct whose columns are a map's keys, as pandas makes of dicts. */
  MapOfStruct,
  /** A column of nothing but nulls. */
  Nothing,
}

/** A column with its values, and the field that it is written to. */
export interface Source {
  readonly write: Write;
  readonly copy: Copy;
  readonly tag: number;
  readonly slot: Slot;
  readonly column: Column;
  readonly valid: Uint8Array | undefined;
  readonly values: Uint8Array;
  readonly view: DataView;
  /** The last place in the values at which a whole word can be read. */
  readonly lastWord: number;
  readonly width: number;
  readonly offsets: Int32Array;
  /** Of a struct, in the order of the fields' numbers. Else those of the elements, the key and the value, or a wrapper's scalar. */
  readonly inner: Source[];
  /** The other members of its oneof that come after it in the table, or in `columns`. */
  readonly rivals: Source[];
  /** Whether all its strings together are UTF-8, once that has been checked. */
  isUtf8: boolean | undefined;
}

/** pandas adds these for an index that is not just the rows' numbers. */
const PANDAS_INDEX = /^__index_level_\d+__$/;

export function bindStruct(
  plan: MessagePlan,
  columns: Column[],
  vectors: Vector[],
  parentPath: string,
): Source[] {
  const sources: Source[] = [];
  for (const [place, column] of columns.entries()) {
    const path = parentPath ? `${parentPath}.${column.name}` : column.name;
    const [slot, other] = slotsNamed(plan, column.name);
    if (
      slot === undefined &&
      (plan.rules.ignoresUnknown || column.name === DUMMY_COLUMN || PANDAS_INDEX.test(path))
    )
      continue;
    if (slot === undefined || other) {
      const nearest =
        suggest(
          column.name,
          columnsOf(plan).map(({ name }) => name),
        ) ?? "";
      throw columnMismatch(
        path,
        `${plan.desc.typeName} has no field for the column ${quote(path)}.`,
        `${nearest} To skip such columns, set ignore.unknown.fields=true.`.trim(),
      );
    }
    sources.push(bindField(slot, plan, column, vectors[place], path));
  }
  const ranked = plan.projected
    ? sources.toSorted((one, other) => one.slot.index - other.slot.index)
    : sources;
  for (const [rank, { slot, rivals }] of ranked.entries())
    if (slot.oneof >= 0)
      rivals.push(...ranked.slice(rank + 1).filter((later) => later.slot.oneof === slot.oneof));
  sources.sort((one, other) => one.slot.number - other.slot.number);
  const twice = sources.find(({ slot }, place) => slot === sources[place + 1]?.slot);
  if (twice) throw columnMismatch(twice.slot.name, `Two columns are the field ${twice.slot.name}.`);
  return sources;
}

function sourceOf(
  write: Write,
  slot: Slot,
  column: Column,
  { valid, values, offsets }: Vector,
  inner: Source[] = [],
): Source {
  return {
    write,
    copy: write < Write.EnumName ? copyOf(column.type, slot) : Copy.None,
    tag: slot.tag ?? 0,
    lastWord: (values.length - 4) | 0,
    slot,
    column,
    valid,
    values,
    view: viewOf(values),
    width: widthOf(column.type),
    offsets,
    inner,
    rivals: [],
    isUtf8: undefined,
  };
}

function bindField(slot: Slot, owner: MessagePlan, column: Column, vector: Vector, path: string): Source {
  const { type, children } = column;
  if (slot.shape === Shape.Single || type.id === "null") return bindValue(slot, owner, column, vector, path);
  if (slot.shape === Shape.List && type.id === "list")
    return sourceOf(Write.List, slot, column, vector, [
      bindValue(slot, owner, children[0], vector.children[0], path),
    ]);
  const parts = slot.shape === Shape.Map ? layoutOf(slot.message as MessagePlan).slots : undefined;
  if (parts && type.id === "struct")
    return sourceOf(
      Write.MapOfStruct,
      slot,
      column,
      vector,
      children.map((child, place) => bindValue(parts[1], owner, child, vector.children[place], path)),
    );
  // Polars has no maps, and holds them as lists of entries.
  const isEntries = type.id === "list" && children[0].children.map(({ name }) => name).join() === "key,value";
  if (parts && (type.id === "map" || isEntries)) {
    const [entry, entries] = isEntries ? [children[0], vector.children[0]] : [column, vector];
    return sourceOf(
      Write.Map,
      slot,
      column,
      vector,
      parts.map((part, place) =>
        bindValue(part, owner, entry.children[place], entries.children[place], path),
      ),
    );
  }
  // pandas cannot tell the type of lists that are all empty.
  if (type.id === "list" && children[0].type.id === "null" && parts)
    return sourceOf(Write.Nothing, slot, column, vector);
  throw wrongType(slot, type, path);
}

export function bindValue(
  slot: Slot,
  owner: MessagePlan,
  column: Column,
  vector: Vector,
  path: string,
): Source {
  const { message } = slot;
  const { type } = column;
  if (type.id === "null") return sourceOf(Write.Nothing, slot, column, vector);
  // A struct for a Struct or a Value could mean its fields or its JSON.
  if (
    message &&
    type.id === "struct" &&
    (message.takesObject || !JSON_FORMS.includes(message.form) || unwrappedSlotOf(message))
  )
    return sourceOf(
      Write.Struct,
      slot,
      column,
      vector,
      bindStruct(message, column.children, vector.children, path),
    );
  const [wrapped] = message?.scalarForm === JsonForm.Unwrapped ? layoutOf(message).slots : [];
  if (wrapped?.shape === Shape.Single)
    return sourceOf(Write.Wrapper, slot, column, vector, [bindValue(wrapped, owner, column, vector, path)]);
  const write = message ? writeOfMessage(message, type) : writeOfScalar(slot, type, owner.rules.isLenient);
  if (write === undefined) throw wrongType(slot, type, path);
  return sourceOf(write, slot, column, vector);
}

function isInteger({ id }: ValueType): boolean {
  return id === "int" || id === "uint";
}

function writeOfMessage({ form, logical, rules }: MessagePlan, type: ValueType): Write | undefined {
  if (form === JsonForm.Object) return undefined;
  if (type.id === "string") return JSON_FORMS.includes(form) ? Write.JsonText : Write.AsJson;
  if (logical)
    return type.id === logical.type.id ||
      (logical.type.id === "decimal" && (isInteger(type) || type.id === "float"))
      ? Write.AsJson
      : undefined;
  if (form === JsonForm.Timestamp || form === JsonForm.SqlTimestamp)
    return type.id === "timestamp" ? Write.Time : undefined;
  // Parquet has no durations, so some writers leave a bare number. Only the caller knows its unit.
  const isCount = type.id === "int" && type.bytes === 8 && rules.timeDigits !== undefined;
  return (form === JsonForm.Duration || form === JsonForm.SqlInterval) && (type.id === "duration" || isCount)
    ? Write.Time
    : undefined;
}

function writeOfScalar(
  { kind, printedKind, isText }: Slot,
  type: ValueType,
  isLenient: boolean,
): Write | undefined {
  const isBytes = type.id === "binary" || type.id === "fixed";
  if (kind === Kind.String) return type.id === "string" || isBytes ? Write.String : undefined;
  if (kind > Kind.String)
    return isBytes
      ? Write.Bytes
      : type.id === "string" && (kind !== Kind.Bytes || isLenient)
        ? Write.AsJson
        : undefined;
  if (type.id === "string")
    return kind === Kind.Enum
      ? Write.EnumName
      : isLenient || isText || printedKind === Kind.Date
        ? Write.AsJson
        : undefined;
  if (kind === Kind.Bool) return type.id === "bool" ? Write.Bool : undefined;
  if (type.id === "date") return printedKind === Kind.Date ? Write.Integer : undefined;
  const isFloat = kind === Kind.Float || kind === Kind.Double;
  if (type.id === "float") return isFloat ? Write.Float : Write.AsJson;
  if (isInteger(type)) return isFloat || kind === Kind.Enum ? Write.AsJson : Write.Integer;
  return type.id === "decimal" ? Write.AsJson : undefined;
}

function wrongType(slot: Slot, type: ValueType, path: string): ProtoshiftError {
  const isDuration = slot.field.message?.name === "Duration" && type.id === "int";
  const isLogical = ["date", "time", "decimal"].includes(type.id);
  const hint = isDuration
    ? "If it counts a unit, say which with time.unit."
    : isLogical
      ? "Give the field its logical type in columns."
      : undefined;
  return columnMismatch(
    path,
    `The column ${quote(path)} is ${nameOfType(type)}, which does not fit ${typeNameOf(slot)}.`,
    hint,
  );
}
