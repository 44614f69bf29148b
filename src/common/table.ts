/** Typed columns in memory. The codec fills and reads them, and Arrow and Parquet are two ways to write them down. */

import { asBuffer, NO_BYTES } from "./byte-buffer.js";
import { ProtoshiftError } from "./errors.js";

/** `digits` are those of a second: 6 is microseconds. A date is days since 1970, and a time is since midnight. */
export type ValueType =
  | { id: "null" | "bool" | "string" | "binary" | "date" | "list" | "map" | "struct" }
  | { id: "int" | "uint" | "float" | "fixed"; bytes: number }
  | { id: "decimal"; precision: number; scale: number }
  | { id: "time" | "duration"; digits: number }
  | { id: "timestamp"; digits: number; zone?: string }
  /** A type that a file may have, and whose values are not read. */
  | { id: "other"; name: string };

/** A list has one child, and a map has two: its keys and its values. */
export interface Column {
  name: string;
  type: ValueType;
  children: Column[];
}

/** A column's values for some rows, or for the elements of their lists. */
export interface Vector {
  length: number;
  /** A byte for each value, which is 0 for a null. Undefined if none is. */
  valid: Uint8Array | undefined;
  /** Little-endian values of one width, with a byte for a bool, or the content of strings. */
  values: Uint8Array;
  /** For strings, lists and maps: where each starts, from 0, and where the last ends. */
  offsets: Int32Array;
  children: Vector[];
}

/** A column with its values. */
export interface Values {
  column: Column;
  vector: Vector;
}

/** Some rows. */
export interface Table {
  columns: Column[];
  length: number;
  vectors: Vector[];
}

/** More than anybody queries, and few enough that a batch of one row stays small. */
const MAX_COLUMNS = 50_000;

/** The way out for a result that has too many columns, or is too large once it is unrolled. */
export const FEWER_COLUMNS = "Choose columns, or lower recursive.fields.max.depth.";

/** `path` is the column's, or empty for the whole row. */
export function columnMismatch(path: string, detail: string, hint?: string): ProtoshiftError {
  return new ProtoshiftError("COLUMN_MISMATCH", detail, { path: path || undefined, hint });
}

export function checkColumnCount(count: number, hint?: string): void {
  if (count > MAX_COLUMNS)
    throw new ProtoshiftError("LIMIT_EXCEEDED", `A table may have at most ${MAX_COLUMNS} columns.`, { hint });
}

/** The one column of an empty message where a struct must have one. The name is Spark's. */
export const DUMMY_COLUMN = "__dummy_field_in_empty_struct";

export const NO_OFFSETS = new Int32Array(0);

export function columnOf(name: string, type: ValueType, children: Column[] = []): Column {
  return { name, type, children };
}

/** The bytes of each value, or 0 if they have no one width. */
export function widthOf(type: ValueType): number {
  if ("bytes" in type) return type.bytes;
  if ("digits" in type) return 8;
  return type.id === "decimal" ? 16 : type.id === "date" ? 4 : type.id === "bool" ? 1 : 0;
}

export function hasOffsets({ id }: ValueType): boolean {
  return id === "string" || id === "binary" || id === "list" || id === "map";
}

export function nameOfType(type: ValueType): string {
  if (type.id === "decimal") return `decimal(${type.precision},${type.scale})`;
  return "name" in type
    ? type.name
    : "bytes" in type && type.id !== "fixed"
      ? `${type.id}${8 * type.bytes}`
      : type.id;
}

export function leavesOf(columns: Column[]): Column[] {
  return columns.flatMap((column) => (column.children.length > 0 ? leavesOf(column.children) : column));
}

/** Gives zeroed memory, and throws once there has been too much. */
export type Allocate = (bytes: number) => Buffer;

export function int32sIn(bytes: Uint8Array): Int32Array {
  return new Int32Array(bytes.buffer, bytes.byteOffset, bytes.length >> 2);
}

/** Every vector is made here, so that all have one hidden class. */
export function vectorOf(
  length: number,
  { valid, values = NO_BYTES, offsets = NO_OFFSETS, children = [] }: Partial<Vector>,
): Vector {
  return { length, valid, values, offsets, children };
}

/** A table as one column, a struct whose fields are the table's columns. */
export function tableAsStruct({ columns, length, vectors }: Table, name = ""): Values {
  return {
    column: columnOf(name, { id: "struct" }, columns),
    vector: vectorOf(length, { children: vectors }),
  };
}

export function structAsTable({ column, vector }: Values): Table {
  return { columns: column.children, length: vector.length, vectors: vector.children };
}

export function nullsOf({ type, children }: Column, length: number, allocate: Allocate): Vector {
  return vectorOf(length, {
    valid: allocate(length),
    values: allocate(length * widthOf(type)),
    offsets: hasOffsets(type) ? int32sIn(allocate(4 * length + 4)) : undefined,
    children: children.map((child) => nullsOf(child, type.id === "struct" ? length : 0, allocate)),
  });
}

export function tableOfNulls(columns: Column[], length = 0): Table {
  return { columns, length, vectors: columns.map((column) => nullsOf(column, length, Buffer.alloc)) };
}

/** The memory that these vectors take, with their children. */
export function bytesOf(vectors: Vector[]): number {
  return vectors.reduce(
    (sum, { values, offsets, valid, children }) =>
      sum + values.length + offsets.byteLength + (valid?.length ?? 0) + bytesOf(children),
    0,
  );
}

/** The value of a column of strings or bytes. */
export function bytesAt(
  { type }: Column,
  { values, offsets }: Pick<Vector, "values" | "offsets">,
  index: number,
): Buffer {
  const width = widthOf(type);
  return width > 0
    ? asBuffer(values).subarray(index * width, (index + 1) * width)
    : asBuffer(values).subarray(offsets[index], offsets[index + 1]);
}

/** The little-endian integer of any width at a position. */
export function bigIntAt(values: Uint8Array, start: number, width: number, isSigned: boolean): bigint {
  const value = BigInt(
    `0x0${Buffer.from(values.subarray(start, start + width))
      .reverse()
      .toString("hex")}`,
  );
  return isSigned ? BigInt.asIntN(8 * width, value) : value;
}

export function putBigInt(target: DataView, at: number, width: number, value: bigint): void {
  for (let pos = 0; pos < width; pos += 4)
    target.setInt32(at + pos, Number(BigInt.asIntN(32, value >> BigInt(8 * pos))), true);
}
