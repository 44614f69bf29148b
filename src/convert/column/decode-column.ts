/** From a table's column of payloads to a column of messages. */

import { adviseOnCell } from "../../advice/columns.js";
import { Counts, shapeOf, TableBuilder, type TableShape } from "../../codec/index.js";
import { ProtoshiftError } from "../../common/errors.js";
import { allocateCounted } from "../../common/growth-guard.js";
import { bytesAt, columnOf, DUMMY_COLUMN, tableOfNulls, vectorOf } from "../../common/table.js";
import { take } from "../../common/vectors.js";
import { payloadInText } from "../../rows/cells.js";
import { headerInTable } from "../../rows/kafka-headers.js";
import { type DataColumn, locateColumn, wrongColumnType } from "../../rows/tables/locate.js";
import type { TableFormat } from "../../rows/tables/table-format.js";
import type { Conversion, Converted } from "../conversion.js";
import { addRow } from "../labels.js";
import { hasDoneEnough } from "../reading.js";
import { decodeBareCells } from "./bare-cells.js";
import type { Replacement } from "./cells.js";
import {
  type Cell,
  countRecord,
  kafkaHeaderOf,
  type OpenCell,
  openCells,
  placed,
  skipsRecord,
} from "./cells.js";

/** Each row from `from` on, with the indexes of its values that are not null. */
function* cellsByRow(
  rows: Int32Array,
  from: number,
  length: number,
): Generator<[row: number, indexes: number[]]> {
  for (let row = from, index = 0; row < length; row++) {
    const indexes: number[] = [];
    for (; index < rows.length && rows[index] <= row; index++) if (rows[index] === row) indexes.push(index);
    yield [row, indexes];
  }
}

function cellAt(conversion: Conversion, { column, vector, headers }: DataColumn, index: number): Cell {
  const bytes = bytesAt(column, vector, index);
  const name = headers && kafkaHeaderOf(conversion);
  return {
    payload: column.type.id === "string" ? payloadInText(bytes, conversion.converter.options) : bytes,
    header: name ? headerInTable(headers.column, headers.vector, index, name) : undefined,
  };
}

/** The columns of the messages. Without a named message they are those of the first that can be read. Undefined if a schema is wanted. */
function shapeOfCells(conversion: Conversion, located: DataColumn, into: Converted): TableShape | undefined {
  const { converter, shape } = conversion;
  const { needsColumns } = conversion.writtenTable as TableFormat;
  if (converter.hasPlan) return shapeOf(converter.plan, needsColumns, converter.labels);
  if (shape !== undefined) {
    const { column } = locateColumn(tableOfNulls(shape), converter.options.dataColumn, false);
    return column.children;
  }
  for (const [index, row] of located.rows.entries()) {
    const opened = row < 0 ? [] : openCells(conversion, [cellAt(conversion, located, index)], into);
    if (opened === undefined) return undefined;
    const plan = opened[0]?.messages.find(({ plan, message }) => plan && Buffer.isBuffer(message))?.plan;
    if (plan) return shapeOf(plan, needsColumns, converter.labels);
  }
  return [columnOf(DUMMY_COLUMN, { id: "string" })];
}

/** Undefined if a schema must be fetched first. */
export function decodeColumn(
  conversion: Conversion,
  located: DataColumn,
  from: number,
  length: number,
  into: Converted,
): Replacement | undefined {
  const { converter } = conversion;
  const { options, stack } = converter;
  const { column, vector } = located;
  if (!["binary", "fixed", "string", "null"].includes(column.type.id))
    throw wrongColumnType(column, "not binary or text");
  const shape = shapeOfCells(conversion, located, into);
  if (shape === undefined) return undefined;
  const bare = from === 0 && decodeBareCells(converter, located, shape, into.summary, allocateCounted);
  if (bare) {
    into.summary.records += length;
    return bare;
  }
  into.summary.unpackedBytes = 0;
  const builder = TableBuilder.of(shape, converter.limits);
  const counts = new Counts();
  const keptRows: number[] = [];
  // For each message, its row in the builder or -1. And for each cell, the index of its messages or -1.
  const built: number[] = [];
  const ends = [0];
  const cells = new Int32Array(vector.length).fill(-1);

  /** False for one message that the mode drops. */
  function addCell({ messages, isList }: OpenCell, index: number): boolean {
    for (const opened of messages) {
      const [row, malformed] = [builder.length, counts.malformed];
      addRow(converter, opened, builder, counts);
      const isNull =
        opened.message === null || (options.mode === "PERMISSIVE" && counts.malformed > malformed);
      if (builder.length > row) built.push(isNull ? -1 : row);
      else if (!isList) return false;
    }
    if (isList || !stack.framing.hasMany) cells[index] = isList ? ends.length - 1 : (built.at(-1) as number);
    ends.push(built.length);
    return true;
  }

  for (const [row, indexes] of cellsByRow(located.rows, from, length)) {
    const opened = openCells(
      conversion,
      indexes.map((index) => cellAt(conversion, located, index)),
      into,
    );
    if (opened === undefined) break;
    if (skipsRecord(conversion, opened, into.summary)) {
      countRecord(into.summary, counts);
      continue;
    }
    let isWhole = true;
    for (const [place, index] of indexes.entries()) {
      try {
        isWhole = addCell(opened[place], index) && isWhole;
      } catch (error) {
        if (error instanceof ProtoshiftError)
          Object.assign(
            error.facts,
            adviseOnCell(converter, error, bytesAt(column, vector, index), column.type.id === "string"),
          );
        throw placed(error, into.summary.records, options.dataColumn);
      }
    }
    if (isWhole || options.mode !== "DROPMALFORMED") keptRows.push(row);
    countRecord(into.summary, counts);
    if (builder.isFull || hasDoneEnough(into)) break;
  }
  return builder.finish(({ columns, length, vectors }) => {
    let values = {
      column: columnOf(column.name, { id: "struct" }, columns),
      vector: vectorOf(length, { children: vectors }),
    };
    if (stack.framing.hasMany) {
      const elements = take(values.column, values.vector, Int32Array.from(built), allocateCounted);
      values = {
        column: columnOf(column.name, { id: "list" }, [{ ...values.column, name: "item" }]),
        vector: vectorOf(ends.length - 1, { offsets: Int32Array.from(ends), children: [elements] }),
      };
    }
    return {
      column: values.column,
      vector: take(values.column, values.vector, cells, allocateCounted),
      keptRows,
    };
  });
}
