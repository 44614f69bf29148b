import { type Limits, limitExceeded } from "../../../common/limits.js";
import { type Column, checkColumnCount, columnOf, type ValueType } from "../../../common/table.js";
import type { FlatTable, FlatValues } from "./flatbuffer.js";

export const enum ArrowType {
  Null = 1,
  Int,
  FloatingPoint,
  Binary,
  Utf8,
  Bool,
  Decimal,
  Date,
  Time,
  Timestamp,
  Interval,
  List,
  Struct,
  Union,
  FixedSizeBinary,
  FixedSizeList,
  Map,
  Duration,
  LargeBinary,
  LargeUtf8,
  LargeList,
  RunEndEncoded,
  BinaryView,
  Utf8View,
  ListView,
  LargeListView,
}

const PLAIN_TYPES: [ValueType["id"], ...ArrowType[]][] = [
  ["null", ArrowType.Null],
  ["bool", ArrowType.Bool],
  ["string", ArrowType.Utf8, ArrowType.LargeUtf8, ArrowType.Utf8View],
  ["binary", ArrowType.Binary, ArrowType.LargeBinary, ArrowType.BinaryView],
  [
    "list",
    ArrowType.List,
    ArrowType.LargeList,
    ArrowType.FixedSizeList,
    ArrowType.ListView,
    ArrowType.LargeListView,
  ],
  ["map", ArrowType.Map],
  ["struct", ArrowType.Struct],
];

export function schemaOf(columns: Column[]): FlatValues {
  return [0, { tables: columns.map((column) => fieldOf(column, true)) }];
}

function fieldOf({ name, type, children }: Column, isNullable: boolean): FlatValues {
  const fields = children.map((child, place) => fieldOf(child, type.id !== "map" || place > 0));
  const entries: FlatValues = ["entries", 0, ArrowType.Struct, [], undefined, { tables: fields }];
  return [
    name,
    Number(isNullable),
    ...arrowTypeOf(type),
    undefined,
    { tables: type.id === "map" ? [entries] : fields },
  ];
}

function arrowTypeOf(type: ValueType): [ArrowType, FlatValues] {
  switch (type.id) {
    case "int":
    case "uint":
      return [ArrowType.Int, [8 * type.bytes, Number(type.id === "int")]];
    case "float":
      return [ArrowType.FloatingPoint, [type.bytes / 4]];
    case "fixed":
      return [ArrowType.FixedSizeBinary, [type.bytes]];
    case "decimal":
      return [ArrowType.Decimal, [type.precision, type.scale, 128]];
    case "date":
      return [ArrowType.Date, [0]];
    case "time":
      return [ArrowType.Time, [type.digits / 3, 64]];
    case "timestamp":
      return [ArrowType.Timestamp, [type.digits / 3, type.zone]];
    case "duration":
      return [ArrowType.Duration, [type.digits / 3]];
    default:
      return [PLAIN_TYPES.find(([id]) => id === type.id)?.[1] ?? ArrowType.Null, []];
  }
}

/** A column as a file has it. */
export interface ArrowField {
  column: Column;
  arrowType: ArrowType;
  /** The bytes of each value in the file, the length of each list of a fixed size, or the buffers of a union. */
  size: number;
  /** The digits of a second that a Time has in the file. */
  digits: number;
  children: ArrowField[];
  dictionary: { id: number; indexBytes: number; isSigned: boolean } | undefined;
}

export function readSchema(schema: FlatTable | undefined, limits: Limits): ArrowField[] {
  if (schema === undefined) throw new Error("it has no schema");
  if (schema.number(0, 2) !== 0) throw new Error("it is big-endian");
  let count = 0;

  function readField(field: FlatTable, depth: number): ArrowField {
    // A list takes two fields for one column.
    checkColumnCount(++count / 2);
    if (depth > 3 * limits.depth) throw limitExceeded("depth", limits);
    const children = Array.from(field.tables(5), (child) => readField(child, depth + 1));
    const arrowType: ArrowType = field.number(2, 1);
    const { type, size = 0, digits = 0 } = readType(arrowType, field.table(3));
    const inner = type.id === "map" ? children[0]?.children : type.id === "other" ? [] : children;
    const wanted =
      type.id === "map" ? 2 : type.id === "list" ? 1 : type.id === "struct" ? children.length : 0;
    if (inner?.length !== wanted || size < 0) throw new Error("a column's type is not valid");
    const encoding = field.table(4);
    const index = encoding?.table(1);
    const dictionary = encoding && {
      id: encoding.number(0, 8),
      indexBytes: index ? bytesOfInt(index) : 4,
      isSigned: index?.number(1, 1) !== 0,
    };
    return {
      column: columnOf(
        field.string(0) ?? "",
        type,
        inner.map(({ column }) => column),
      ),
      arrowType,
      size,
      digits,
      children,
      dictionary,
    };
  }

  return Array.from(schema.tables(1), (field) => readField(field, 1));
}

function bytesOfInt(type: FlatTable): number {
  const bytes = type.number(0, 4) / 8;
  if (![1, 2, 4, 8, 16].includes(bytes)) throw new Error("an integer has no valid width");
  return bytes;
}

function readType(
  arrowType: ArrowType,
  type: FlatTable | undefined,
): { type: ValueType; size?: number; digits?: number } {
  const plain = PLAIN_TYPES.find(([, ...arrowTypes]) => arrowTypes.includes(arrowType))?.[0];
  if (plain)
    return {
      type: { id: plain } as ValueType,
      size: arrowType === ArrowType.FixedSizeList ? type?.number(0, 4) : 0,
    };
  if (type === undefined) throw new Error("a column has no type");
  const other = (name: string, size = 0): { type: ValueType; size: number } => ({
    type: { id: "other", name },
    size,
  });
  const digitsOr = (fallback: number): number => {
    if (type.number(0, 2, fallback) >>> 0 > 3) throw new Error("a time has no valid unit");
    return 3 * type.number(0, 2, fallback);
  };
  switch (arrowType) {
    case ArrowType.Int: {
      const size = bytesOfInt(type);
      return size > 8
        ? other("int128")
        : { type: { id: type.number(1, 1) ? "int" : "uint", bytes: size }, size };
    }
    case ArrowType.FloatingPoint: {
      const size = 2 << Math.min(2, type.number(0, 2) >>> 0);
      return { type: { id: "float", bytes: Math.max(4, size) }, size };
    }
    case ArrowType.FixedSizeBinary:
      return type.number(0, 4) === 0
        ? other("an empty binary")
        : { type: { id: "fixed", bytes: type.number(0, 4) }, size: type.number(0, 4) };
    case ArrowType.Decimal: {
      const [precision, scale, size] = [type.number(0, 4), type.number(1, 4), type.number(2, 4, 128) / 8];
      return [4, 8, 16].includes(size) && Math.abs(scale) <= 76
        ? { type: { id: "decimal", precision, scale }, size }
        : other("decimal256");
    }
    case ArrowType.Date:
      return { type: { id: "date" }, size: type.number(0, 2, 1) === 0 ? 4 : 8 };
    case ArrowType.Time:
      return {
        type: { id: "time", digits: Math.max(6, digitsOr(1)) },
        size: digitsOr(1) < 6 ? 4 : 8,
        digits: digitsOr(1),
      };
    case ArrowType.Timestamp:
      return { type: { id: "timestamp", digits: digitsOr(0), zone: type.string(1) }, size: 8 };
    case ArrowType.Duration:
      return { type: { id: "duration", digits: digitsOr(1) }, size: 8 };
    case ArrowType.Interval:
      return type.number(0, 2) === 2
        ? { type: { id: "duration", digits: 9 }, size: 16 }
        : other("an interval of months or days");
    case ArrowType.Union:
      return other("a union", type.number(0, 2) === 0 ? 1 : 2);
    case ArrowType.RunEndEncoded:
      return other("run-end encoded");
    default:
      throw new Error(`a column has the unknown type ${arrowType}`);
  }
}
