import { ProtoshiftError } from "../../common/errors.js";
import { allocateCounted } from "../../common/growth-guard.js";
import { leavesOf } from "../../common/table.js";
import { take } from "../../common/vectors.js";
import { writeBatch } from "../../rows/tables/joining.js";
import { locateColumn, wrongColumnType } from "../../rows/tables/locate.js";
import type { TableFormat } from "../../rows/tables/table-format.js";
import type { Batch } from "../batch.js";
import type { Conversion, Converted } from "../conversion.js";
import { decodeColumn } from "./decode-column.js";
import { encodeColumn } from "./encode-column.js";

export function convertTable(
  conversion: Conversion,
  { table, output }: Batch,
  from: number,
  into: Converted,
): void {
  if (table === undefined) return;
  const { options, stack } = conversion.converter;
  const isEncode = conversion.direction.name === "encode";
  const unread = leavesOf(table.columns).find(({ type }) => type.id === "other");
  if (unread) throw wrongColumnType(unread, "which cannot be passed through");
  const located = locateColumn(table, options.dataColumn, isEncode && stack.framing.hasMany);
  into.summary.hasDataColumn = true;
  const replacement = (isEncode ? encodeColumn : decodeColumn)(conversion, located, from, table.length, into);
  if (replacement === undefined) return;
  const { column, vector } = located.replacedBy(replacement);
  into.shape = column.children;
  if (JSON.stringify(into.shape) !== JSON.stringify(conversion.shape ?? into.shape))
    throw new ProtoshiftError("COLUMN_MISMATCH", "The table has other columns than the one before it.");
  const { keptRows } = replacement;
  const kept =
    keptRows === undefined || keptRows.length === table.length
      ? vector
      : take(column, vector, Int32Array.from(keptRows), allocateCounted);
  writeBatch(
    conversion.writtenTable as TableFormat,
    { columns: column.children, length: kept.length, vectors: kept.children },
    output,
  );
}
