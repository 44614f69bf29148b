/** Decides, once for each payload, which source, steps and sink convert it. */

import type { Mode } from "../codec/index.js";
import { ProtoshiftError } from "../common/errors.js";
import { type ByteLimit, byteLimitOf } from "../common/limits.js";
import { textRecordsStarting } from "../rows/cells.js";
import { ROW_FORMATS, type RowFormatName, TELLING_BYTES, tableStarting } from "../rows/formats.js";
import type { MessageConverter } from "../target/converter.js";
import type { SinkName, SourceName, StepName } from "./parts.js";

export type Direction = "decode" | "encode" | "inspect";

/** What a caller asks for, before any of the payload is seen. */
export interface Conversion {
  readonly direction: Direction;
  readonly converter: MessageConverter;
  /** The format of the rows by the request's headers or the command's arguments. The option `rows` overrules it. */
  readonly rows?: RowFormatName;
  /** Unless another format is asked for, JSON is written as lines and not as an array. */
  readonly writesLines?: boolean;
  /** Set if the payload is one of several files, whose results are joined. */
  readonly file?: string;
}

/** How one payload is converted. It is plain data, and is sent to a thread as it is. */
export interface Job {
  readonly direction: Direction;
  readonly source: SourceName;
  /** The path of the messages in each record. It is empty if each record is a message itself. */
  readonly column: string;
  readonly steps: readonly StepName[];
  readonly sink: SinkName;
  /** The format of the result. */
  readonly format: RowFormatName | "protobuf";
  readonly mode: Mode;
  /** A record that gives no message is one that `record.type` leaves out. */
  readonly skipsOtherTypes: boolean;
  /** The payload is one message, or its JSON, and so needs no batches. */
  readonly isSingle: boolean;
  /** The records are JSON values that follow each other, and stay as they are written: on one line or on several. */
  readonly keepsLines: boolean;
  /** The file that each report names. */
  readonly file: string | undefined;
}

/** `head` is the start of the payload, or null for a null record. `joinedFormat` is that of the files before this one. */
export function resolve(conversion: Conversion, head: Buffer | null, joinedFormat?: Job["format"]): Job {
  const { direction, converter, file } = conversion;
  const { options } = converter;
  const column = head === null ? "" : columnOf(conversion);
  const rows = rowsOf(conversion);
  if (head === null && isTable(rows) && options.dataColumn === "")
    throw new ProtoshiftError("INVALID_REQUEST", "The data is null, which is no table and gives none.");
  const source = sourceOf(conversion, head);
  const isSingle = head === null || !(hasManyRecords(conversion) || isTable(source));
  const isEncode = direction === "encode";
  const ownFormat = column ? formatOfRecords(conversion, source, head as Buffer) : undefined;
  const format = joinedFormat ?? ownFormat ?? (isEncode ? "protobuf" : isSingle && file ? "ndjson" : rows);
  return {
    direction,
    source,
    column,
    steps: stepsOf(conversion, column),
    sink: sinkOf(direction, column, head === null ? "json" : format),
    format,
    mode: (isEncode ? options.encodeMode : options.mode) ?? "FAILFAST",
    skipsOtherTypes: !isEncode && options.recordType !== "",
    isSingle,
    keepsLines: source === "json" && format === "ndjson" && options.rows === undefined && file === undefined,
    file: options.report ? file : undefined,
  };
}

/** Whether `resolve` needs no more of the payload than this. */
export function canResolveBy(conversion: Conversion, head: Buffer): boolean {
  if (columnOf(conversion) === "") return conversion.direction !== "encode" || head.length >= TELLING_BYTES;
  return (
    head.length >= 2 * TELLING_BYTES && textRecordsStarting(head.subarray(0, -TELLING_BYTES)) !== undefined
  );
}

/** Whether the options make it a payload of many records. One message that goes into a table counts as such. */
export function hasManyRecords(conversion: Conversion): boolean {
  return (
    conversion.converter.stack.framing.hasMany || isTable(rowsOf(conversion)) || columnOf(conversion) !== ""
  );
}

/** The most that a payload of one record may have. */
export function singleLimitOf(direction: Direction, { stack, limits }: MessageConverter): ByteLimit {
  return direction === "encode" ? byteLimitOf("jsonBytes", limits) : stack.singleLimit;
}

export function isTable(format: SourceName | Job["format"]): boolean {
  return format === "arrow" || format === "arrow-file" || format === "parquet";
}

function columnOf({ direction, converter }: Conversion): string {
  return direction === "inspect" ? "" : converter.options.dataColumn;
}

/** Without `data.column`, this is the format that decode writes or encode reads. */
function rowsOf({ direction, converter, rows, writesLines }: Conversion): RowFormatName {
  const chosen = direction === "inspect" ? undefined : converter.options.rows;
  return chosen ?? rows ?? (writesLines ? "ndjson" : "json");
}

function sourceOf(conversion: Conversion, head: Buffer | null): SourceName {
  const isInColumn = columnOf(conversion) !== "";
  if (head === null || (conversion.direction !== "encode" && !isInColumn)) return "protobuf";
  const table = tableStarting(head);
  if (table) return table.name;
  if (isInColumn) return textRecordsStarting(head) === "csv" ? "csv" : "json";
  const declared = ROW_FORMATS[rowsOf(conversion)];
  if (declared.table === undefined) return declared.name;
  throw new ProtoshiftError("INVALID_REQUEST", `The input does not start as ${declared.table.name} does.`);
}

/** Under `data.column` the result has the records' own format, unless another is asked for. CSV gives JSON. */
function formatOfRecords(conversion: Conversion, source: SourceName, head: Buffer): RowFormatName {
  const { converter, rows, file } = conversion;
  if (converter.options.rows) return converter.options.rows;
  if (rows && (isTable(rows) || isTable(source))) return rows;
  if (isTable(source)) return source as RowFormatName;
  if (source === "csv" || file) return rowsOf(conversion);
  return textRecordsStarting(head) === "array" ? "json" : "ndjson";
}

function stepsOf({ direction, converter: { stack } }: Conversion, column: string): StepName[] {
  if (direction === "encode") return column && stack.framing.hasMany ? ["splitRows", "encode"] : ["encode"];
  if (column === "" && !stack.hasRecordLayers) return ["plan"];
  const steps = [
    column && "unpack",
    stack.hasRecordLayers && "unwrap",
    "plan",
    stack.isTextFormat && "parseText",
  ];
  return steps.filter(Boolean) as StepName[];
}

function sinkOf(direction: Direction, column: string, format: Job["format"]): SinkName {
  if (direction === "inspect") return "inspection";
  if (direction === "encode")
    return !column ? "protobuf" : isTable(format) ? "payloadsInTable" : "payloadsInJson";
  if (column) return isTable(format) ? "messagesInTable" : "messagesInJson";
  return isTable(format) ? "table" : "json";
}
