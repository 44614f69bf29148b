/** Protobuf to JSON. */

import { decodeMessage, decodeRecords } from "../codec/index.js";
import { checkDecodable } from "../codec/plan/recursion.js";
import { ByteBuffer } from "../common/byte-buffer.js";
import { ProtoshiftError, quote } from "../common/errors.js";
import { ROW_FORMATS } from "../rows/formats.js";
import type { Direction } from "./conversion.js";
import { checkTable, decodeToTable } from "./decode-table.js";
import { checkLabels, printRow } from "./labels.js";
import { openPayload, openRecords, planned, READING } from "./reading.js";
import { isMostlyUnknown, noteWarning } from "./summary.js";

export const DECODE_PAYLOAD: Direction = {
  ...READING,
  name: "decode",

  check(converter) {
    if (converter.hasPlan || converter.stack.header === undefined) checkDecodable(converter.plan);
    if (converter.hasPlan) checkLabels(converter, converter.plan);
    if (converter.options.recordType && converter.stack.header === undefined)
      throw new ProtoshiftError(
        "INVALID_OPTION",
        "record.type needs a header that names each record's message.",
      );
    const table = converter.options.rows && ROW_FORMATS[converter.options.rows].table;
    if (table) checkTable(converter, table);
  },

  convertOne(conversion, payload, into, allocator) {
    const opened = openPayload(conversion, payload, into);
    const { converter } = conversion;
    if (opened === undefined) return;
    if (converter.labels.length === 0) {
      into.bytes = decodeMessage(planned(converter, opened), into.summary, allocator);
      return;
    }
    const row = new ByteBuffer();
    printRow(converter, opened, "comma", row, into.summary);
    into.bytes = row.length > 0 ? row.written().subarray(1) : undefined;
  },

  finish({ converter }, summary) {
    const { lackingColumns, skipped, records } = summary;
    if (lackingColumns?.length)
      noteWarning(
        summary,
        `No record's schema has the column ${lackingColumns.slice(0, 5).map(quote).join(" or ")}.`,
      );
    if (isMostlyUnknown(summary))
      noteWarning(summary, "Most of the fields are unknown, so this may be the wrong message.");
    if (skipped > 0 && skipped === records)
      noteWarning(summary, `No record is a ${quote(converter.options.recordType)}.`);
  },

  convertMany(conversion, batch, from, into) {
    const { converter, rows } = conversion;
    if (rows.table) return decodeToTable(conversion, rows.table, batch, from, into);
    const { records, output: target } = batch;
    const { separator } = rows.writer;
    if (converter.isPlain)
      return decodeRecords(converter.plan, records, from, separator, target, into.summary);
    for (const opened of openRecords(conversion, records, from, into, target))
      printRow(converter, opened, separator, target, into.summary);
  },
};
