import { addFieldCounts, Counts, MAX_LISTED_RECORDS } from "../codec/index.js";
import { ProtoshiftError, quote } from "../common/errors.js";
import { type Limits, limitExceeded } from "../common/limits.js";
import type { PayloadNotes } from "../payload/framings/framing.js";
import type { RecordHeader } from "../payload/headers/header.js";
import type { MessageConverter } from "../target/converter.js";
import type { Job } from "./job.js";
import type { Converted } from "./pass.js";

/** More would not fit in a header. */
const MAX_LISTED = { messages: 20, warnings: 4 };

/** What a conversion found out, beside its result. It has no methods, so that it can come from another thread. */
export class ConversionSummary extends Counts implements PayloadNotes {
  /** The schema's id or GUID in the first record's Confluent header. */
  confluentId: number | undefined = undefined;
  confluentGuid: string | undefined = undefined;
  /** The full names of the first messages that records with a header were read as. */
  messages: string[] | undefined = undefined;
  /** What the caller should know of a result that is right as far as it can be told. */
  warnings: string[] | undefined = undefined;
  grpcStatus: number | undefined = undefined;
  grpcMessage: string | undefined = undefined;
  /** The bytes of the messages that lay inside other layers. */
  unpackedBytes = 0;
  /** The records that `record.type` left out. */
  skipped = 0;
  /** The `columns` that the schema of every record so far lacks. */
  lackingColumns: readonly string[] | undefined = undefined;
  /** Whether any record had something at the path of `data.column`. */
  hasDataColumn = false;
}

/** A summary has the id of the first record that has one, so later ones change nothing. */
export function noteHeader(
  summary: ConversionSummary,
  { id, guid }: Pick<RecordHeader, "id" | "guid">,
): void {
  if (summary.confluentId !== undefined || summary.confluentGuid !== undefined) return;
  summary.confluentId = id;
  summary.confluentGuid = guid;
}

export function noteMessage(summary: ConversionSummary, typeName: string): void {
  summary.messages = listing(summary.messages, typeName, MAX_LISTED.messages);
}

export function noteLacking(summary: ConversionSummary, columns: readonly string[]): void {
  const known = summary.lackingColumns ?? columns;
  summary.lackingColumns =
    known === columns || known.length === 0 ? known : known.filter((path) => columns.includes(path));
}

export function noteWarning(summary: ConversionSummary, warning: string): void {
  summary.warnings = listing(summary.warnings, warning, MAX_LISTED.warnings);
}

function listing(list: string[] | undefined, item: string, maxLength: number): string[] {
  return list && (list.length === maxLength || list.includes(item)) ? list : [...(list ?? []), item];
}

/** Adds what became of the next records, whose count went on from the total's. It throws if the payload fails there. */
export function addConverted(
  total: ConversionSummary,
  { summary: next, error }: Converted,
  limits: Limits,
): void {
  total.records = next.records;
  total.malformed += next.malformed;
  total.malformedRecords = [...total.malformedRecords, ...next.malformedRecords].slice(0, MAX_LISTED_RECORDS);
  addFieldCounts(total, next);
  total.unpackedBytes += next.unpackedBytes;
  total.skipped += next.skipped;
  if (next.lackingColumns) noteLacking(total, next.lackingColumns);
  total.hasDataColumn ||= next.hasDataColumn;
  total.grpcStatus ||= next.grpcStatus ?? total.grpcStatus;
  total.grpcMessage ||= next.grpcMessage;
  noteHeader(total, { id: next.confluentId, guid: next.confluentGuid });
  for (const typeName of next.messages ?? []) noteMessage(total, typeName);
  for (const warning of next.warnings ?? []) noteWarning(total, warning);
  if (total.unpackedBytes > limits.bodyBytes) throw limitExceeded("bodyBytes", limits);
  if (error) throw error;
}

/** Judges the payload as a whole, once its last record is done. It adds warnings, or returns why the payload fails. */
export function completeSummary(
  summary: ConversionSummary,
  job: Job,
  { options, stack }: MessageConverter,
): ProtoshiftError | undefined {
  const { records, malformed, skipped, lackingColumns } = summary;
  if (job.column !== "" && records > malformed && !summary.hasDataColumn)
    return new ProtoshiftError("COLUMN_MISMATCH", `No record has ${quote(job.column)}.`, {
      path: job.column,
    });
  if (job.direction === "encode" && stack.header?.write)
    noteHeader(summary, { id: options.confluentId, guid: options.confluentGuid || undefined });
  if (job.direction !== "decode") return undefined;
  if (lackingColumns?.length)
    noteWarning(
      summary,
      `No record's schema has the column ${lackingColumns.slice(0, 5).map(quote).join(" or ")}.`,
    );
  if (isMostlyUnknown(summary))
    noteWarning(summary, "Most of the fields are unknown, so this may be the wrong message.");
  if (skipped > 0 && skipped === records)
    noteWarning(summary, `No record is a ${quote(options.recordType)}.`);
  return undefined;
}

/** Whether most of the records that were read have more unknown fields than known ones. */
export function isMostlyUnknown({ mostlyUnknown, records, malformed, skipped }: ConversionSummary): boolean {
  return mostlyUnknown > 0 && 2 * mostlyUnknown > records - malformed - skipped;
}
