/** From a table's column of messages to a column of payloads. */

import { Counts, countMalformed } from "../../codec/index.js";
import { ByteBuffer } from "../../common/byte-buffer.js";
import { ProtoshiftError } from "../../common/errors.js";
import { allocateCounted, countGrowth } from "../../common/growth-guard.js";
import type { Values } from "../../common/table.js";
import { columnOf, type Table, vectorOf } from "../../common/table.js";
import { take } from "../../common/vectors.js";
import { type DataColumn, wrongColumnType } from "../../rows/tables/locate.js";
import type { Conversion, Converted } from "../conversion.js";
import { encodeEachRow, encodePayload } from "../encode.js";
import type { Replacement } from "./cells.js";
import { placed } from "./cells.js";

/** The messages' own table. A root that is not an object is its one column. */
function tableOf({ column, vector }: Values): Table {
  return column.type.id === "struct"
    ? { columns: column.children, length: vector.length, vectors: vector.children }
    : { columns: [{ ...column, name: "value" }], length: vector.length, vectors: [vector] };
}

export function encodeColumn(
  { converter }: Conversion,
  located: DataColumn,
  from: number,
  length: number,
  { summary }: Converted,
): Replacement {
  const { options, stack } = converter;
  const { column, vector, rows } = located;
  if (stack.framing.hasMany && column.type.id !== "list")
    throw wrongColumnType(column, "and a framing of many records needs a list");
  const present = rows.map((_, index) => index).filter((index) => rows[index] >= from);
  const cells = present.length === vector.length ? vector : take(column, vector, present, allocateCounted);
  const payloads = new ByteBuffer();
  const offsets = new Int32Array(vector.length + 1);
  const valid = allocateCounted(vector.length);
  const badRows = new Set<number>();
  const add = (cell: number, payload: Buffer): void => {
    countGrowth(payload.length);
    payloads.writeBytes(payload);
    offsets[present[cell] + 1] = payload.length;
    valid[present[cell]] = 1;
  };
  let cell = 0;
  try {
    if (!stack.framing.hasMany) encodeEachRow(converter, tableOf({ column, vector: cells }), add);
    for (; stack.framing.hasMany && cell < cells.length; cell++) {
      const [elements] = take(column, cells, Int32Array.of(cell), allocateCounted).children;
      const counts = new Counts();
      add(
        cell,
        encodePayload(converter, tableOf({ column: column.children[0], vector: elements }), counts) as Buffer,
      );
      if (counts.malformed > 0) badRows.add(rows[present[cell]]);
    }
  } catch (error) {
    if (!(error instanceof ProtoshiftError) || error.record === undefined) throw error;
    throw placed(
      error,
      summary.records - from + rows[present[stack.framing.hasMany ? cell : error.record]],
      options.dataColumn,
    );
  }
  for (let index = 1; index < offsets.length; index++) offsets[index] += offsets[index - 1];
  const nulledRows = new Set(present.filter((index) => !valid[index]).map((index) => rows[index]));
  const keptRows: number[] = [];
  for (let row = from; row < length; row++) {
    const isWhole = nulledRows.size === 0 || !nulledRows.has(row);
    summary.records++;
    if (!isWhole || (badRows.size > 0 && badRows.has(row))) countMalformed(summary);
    if (isWhole || options.mode !== "DROPMALFORMED") keptRows.push(row);
  }
  return {
    column: columnOf(column.name, { id: stack.isText ? "string" : "binary" }),
    vector: vectorOf(vector.length, { valid, offsets, values: payloads.written() }),
    keptRows,
  };
}
