/** The usual column, of bare messages with no fault among them, which the codec can take as one batch. */

import { addFieldCounts, Counts, TableBuilder, type TableShape } from "../../codec/index.js";
import { unlessRefused } from "../../common/errors.js";
import { Records } from "../../common/records.js";
import type { Values } from "../../common/table.js";
import { type Allocate, columnOf, vectorOf } from "../../common/table.js";
import { detached, take } from "../../common/vectors.js";
import type { DataColumn } from "../../rows/tables/locate.js";
import type { MessageConverter } from "../../target/converter.js";
import type { ConversionSummary } from "../summary.js";

/** Undefined, with nothing counted, if the cells must be taken one by one. */
export function decodeBareCells(
  converter: MessageConverter,
  { column, vector, rows }: DataColumn,
  shape: TableShape,
  summary: ConversionSummary,
  allocate: Allocate,
): Values | undefined {
  const { stack, limits } = converter;
  if (
    !converter.isPlain ||
    stack.readingStages.length > 0 ||
    stack.framing.hasMany ||
    column.type.id !== "binary"
  )
    return undefined;
  const records = new Records();
  records.data.writeBytes(vector.values);
  const places = new Int32Array(vector.length).fill(-1);
  for (let index = 0; index < rows.length; index++) {
    if (rows[index] < 0) continue;
    places[index] = records.count;
    records.addBounds(vector.offsets[index], vector.offsets[index + 1]);
  }
  const [builder, counts] = [TableBuilder.of(shape, limits), new Counts()];
  unlessRefused(() => builder.addRecords(converter.plan, records, 0, counts));
  return builder.finish(({ columns, length, vectors }) => {
    if (length < records.count || counts.malformed > 0) return undefined;
    addFieldCounts(summary, counts);
    const struct = columnOf(column.name, { id: "struct" }, columns);
    const built = vectorOf(length, { children: vectors });
    return {
      column: struct,
      vector: length === vector.length ? detached(built) : take(struct, built, places, allocate),
    };
  });
}
