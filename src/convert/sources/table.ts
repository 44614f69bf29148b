/** The rows of an Arrow or Parquet table, as messages to encode or with Protobuf in one column. */

import { RowEncoder } from "../../codec/index.js";
import type { ByteBuffer } from "../../common/byte-buffer.js";
import { ProtoshiftError } from "../../common/errors.js";
import { allocateCounted } from "../../common/growth-guard.js";
import {
  bytesAt,
  type Column,
  leavesOf,
  structAsTable,
  type Table,
  type Values,
  type Vector,
} from "../../common/table.js";
import { take } from "../../common/vectors.js";
import { rowPrinterOf } from "../../rows/json/table-printer.js";
import { headerInTable, schemaHeaderName } from "../../rows/kafka-headers.js";
import { locateColumn, wrongColumnType } from "../../rows/tables/locate.js";
import type { TableFormat } from "../../rows/tables/table-format.js";
import type { Cell, ColumnSource, OpenSource, Source } from "../interfaces.js";
import type { Pass } from "../pass.js";

export function tableSource(format: TableFormat): Source {
  return {
    table: format,
    open: (pass, { table }) =>
      pass.job.column ? new TableColumn(pass, table as Table) : wholeRowsOf(pass, table as Table),
  };
}

function wholeRowsOf({ converter }: Pass, table: Table): OpenSource {
  let encoder: RowEncoder | undefined;
  return {
    cellsAt(first) {
      encoder ??= new RowEncoder(converter.plan, table);
      return [{ content: null, rows: { encoder, valid: undefined, first, past: first + 1 } }];
    },
  };
}

class TableColumn implements ColumnSource {
  readonly located: NonNullable<ColumnSource["located"]>;
  /** The row that was read last, the indexes of its cells in their column, and the index to look at next. */
  private row = 0;
  private indexes: number[] = [];
  private nextIndex = 0;
  private readonly keptRows: number[] = [];
  /** For each cell of the data column: the index of its converted value, or -1 if the cell becomes null. */
  private readonly places: Int32Array;
  private printRow: ((row: number, values: string[]) => string) | undefined = undefined;

  constructor(
    private readonly pass: Pass,
    private readonly table: Table,
  ) {
    const { job, converter, result } = pass;
    const unread = leavesOf(table.columns).find(({ type }) => type.id === "other");
    if (unread) throw wrongColumnType(unread, "which cannot be passed through");
    const holdsLists = job.direction === "encode" && converter.stack.framing.hasMany;
    this.located = locateColumn(table, job.column, holdsLists);
    const { column, vector } = this.located;
    result.summary.hasDataColumn = true;
    this.places = new Int32Array(vector.length).fill(-1);
    if (holdsLists && column.type.id !== "list")
      throw wrongColumnType(column, "and a framing of many records needs a list");
    if (job.direction === "encode") {
      const rows = holdsLists
        ? tableOfRows(column.children[0], vector.children[0])
        : tableOfRows(column, vector);
      this.located.encoder = new RowEncoder(converter.plan, rows);
    } else if (!["binary", "fixed", "string", "null"].includes(column.type.id)) {
      throw wrongColumnType(column, "not binary or text");
    }
  }

  cellsAt(row: number): Cell[] {
    const { rows } = this.located;
    this.row = row;
    this.indexes = [];
    for (; this.nextIndex < rows.length && rows[this.nextIndex] <= row; this.nextIndex++)
      if (rows[this.nextIndex] === row) this.indexes.push(this.nextIndex);
    return this.indexes.map((index) => this.cellAt(index));
  }

  print(values: string[], target: ByteBuffer): ProtoshiftError | undefined {
    this.printRow ??= rowPrinterOf(this.table, this.located.column, this.pass.converter.limits);
    try {
      return void target.writeText(this.printRow(this.row, values));
    } catch (error) {
      if (error instanceof ProtoshiftError && error.code === "INVALID_VALUE") return error;
      throw error;
    }
  }

  keep(values: number[]): undefined {
    this.keptRows.push(this.row);
    for (let place = 0; place < values.length; place++) this.places[this.indexes[place]] = values[place];
  }

  toTable({ column, vector }: Values): Values {
    const rows = this.located.replacedBy({
      column,
      vector: take(column, vector, this.places, allocateCounted),
    });
    if (this.keptRows.length === this.table.length) return rows;
    return {
      ...rows,
      vector: take(rows.column, rows.vector, Int32Array.from(this.keptRows), allocateCounted),
    };
  }

  private cellAt(index: number): Cell {
    const { column, vector, headers, encoder } = this.located;
    const { job, converter } = this.pass;
    if (encoder) {
      const rows = converter.stack.framing.hasMany
        ? {
            encoder,
            valid: vector.children[0].valid,
            first: vector.offsets[index],
            past: vector.offsets[index + 1],
          }
        : { encoder, valid: undefined, first: index, past: index + 1 };
      return { content: null, place: job.column, rows };
    }
    const name = headers && schemaHeaderName(converter.options);
    return {
      content: bytesAt(column, vector, index),
      place: job.column,
      isText: column.type.id === "string",
      kafkaHeader: name ? headerInTable(headers.column, headers.vector, index, name) : undefined,
    };
  }
}

/** The table whose rows are the messages. A message that is not an object is its one column. */
function tableOfRows(column: Column, vector: Vector): Table {
  return column.type.id === "struct"
    ? structAsTable({ column, vector })
    : { columns: [{ ...column, name: "value" }], length: vector.length, vectors: [vector] };
}
