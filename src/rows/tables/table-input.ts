/** A table that is being read. Every size in it is the sender's word, so each is checked before anything is made for it. */

import { ProtoshiftError, reasonOf } from "../../common/errors.js";
import { countGrowth } from "../../common/growth-guard.js";
import { KiB, type Limits, limitExceeded } from "../../common/limits.js";
import type { Seekable } from "../../common/seekable.js";
import { bytesOf, type Column, type Table, type Vector } from "../../common/table.js";
import { join } from "../../common/vectors.js";
import type { TableFormat } from "./table-format.js";

/** What the making of a slice should take. */
const SLICE = { bytes: 768 * KiB, maxRows: 16_384, growth: 8 };

/** A row counts as this much even if it is all nulls, so that a small file cannot make endless work. */
const ROW_BYTES = 8;

const OUT_OF_BOUNDS = "it is cut short, or a place in it is wrong";

const LONG_START_BYTES = 4096 * KiB;

/** Memory that is let go at one time. */
export class Holding {
  bytes = 0;

  constructor(private readonly input: TableInput) {}

  readonly allocate = (bytes: number): Buffer => Buffer.alloc(this.count(bytes));

  /** Counts memory that the caller is about to make by other means than `allocate`. */
  count(bytes: number): number {
    if (!Number.isSafeInteger(bytes) || bytes < 0) throw new Error("a size is negative");
    this.input.hold(bytes);
    this.bytes += bytes;
    return bytes;
  }

  read(start: number, length: number): Buffer {
    const { file } = this.input;
    if (!(start >= 0 && length >= 0 && start + length <= file.length)) throw new Error(OUT_OF_BOUNDS);
    return file.read(start, this.count(length));
  }

  release(): void {
    this.input.hold(-this.bytes);
    this.bytes = 0;
  }
}

export class TableInput {
  private held = 0;
  private unpacked = 0;
  private sliceRows = 1;

  /** `onHold` is told how much memory is in use, before it is. `timeDigits` is for times that come with no unit. */
  constructor(
    readonly file: Seekable,
    readonly limits: Limits,
    readonly timeDigits: number,
    private readonly onHold = (_bytes: number): void => undefined,
  ) {}

  hold(bytes: number): void {
    if (bytes > 0) countGrowth(bytes);
    if (this.held + bytes > this.limits.jsonBytes)
      throw limitExceeded("jsonBytes", this.limits, {
        hint: "That also bounds what is unpacked of a table at one time. Write it in smaller batches or pages.",
      });
    this.held += bytes;
    this.onHold(this.held);
  }

  /** The readers throw plain errors for what is not valid, as the views of its bytes do for what is out of range. */
  *read(format: TableFormat): Generator<Table> {
    try {
      yield* format.read(this);
    } catch (error) {
      if (error instanceof ProtoshiftError || "syscall" in Object(error)) throw error;
      const reason = error instanceof RangeError ? OUT_OF_BOUNDS : reasonOf(error);
      throw new ProtoshiftError("INVALID_REQUEST", `The table is not valid ${format.name}: ${reason}.`);
    }
  }

  /** Cuts so many rows into slices. The size of each shows how many rows the next can have. */
  *slices(
    columns: Column[],
    rows: number,
    read: (first: number, length: number, holding: Holding) => Vector[],
  ): Generator<Table> {
    if (!(rows >= 0)) throw new Error("a count of rows is negative");
    const holding = new Holding(this);
    for (let first = 0; first < rows; holding.release()) {
      const length = Math.min(rows - first, this.sliceRows);
      const vectors = read(first, length, holding);
      const bytes = bytesOf(vectors) + ROW_BYTES * length;
      this.unpacked += bytes;
      if (this.unpacked > this.limits.bodyBytes) throw limitExceeded("bodyBytes", this.limits);
      const fitting = Math.ceil((length * SLICE.bytes) / bytes);
      this.sliceRows = Math.min(fitting, SLICE.growth * this.sliceRows, SLICE.maxRows);
      first += length;
      yield { columns, length, vectors };
    }
  }
}

/** Joins the first slices until they have a few megabytes, so that one batch shows what a column holds. */
export function* withLongStart(slices: Iterable<Table>): Generator<Table> {
  let first: Table[] | undefined = [];
  let bytes = 0;
  for (const slice of slices) {
    first?.push(slice);
    if (first === undefined) yield slice;
    bytes += bytesOf(slice.vectors) + ROW_BYTES * slice.length;
    if (first === undefined || bytes < LONG_START_BYTES) continue;
    yield joined(first);
    first = undefined;
  }
  if (first?.length) yield joined(first);
}

function joined(slices: Table[]): Table {
  const [{ columns }] = slices;
  const vectors = columns.map((column, place) =>
    join(
      column,
      slices.map((slice) => slice.vectors[place]),
      Buffer.alloc,
    ),
  );
  return { columns, length: slices.reduce((sum, { length }) => sum + length, 0), vectors };
}
