/** Makes a table of JSON or CSV records, with the columns that were inferred from the first of them. */
import type { Members, Outline } from "../../codec/index.js";
import { viewOf } from "../../common/byte-buffer.js";
import { ProtoshiftError, quote } from "../../common/errors.js";
import { allocateCounted, countGrowth } from "../../common/growth-guard.js";
import { type Limits, limitExceeded } from "../../common/limits.js";
import { columnOf, int32sIn, type Values, type Vector, vectorOf } from "../../common/table.js";
import { take } from "../../common/vectors.js";
import { formOf, type InferredColumn } from "./inference.js";
import { isUnicode, readScalar, SCALAR_TYPES, type Scalar, type ScalarName } from "./scalar-types.js";

/** A struct has its fields by their place, and a map its keys and values in turn. A cell is the index of its value. */
type Value = Scalar | Value[] | null | undefined;

/** A batch is full at this many values, nulls included. */
const FULL_VALUES = 1_000_000;

/** About how much memory a value takes beside its content. */
const VALUE_BYTES = 8;

const HINT =
  "The table's columns come from the first records. Put a record like this one among them, or ask for JSON.";

export class RecordsTable {
  private readonly rows: Value[] = [];
  private readonly fieldPlaces = new Map<InferredColumn, Map<string, number>>();
  private readonly widths = new Map<InferredColumn, number>();
  private valueCount = 0;
  private valueCountBeforeRow = 0;

  constructor(
    private readonly root: InferredColumn,
    private readonly isCsv: boolean,
    private readonly limits: Limits,
  ) {}

  get isFull(): boolean {
    return this.valueCount >= FULL_VALUES;
  }

  /**
   * Adds a record, whose cells have the values at the indexes `cells`, with -1 for a null. If one of its keys or values has
   * no place, it adds nothing and returns why.
   */
  add(record: Outline, cells: number[]): ProtoshiftError | undefined {
    this.valueCountBeforeRow = this.valueCount;
    this.count(this.root, 1);
    const row = this.read(this.root, record, cells);
    if (row instanceof Misfit) return row.toError();
    this.rows.push(row);
    return undefined;
  }

  /** The rows as one struct, with the cells' values taken from `cells`. */
  finish(cells: Values): Values {
    return valuesOf(this.root, this.rows, cells);
  }

  private read(column: InferredColumn, value: Outline, cells: number[]): Value | Misfit {
    const { kind, children } = column;
    if (value === "null") return null;
    if (typeof value === "string") {
      const scalar = kind in SCALAR_TYPES ? readScalar(kind as ScalarName, value, this.isCsv) : undefined;
      return scalar === undefined ? misfitOf(column) : scalar;
    }
    if (typeof value === "number" && cells[value] < 0) return null;
    if (formOf(value, column === this.root) !== kind) return misfitOf(column);
    if (typeof value === "number") return cells[value];
    if (kind === "struct") return this.readStruct(column, value as Members, cells);
    const { keys, values } = Array.isArray(value) ? { keys: undefined, values: value } : value;
    this.count(children[0], values.length);
    const items: Value[] = [];
    for (const [place, outline] of values.entries()) {
      const item = keys && !isUnicode(keys[place]) ? noColumn() : this.read(children[0], outline, cells);
      if (item instanceof Misfit) return item.under(keys ? `.${keys[place]}` : `[${place}]`);
      if (keys) items.push(keys[place]);
      items.push(item);
    }
    return items;
  }

  private readStruct(struct: InferredColumn, { keys, values }: Members, cells: number[]): Value | Misfit {
    const places = this.fieldPlaces.get(struct) ?? new Map(struct.children.map(({ name }, at) => [name, at]));
    this.fieldPlaces.set(struct, places);
    const fields: Value[] = new Array(struct.children.length);
    for (let member = 0; member < keys.length; member++) {
      const place = places.get(keys[member]);
      if (place === undefined) return noColumn().under(`.${keys[member]}`);
      const field =
        fields[place] === undefined
          ? this.read(struct.children[place], values[member], cells)
          : new Misfit("The key is given twice, and its column holds one value.");
      if (field instanceof Misfit) return field.under(`.${keys[member]}`);
      fields[place] = field;
    }
    return fields;
  }

  /** Counts values before they are made: a few bytes of JSON can stand for a struct of many columns. */
  private count(column: InferredColumn, length: number): void {
    const values = length * this.widthOf(column);
    countGrowth(VALUE_BYTES * values);
    this.valueCount += values;
    if (VALUE_BYTES * (this.valueCount - this.valueCountBeforeRow) > this.limits.jsonBytes)
      throw limitExceeded("jsonBytes", this.limits, { hint: "A row of a table is held to the same limit." });
  }

  /** How many values one value of the column is. A struct's fields have theirs even where the struct is null. */
  private widthOf(column: InferredColumn): number {
    if (column.kind !== "struct") return 1;
    const width =
      this.widths.get(column) ?? column.children.reduce((sum, child) => sum + this.widthOf(child), 1);
    this.widths.set(column, width);
    return width;
  }
}

/** Why a record has no place in the table. Its path is built on the way back up. */
class Misfit {
  private path = "";

  constructor(
    private readonly detail: string,
    private readonly hint?: string,
  ) {}

  under(step: string): Misfit {
    this.path = step.slice(0, 200) + this.path;
    return this;
  }

  toError(): ProtoshiftError {
    const { detail, path, hint } = this;
    return new ProtoshiftError("COLUMN_MISMATCH", detail, {
      path: path.replace(/^\./, "") || undefined,
      hint,
    });
  }
}

function noColumn(): Misfit {
  return new Misfit("The table has no column for this key.", HINT);
}

function misfitOf({ name, kind }: InferredColumn): Misfit {
  if (name === "" && kind === "struct") return new Misfit("Only an object can be a row of a table.");
  const forms = { cell: "messages", struct: "objects", map: "objects", list: "arrays" };
  const holds = kind in forms ? forms[kind as keyof typeof forms] : SCALAR_TYPES[kind as ScalarName].holds;
  return new Misfit(`The value does not fit the column ${quote(name)}, which holds ${holds}.`, HINT);
}

function valuesOf({ name, kind, children }: InferredColumn, values: Value[], cells: Values): Values {
  if (kind === "cell") {
    const indexes = Int32Array.from(values, (index) => (index ?? -1) as number);
    return {
      column: { ...cells.column, name },
      vector: take(cells.column, cells.vector, indexes, allocateCounted),
    };
  }
  const vector = vectorOf(values.length, {});
  if (values.some((value) => value === null || value === undefined))
    vector.valid = Uint8Array.from(values, (value) => Number(value !== null && value !== undefined));
  if (kind !== "struct" && kind !== "list" && kind !== "map") {
    fillScalars(vector, kind, values as (Scalar | null)[]);
    return { column: columnOf(name, SCALAR_TYPES[kind].type), vector };
  }
  const lists = values as (Value[] | null)[];
  const inner =
    kind === "struct"
      ? children.map((child, place) =>
          valuesOf(
            child,
            lists.map((fields) => fields?.[place]),
            cells,
          ),
        )
      : itemsOf(kind, children[0], lists, vector, cells);
  vector.children = inner.map((child) => child.vector);
  return {
    column: columnOf(
      name,
      { id: kind },
      inner.map(({ column }) => column),
    ),
    vector,
  };
}

/** The elements of lists, or the keys and the values of maps. It sets the offsets of `vector`. */
function itemsOf(
  kind: "list" | "map",
  item: InferredColumn,
  lists: (Value[] | null)[],
  vector: Vector,
  cells: Values,
): Values[] {
  const parts: InferredColumn[] =
    kind === "list"
      ? [item]
      : [
          { name: "key", kind: "string", children: [] },
          { ...item, name: "value" },
        ];
  vector.offsets = offsetsOf(lists.map((list) => (list?.length ?? 0) / parts.length));
  const items = lists.flatMap((list) => list ?? []);
  return parts.map((part, place) =>
    valuesOf(
      part,
      items.filter((_, index) => index % parts.length === place),
      cells,
    ),
  );
}

function fillScalars(vector: Vector, kind: ScalarName, scalars: (Scalar | null)[]): void {
  if (kind === "bool") {
    vector.values = Uint8Array.from(scalars, (value) => Number(value === true));
  } else if (kind === "int" || kind === "float") {
    vector.values = allocateCounted(8 * scalars.length);
    const view = viewOf(vector.values);
    for (const [row, value] of scalars.entries()) {
      if (typeof value === "bigint") view.setBigInt64(8 * row, value, true);
      else if (typeof value === "number") view.setFloat64(8 * row, value, true);
    }
  } else {
    const texts = scalars.map((text) => (text ?? "") as string);
    vector.offsets = offsetsOf(texts.map((text) => Buffer.byteLength(text)));
    vector.values = Buffer.from(texts.join(""));
  }
}

function offsetsOf(lengths: number[]): Int32Array {
  const offsets = int32sIn(allocateCounted(4 * lengths.length + 4));
  for (const [row, length] of lengths.entries()) offsets[row + 1] = offsets[row] + length;
  return offsets;
}
