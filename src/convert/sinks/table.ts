/** Decodes messages to the rows of a table. */

import { decodeMessage, fateOfBadRecord, shapeOf, TableBuilder, type TableShape } from "../../codec/index.js";
import type { MessagePlan } from "../../codec/plan/plan.js";
import type { ByteBuffer } from "../../common/byte-buffer.js";
import { ProtoshiftError } from "../../common/errors.js";
import type { Table } from "../../common/table.js";
import { ROW_FORMATS, type RowFormatName } from "../../rows/formats.js";
import type { TableFormat } from "../../rows/tables/table-format.js";
import type { MessageConverter } from "../../target/converter.js";
import type { Item, SinkKind } from "../interfaces.js";
import type { Job } from "../job.js";
import type { Pass, TableLayout } from "../pass.js";
import { planned } from "./json.js";
import { labelsOf } from "./labels.js";

export const TABLE_SINK: SinkKind = {
  open(pass, { records, output }) {
    const { converter, result } = pass;
    const rows = new MessageRows(pass);
    return {
      addBatch(from) {
        if (rows.builder === undefined || !converter.isPlain) return false;
        rows.builder.addRecords(converter.plan, records, from, result.summary);
        return true;
      },
      add(messages) {
        for (const message of messages)
          if (rows.add(message) !== undefined && !rows.builder) result.nullRows++;
        return true;
      },
      isFull: () => rows.builder?.isFull === true,
      finish: () =>
        rows.builder?.finish((table) => writeTable(pass, table, { messages: rows.ownShape }, output)),
    };
  },
};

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

/** Messages as rows. Without a named message, the columns are those of the first record that has a type. */
export class MessageRows {
  /** Undefined until the columns are known. */
  builder: TableBuilder | undefined = undefined;

  constructor(private readonly pass: Pass) {
    const { job, converter, task } = pass;
    checkTable(converter, tableFormatOf(job));
    if (converter.hasPlan) this.takeColumnsOf(converter.plan);
    else if (task.layout?.messages) this.builder = TableBuilder.of(task.layout.messages, converter.limits);
  }

  /** The columns, unless each thread can have them from the named message. */
  get ownShape(): TableShape | undefined {
    return this.pass.converter.hasPlan ? undefined : this.builder?.columns;
  }

  /** Returns the index of the message's row, -1 for a null, or undefined if the mode drops it. */
  add(message: Item): number | undefined {
    const { job, converter, counts } = this.pass;
    const record = planned(converter, message);
    if (!this.builder && message.plan && Buffer.isBuffer(message.content)) this.takeColumnsOf(message.plan);
    const { builder } = this;
    // A record without bytes is counted as it would be in JSON.
    if (builder === undefined) return decodeMessage(record, counts) && -1;
    const [row, { malformed }] = [builder.length, counts];
    builder.add(
      record,
      counts,
      labelsOf(converter, message).map((value) => value?.toString()),
    );
    if (builder.length === row) return undefined;
    const isNull =
      message.content === null || (counts.malformed > malformed && fateOfBadRecord(job.mode) === "null");
    return isNull ? -1 : row;
  }

  private takeColumnsOf(plan: MessagePlan): void {
    const { job, converter } = this.pass;
    this.builder = TableBuilder.of(
      shapeOf(plan, tableFormatOf(job).needsColumns, converter.labels),
      converter.limits,
    );
  }
}

function tableFormatOf({ format }: Job): TableFormat {
  return ROW_FORMATS[format as RowFormatName].table as TableFormat;
}

/** Makes the rows the result of the pass. `layout` is what the next passes need to give the same columns. */
export function writeTable(
  { job, task, result }: Pass,
  table: Table,
  layout: Omit<TableLayout, "columns">,
  output: ByteBuffer,
): void {
  const { columns, length } = table;
  if (task.layout === undefined) result.layout = { ...layout, columns };
  else if (job.column !== "" && JSON.stringify(columns) !== JSON.stringify(task.layout.columns))
    throw new ProtoshiftError("COLUMN_MISMATCH", "The table has other columns than the one before it.");
  result.rows = length;
  if (length > 0) tableFormatOf(job).writeBatch(table, output);
}
