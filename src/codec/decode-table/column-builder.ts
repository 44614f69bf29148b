/**
 * The buffers of one column. They start as zeros and are written by row, so a field that a message lacks costs nothing
 * until the batch is done. Then `finish` gives such rows their null or their default.
 */
import { NO_BYTES, NO_VIEW, viewOf } from "../../common/byte-buffer.js";
import {
  type Allocate,
  hasOffsets,
  int32sIn,
  NO_OFFSETS,
  putBigInt,
  type Vector,
  vectorOf,
  widthOf,
} from "../../common/table.js";
import { copyBytes } from "../../common/vectors.js";
import type { ResultColumn } from "../columns/tree.js";
import { DATE } from "../logical/dates.js";

export const enum Cell {
  Absent = 0,
  Present = 1,
  /** The value could not be read, and the mode goes on without it. */
  Null = 2,
}

/** Spare bytes after the content of strings, so that a copy may move whole words. */
const SLACK_BYTES = 8;

export class ColumnBuilder {
  readonly width: number;
  readonly children: ColumnBuilder[];
  cells: Uint8Array = NO_BYTES;
  bytes: Buffer = NO_BYTES;
  view = NO_VIEW;
  /** The bytes of each string, or the elements of each list, at its index plus one. `finish` sums them up to offsets. */
  sizes: Int32Array = NO_OFFSETS;
  /** The sum of `sizes` so far. */
  used = 0;
  private capacity = 0;
  private hasNullCells = false;
  /** What an absent value is, unless that is null or all zeros. */
  private readonly defaultBytes: Buffer | undefined;

  constructor(
    readonly column: ResultColumn,
    private readonly allocate: Allocate,
  ) {
    this.width = widthOf(column.type);
    this.children = column.children.map((child) => new ColumnBuilder(child, allocate));
    this.defaultBytes = defaultBytesOf(column, this.width);
  }

  /** Makes room for so many values, here and in the columns of a struct. Writing one then needs no check. */
  reserve(count: number): void {
    if (count > this.capacity) this.grow(Math.max(count, 2 * this.capacity, 16));
  }

  /** Makes room for `extra` more bytes of strings. */
  reserveBytes(extra: number): void {
    if (this.used + extra + SLACK_BYTES > this.bytes.length)
      this.replaceBytes(2 * this.used + extra + 256, this.used);
  }

  /** Adds elements to the list or the map at the index, and returns the index of the first. */
  addElements(index: number, count: number): number {
    const { children, used } = this;
    for (let place = 0; place < children.length; place++) children[place].reserve(used + count);
    this.sizes[index + 1] += count;
    this.used = used + count;
    return used;
  }

  /** Takes back the last values, which are those between two indexes. */
  clear(from: number, to: number): void {
    this.cells.fill(Cell.Absent, from, to);
    if (this.width > 0) this.bytes.fill(0, from * this.width, to * this.width);
    if (this.column.type.id === "struct") for (const child of this.children) child.clear(from, to);
    if (!hasOffsets(this.column.type) || from === to) return;
    const end = this.used;
    for (let index = from; index < to; index++) this.used -= this.sizes[index + 1];
    this.sizes.fill(0, from + 1, to + 1);
    for (const child of this.children) child.clear(this.used, end);
  }

  setNull(index: number): void {
    this.cells[index] = Cell.Null;
    this.hasNullCells = true;
  }

  /** The vector is good until `reset`, which must come next. `outer` has the cells of the struct around it. */
  finish(length: number, outer?: Uint8Array): Vector {
    this.reserve(length + 1);
    const { column, width, sizes } = this;
    const cells = this.cells.subarray(0, length);
    const isStruct = column.type.id === "struct";
    const children = this.children.map((child) =>
      child.finish(isStruct ? length : this.used, isStruct ? cells : undefined),
    );
    if (this.defaultBytes && cells.includes(Cell.Absent)) this.fillDefaults(cells, this.defaultBytes);
    const offsets = hasOffsets(column.type) ? sizes.subarray(0, length + 1) : undefined;
    for (let index = 1; offsets !== undefined && index <= length; index++)
      offsets[index] += offsets[index - 1];
    const values = this.bytes.subarray(0, offsets && children.length === 0 ? this.used : width * length);
    return vectorOf(length, { valid: this.validityOf(cells, outer), values, offsets, children });
  }

  reset(length: number): void {
    for (const child of this.children) child.reset(this.column.type.id === "struct" ? length : this.used);
    this.cells.fill(Cell.Absent, 0, length);
    if (this.width > 0) this.bytes.fill(0, 0, this.width * length);
    this.sizes.fill(0, 0, length + 1);
    this.used = 0;
    this.hasNullCells = false;
  }

  /** The vector's `valid` bytes, or undefined if no value is null. They are made in place, in `cells`. */
  private validityOf(cells: Uint8Array, outer: Uint8Array | undefined): Uint8Array | undefined {
    const { absent, endsDefaults } = this.column;
    if (!this.hasNullCells && absent !== undefined && !endsDefaults) return undefined;
    if (this.hasNullCells || absent !== undefined) {
      for (let index = 0; index < cells.length; index++) {
        const hasDefault = absent !== undefined && !(endsDefaults && outer?.[index] === Cell.Absent);
        cells[index] = Number(cells[index] === Cell.Present || (cells[index] === Cell.Absent && hasDefault));
      }
    }
    return cells.includes(0) ? cells : undefined;
  }

  private fillDefaults(cells: Uint8Array, value: Buffer): void {
    const source = viewOf(value);
    const { width, sizes } = this;
    let absentCount = 0;
    for (let index = 0; index < cells.length; index++) {
      if (cells[index] !== Cell.Absent) continue;
      absentCount++;
      if (width > 0) copyBytes(source, 0, width, this.view, index * width);
    }
    if (width > 0) return;
    // The strings move to the end of the room that they need, and from there to their places.
    let from = absentCount * value.length + SLACK_BYTES;
    this.reserveBytes(from);
    this.bytes.copyWithin(from, 0, this.used);
    this.used = 0;
    for (let index = 0; index < cells.length; index++) {
      if (cells[index] === Cell.Absent) {
        sizes[index + 1] = value.length;
        copyBytes(source, 0, value.length, this.view, this.used);
      } else {
        copyBytes(this.view, from, from + sizes[index + 1], this.view, this.used);
        from += sizes[index + 1];
      }
      this.used += sizes[index + 1];
    }
  }

  private grow(capacity: number): void {
    const { cells, sizes, column, width } = this;
    if (column.type.id === "struct") for (const child of this.children) child.reserve(capacity);
    if (width > 0) this.replaceBytes(width * capacity, this.bytes.length);
    if (hasOffsets(column.type)) {
      this.sizes = int32sIn(this.allocate(4 * capacity + 4));
      this.sizes.set(sizes);
    }
    this.cells = this.allocate(capacity);
    this.cells.set(cells);
    this.capacity = capacity;
  }

  private replaceBytes(size: number, keptBytes: number): void {
    const bytes = this.allocate(size);
    this.bytes.copy(bytes, 0, 0, keptBytes);
    this.bytes = bytes;
    this.view = viewOf(bytes);
  }
}

function defaultBytesOf({ type, absent, children }: ResultColumn, width: number): Buffer | undefined {
  if (absent === undefined || absent === "{}" || children.length > 0) return undefined;
  const text: string = absent.startsWith('"') ? JSON.parse(absent) : absent;
  if (width === 0)
    return text === "" ? undefined : Buffer.from(text, type.id === "binary" ? "base64" : "utf8");
  const bytes = Buffer.alloc(width);
  if (type.id === "bool") bytes[0] = Number(text === "true");
  else if (type.id !== "float")
    putBigInt(viewOf(bytes), 0, width, type.id === "date" ? (DATE.parse(text) ?? 0n) : BigInt(text));
  else if (width === 4) bytes.writeFloatLE(Number(text));
  else bytes.writeDoubleLE(Number(text));
  return bytes.some(Boolean) ? bytes : undefined;
}
