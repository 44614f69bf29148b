/** Protobuf to the rows of a table. */

import { type Counts, decodeInto, shapeOf, TableBuilder } from "../codec/index.js";
import { ByteBuffer } from "../common/byte-buffer.js";
import { ProtoshiftError } from "../common/errors.js";
import { writeBatch, writeNullRows } from "../rows/tables/joining.js";
import type { TableFormat } from "../rows/tables/table-format.js";
import type { MessageConverter } from "../target/converter.js";
import type { Batch } from "./batch.js";
import type { Conversion, Converted } from "./conversion.js";
import { addRow } from "./labels.js";
import { openRecords, planned } from "./reading.js";

/** Throws for a message or options that no table can hold. */
export function checkTable(converter: MessageConverter, format: TableFormat): void {
  if (converter.options.report)
    throw new ProtoshiftError("INVALID_OPTION", "A report is JSON, and cannot be a table.", {
      hint: "Protoshift-Malformed-Records, or the summary, lists the bad records.",
    });
  if (converter.options.unknownFields === "keep")
    throw new ProtoshiftError(
      "INVALID_OPTION",
      "A table has no place for unknown fields, so unknown.fields=keep needs JSON.",
    );
  if (converter.hasPlan) shapeOf(converter.plan, format.needsColumns, converter.labels);
}

/** Without a named message, the table has the columns of the first record that has any. */
export function decodeToTable(
  conversion: Conversion,
  format: TableFormat,
  { records, output }: Batch,
  from: number,
  into: Converted,
): void {
  const { converter } = conversion;
  const { summary } = into;
  checkTable(converter, format);
  into.shape =
    conversion.shape ??
    (converter.hasPlan ? shapeOf(converter.plan, format.needsColumns, converter.labels) : undefined);
  let builder = into.shape === undefined ? undefined : TableBuilder.of(into.shape, converter.limits);
  try {
    if (builder && converter.isPlain) {
      builder.addRecords(converter.plan, records, from, summary);
      return;
    }
    for (const opened of openRecords(conversion, records, from, into, output)) {
      if (builder === undefined && opened.plan && Buffer.isBuffer(opened.message)) {
        into.shape = shapeOf(opened.plan, format.needsColumns, converter.labels);
        builder = TableBuilder.of(into.shape, converter.limits);
      }
      if (builder) addRow(converter, opened, builder, summary);
      else if (givesNullRow(planned(converter, opened), summary)) writeNullRows(1, output);
      if (builder?.isFull) return;
    }
  } catch (error) {
    // Any other error may have come in the middle of a row.
    if (!(error instanceof ProtoshiftError)) builder = undefined;
    throw error;
  } finally {
    builder?.finish((table) => writeBatch(format, table, output));
  }
}

/** For a record without bytes, which is counted as it would be in JSON. */
function givesNullRow(record: Parameters<typeof decodeInto>[0], counts: Counts): boolean {
  const json = new ByteBuffer();
  decodeInto(record, "line", json, counts);
  return json.length > 0;
}
