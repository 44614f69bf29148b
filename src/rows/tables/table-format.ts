import type { ByteBuffer } from "../../common/byte-buffer.js";
import type { Column, Table } from "../../common/table.js";
import type { TableInput } from "./table-input.js";

/** A way to write down typed columns. */
export interface TableFormat {
  /** What it is called in an error. */
  name: string;
  /** What a file starts with. */
  magic: Buffer;
  /** The format cannot hold a struct without columns. */
  needsColumns: boolean;
  /** A file's rows in slices of about a megabyte. The first is empty, and so shows the columns before any row is read. */
  read(input: TableInput): Iterable<Table>;
  /** Does the heavy part of writing some rows, on any thread. The result is for `TableWriter.add`. */
  writeBatch(table: Table, target: ByteBuffer): void;
  writer(columns: Column[]): TableWriter;
}

/** Joins written batches to one file. Each chunk is good until the next is asked for. */
export interface TableWriter {
  start(): Iterable<Buffer>;
  add(batch: Buffer, rows: number): Iterable<Buffer>;
  end(): Iterable<Buffer>;
  /** What to write in place of the end, if the batches so far would pass for a whole file. */
  readonly brokenEnd?: Buffer;
  heldBytes(): number;
}
