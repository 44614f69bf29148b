/** From the batches that were written, on any thread, to one file. Each batch is preceded by its rows and its length. */
import { ByteBuffer } from "../../common/byte-buffer.js";
import { holderOf } from "../../common/memory-lease.js";
import {
  type Column,
  columnOf,
  DUMMY_COLUMN,
  leavesOf,
  type Table,
  tableOfNulls,
} from "../../common/table.js";
import type { Stage } from "../../payload/stage.js";
import type { TableFormat, TableWriter } from "./table-format.js";

const PREFIX_BYTES = 8;

/** The most cells of nulls that are written in one batch. */
const NULL_CELLS = 262_144;

export function writeBatch(format: TableFormat, table: Table, target: ByteBuffer): void {
  if (table.length === 0) return;
  const start = target.length;
  writeNullRows(table.length, target);
  format.writeBatch(table, target);
  target.view.setUint32(start + 4, target.length - start - PREFIX_BYTES, true);
}

/** For records that are null or bad, before any has shown what the columns are. */
export function writeNullRows(rows: number, target: ByteBuffer): void {
  target.reserve(PREFIX_BYTES);
  target.view.setUint32(target.length, rows, true);
  target.view.setUint32(target.length + 4, 0, true);
  target.length += PREFIX_BYTES;
}

class Joiner {
  writer: TableWriter | undefined;
  private nullRows = 0;

  constructor(
    private readonly format: TableFormat,
    private readonly columnsOf: () => Column[] | undefined,
  ) {}

  *push(chunk: Buffer): Generator<Buffer> {
    for (let pos = 0; pos < chunk.length; ) {
      const [rows, length] = [chunk.readUInt32LE(pos), chunk.readUInt32LE(pos + 4)];
      pos += PREFIX_BYTES + length;
      if (length === 0) this.nullRows += rows;
      else yield* (yield* this.started()).add(chunk.subarray(pos - length, pos), rows);
    }
  }

  *end(): Generator<Buffer> {
    yield* (yield* this.started()).end();
  }

  private *started(): Generator<Buffer, TableWriter> {
    if (this.writer) return this.writer;
    const columns = this.columnsOf() ?? [columnOf(DUMMY_COLUMN, { id: "string" })];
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

/** `columnsOf` is asked when the first batch with columns has come, or the end. */
export function joining(format: TableFormat, columnsOf: () => Column[] | undefined): Stage {
  return {
    takesWholeChunks: true,
    whole(batches) {
      const joiner = new Joiner(format, columnsOf);
      const file = new ByteBuffer();
      file.reserve(batches.length);
      for (const chunks of [joiner.push(batches), joiner.end()])
        for (const chunk of chunks) file.writeBytes(chunk);
      return file.written();
    },
    async *stream(chunks, memory) {
      const joiner = new Joiner(format, columnsOf);
      const hold = holderOf(memory);
      try {
        for await (const chunk of chunks) {
          yield* joiner.push(chunk);
          hold(joiner.writer?.heldBytes() ?? 0);
        }
      } catch (error) {
        if (joiner.writer?.brokenEnd) yield joiner.writer.brokenEnd;
        throw error;
      }
      yield* joiner.end();
      hold(0);
    },
  };
}
