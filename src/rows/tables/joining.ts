/** Joins the batches of a table to one file. */

import { ByteBuffer } from "../../common/byte-buffer.js";
import { columnOf, DUMMY_COLUMN, leavesOf, tableOfNulls } from "../../common/table.js";
import type { Joiner, Piece } from "../joiner.js";
import type { TableFormat, TableWriter } from "./table-format.js";

/** The most cells of nulls that are written in one batch. */
const NULL_CELLS = 262_144;

export class TableJoiner implements Joiner {
  private writer: TableWriter | undefined;
  /** A table in which no record shows a type has this one column. */
  private columns = [columnOf(DUMMY_COLUMN, { id: "string" })];
  private nullRows = 0;

  constructor(private readonly format: TableFormat) {}

  *add({ bytes, rows, nullRows, columns }: Piece): Generator<Buffer> {
    this.columns = columns ?? this.columns;
    this.nullRows += nullRows;
    if (rows > 0) yield* (yield* this.started()).add(bytes, rows);
  }

  *end(): Generator<Buffer> {
    yield* (yield* this.started()).end();
  }

  brokenEnd(): Buffer | undefined {
    return this.writer?.brokenEnd;
  }

  heldBytes(): number {
    return this.writer?.heldBytes() ?? 0;
  }

  private *started(): Generator<Buffer, TableWriter> {
    if (this.writer) return this.writer;
    const { columns } = this;
    const writer = this.format.writer(columns);
    this.writer = writer;
    yield* writer.start();
    for (const batch = new ByteBuffer(); this.nullRows > 0; batch.clear()) {
      const length = Math.min(this.nullRows, Math.ceil(NULL_CELLS / (leavesOf(columns).length + 1)));
      this.format.writeBatch(tableOfNulls(columns, length), batch);
      yield* writer.add(batch.written(), length);
      this.nullRows -= length;
    }
    return writer;
  }
}
