import { type Limits, limitExceeded } from "../../../common/limits.js";
import { type Column, checkColumnCount, columnOf, leavesOf, type ValueType } from "../../../common/table.js";
import { FlatTable } from "../arrow/flatbuffer.js";
import { readSchema } from "../arrow/schema.js";
import { ARROW_KEY, Converted, Logical, MAX_LEVEL, Physical, Repetition, SPARK_KEY } from "./constants.js";
import { DecimalType, FileMetaData, IntType, KeyValue, SchemaElement, TimeType, TimeUnit } from "./fields.js";
import type { Struct } from "./thrift.js";

export interface Levels {
  /** An entry from this level of definition on has a place in the column's vector. */
  placed: number;
  /** An entry from this level of definition on is not null. */
  defined: number;
  /** How many lists lie around it. */
  repetition: number;
}

export interface SchemaNode extends Levels {
  column: Column;
  children: SchemaNode[];
  /** Of a leaf: its type in the file, and the bytes of each value there, with 0 for byte arrays. */
  physical: Physical;
  width: number;
}

interface Element {
  struct: Struct;
  children: Element[];
}

const WIDTHS = [1, 4, 8, 12, 4, 8, 0];

export function readNodes(metadata: Struct, limits: Limits, timeDigits: number): SchemaNode[] {
  const structs = metadata.structs(FileMetaData.Schema);
  // A list takes three elements of the schema for one column.
  checkColumnCount(structs.length / 3);
  let next = 0;
  const elementAt = (depth: number): Element => {
    const struct = structs[next++];
    if (struct === undefined) throw new Error("its schema is cut short");
    if (depth >= MAX_LEVEL) throw limitExceeded("depth", limits);
    const children: Element[] = [];
    while (children.length < (struct.number(SchemaElement.NumChildren) ?? 0))
      children.push(elementAt(depth + 1));
    return { struct, children };
  };
  const nodes = elementAt(0).children.map((element) =>
    nodeOf(element, { placed: 0, defined: 0, repetition: 0 }, false, timeDigits),
  );
  restoreTypes(leavesOf(nodes.map(({ column }) => column)), metadata, limits);
  return nodes;
}

/** With `isElement`, a repeated element stands for one of its values. */
function nodeOf(element: Element, outer: Levels, isElement: boolean, timeDigits: number): SchemaNode {
  const { struct, children } = element;
  const name = struct.text(SchemaElement.Name) ?? "";
  const repetition = isElement ? Repetition.Required : struct.number(SchemaElement.RepetitionType);
  const levels = { ...outer, defined: outer.defined + Number(repetition === Repetition.Optional) };
  const group = (id: "list" | "map" | "struct", inner: SchemaNode[]): SchemaNode => ({
    ...levels,
    column: columnOf(
      name,
      { id },
      inner.map(({ column }) => column),
    ),
    children: inner,
    physical: 0,
    width: 0,
  });
  const within = (inner: Element, isRepeated: boolean): SchemaNode =>
    nodeOf(
      inner,
      { placed: levels.defined + 1, defined: levels.defined + 1, repetition: levels.repetition + 1 },
      isRepeated,
      timeDigits,
    );
  if (repetition === Repetition.Repeated) return group("list", [within(element, true)]);
  if (children.length === 0) {
    const physical: Physical = struct.count(SchemaElement.Type);
    const width =
      physical === Physical.FixedLenByteArray ? struct.count(SchemaElement.TypeLength) : WIDTHS[physical];
    if (width === undefined || (width === 0 && physical !== Physical.ByteArray))
      throw new Error("a column's type is not valid");
    return {
      ...levels,
      column: columnOf(name, typeOf(struct, physical, width, timeDigits)),
      children: [],
      physical,
      width,
    };
  }
  const [only] = children;
  const is = (logical: Logical, ...converted: Converted[]): boolean =>
    children.length === 1 &&
    only.struct.number(SchemaElement.RepetitionType) === Repetition.Repeated &&
    (struct.struct(SchemaElement.LogicalType)?.struct(logical) !== undefined ||
      converted.includes(struct.number(SchemaElement.ConvertedType) ?? -1));
  if (is(Logical.Map, Converted.Map, Converted.MapKeyValue) && only.children.length === 2)
    return group(
      "map",
      only.children.map((part) => within(part, false)),
    );
  if (!is(Logical.List, Converted.List))
    return group(
      "struct",
      children.map((child) => nodeOf(child, levels, false, timeDigits)),
    );
  // Older writers leave out the middle level: see "Backward-compatibility rules" in LogicalTypes.md.
  const hasMiddle =
    only.children.length === 1 &&
    !["array", `${name}_tuple`].includes(only.struct.text(SchemaElement.Name) ?? "");
  return group("list", [hasMiddle ? within(only.children[0], false) : within(only, true)]);
}

function typeOf(struct: Struct, physical: Physical, width: number, timeDigits: number): ValueType {
  const converted: number = struct.number(SchemaElement.ConvertedType) ?? -1;
  const logical = (kind: Logical): Struct | undefined =>
    struct.struct(SchemaElement.LogicalType)?.struct(kind);
  const is = (kind: Logical, ...older: Converted[]): boolean =>
    logical(kind) !== undefined || older.includes(converted);
  const digitsOf = (kind: Logical, millis: Converted): number =>
    3 *
    ([TimeUnit.Millis, TimeUnit.Micros, TimeUnit.Nanos].find((unit) =>
      logical(kind)?.struct(TimeType.Unit)?.struct(unit),
    ) ?? (converted === millis ? TimeUnit.Millis : TimeUnit.Micros));
  if (is(Logical.Null)) return { id: "null" };
  if (physical === Physical.Boolean) return { id: "bool" };
  if (physical === Physical.Float || physical === Physical.Double) return { id: "float", bytes: width };
  if (physical === Physical.Int96) return { id: "timestamp", digits: timeDigits, zone: "UTC" };
  if (is(Logical.Decimal, Converted.Decimal)) {
    const [scale, precision] = [
      logical(Logical.Decimal)?.number(DecimalType.Scale) ?? struct.number(SchemaElement.Scale) ?? 0,
      logical(Logical.Decimal)?.number(DecimalType.Precision) ?? struct.number(SchemaElement.Precision) ?? 0,
    ];
    return precision <= 38 && scale >= 0 && scale <= 38
      ? { id: "decimal", precision, scale }
      : { id: "other", name: "decimal256" };
  }
  if (physical === Physical.ByteArray)
    return {
      id:
        is(Logical.String, Converted.Utf8) ||
        is(Logical.Enum, Converted.Enum) ||
        is(Logical.Json, Converted.Json)
          ? "string"
          : "binary",
    };
  if (physical === Physical.FixedLenByteArray) {
    if (converted === Converted.Interval && width === 12) return { id: "duration", digits: 6 };
    return is(Logical.Float16) ? { id: "other", name: "float16" } : { id: "fixed", bytes: width };
  }
  if (is(Logical.Date, Converted.Date) && width === 4) return { id: "date" };
  if (is(Logical.Time, Converted.TimeMillis, Converted.TimeMicros))
    return {
      id: "time",
      digits: width === 4 ? 6 : Math.max(6, digitsOf(Logical.Time, Converted.TimeMillis)),
    };
  if (is(Logical.Timestamp, Converted.TimestampMillis, Converted.TimestampMicros) && width === 8)
    return {
      id: "timestamp",
      digits: digitsOf(Logical.Timestamp, Converted.TimestampMillis),
      zone: logical(Logical.Timestamp)?.number(TimeType.IsAdjustedToUtc) === 0 ? undefined : "UTC",
    };
  const isConverted = converted >= Converted.Uint8 && converted < Converted.Json;
  const bytes =
    (logical(Logical.Integer)?.number(IntType.BitWidth) ??
      (isConverted ? 8 << ((converted - Converted.Uint8) % 4) : 0)) / 8;
  const isSigned =
    (logical(Logical.Integer)?.number(IntType.IsSigned) ??
      Number(!isConverted || converted >= Converted.Int8)) === 1;
  return {
    id: isSigned ? "int" : "uint",
    bytes: (bytes === 1 || bytes === 2) && width === 4 ? bytes : width,
  };
}

/** Durations and time zones are only in what pyarrow, Polars and Spark add to a file. If that cannot be read, it adds nothing. */
function restoreTypes(leaves: Column[], metadata: Struct, limits: Limits): void {
  const valueUnder = (key: string): string | undefined =>
    metadata
      .structs(FileMetaData.KeyValueMetadata)
      .find((pair) => pair.text(KeyValue.Key) === key)
      ?.text(KeyValue.Value);
  const [arrow, spark] = [valueUnder(ARROW_KEY), valueUnder(SPARK_KEY)];
  let types: (ValueType | undefined)[] = [];
  try {
    if (arrow)
      types = leavesOf(
        readSchema(FlatTable.rootOf(Buffer.from(arrow, "base64").subarray(8)).table(2), limits).map(
          ({ column }) => column,
        ),
      ).map(({ type }) => type);
    else if (spark)
      types = sparkLeavesOf(JSON.parse(spark)).map((name) =>
        /^interval (day|hour|minute|second)/.test(name) ? { id: "duration", digits: 6 } : undefined,
      );
  } catch {
    return;
  }
  for (const [place, leaf] of types.length === leaves.length ? leaves.entries() : []) {
    const [{ type }, wanted] = [leaf, types[place]];
    if (wanted?.id === "duration" && type.id === "int" && type.bytes === 8) leaf.type = wanted;
    if (wanted?.id === "timestamp" && type.id === "timestamp" && type.zone)
      type.zone = wanted.zone ?? type.zone;
  }
}

function sparkLeavesOf(type: unknown): string[] {
  if (typeof type === "string") return [type];
  const { fields, elementType, keyType, valueType, sqlType } = Object(type);
  return [
    elementType,
    keyType,
    valueType,
    sqlType,
    ...(fields ?? []).map((field: { type: unknown }) => field.type),
  ]
    .filter(Boolean)
    .flatMap(sparkLeavesOf);
}
