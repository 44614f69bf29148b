/** What decoding and inspecting share: the way from a payload to its messages, each with its plan. */

import { adviseOnProtobuf } from "../advice/payloads.js";
import type { PlannedRecord } from "../codec/index.js";
import type { MessagePlan } from "../codec/plan/plan.js";
import { checkDecodable } from "../codec/plan/recursion.js";
import type { ByteBuffer } from "../common/byte-buffer.js";
import { ProtoshiftError } from "../common/errors.js";
import { MiB } from "../common/limits.js";
import type { BadRecord, Records } from "../common/records.js";
import type { HeaderFormat, RecordHeader } from "../payload/headers/header.js";
import { readRecord } from "../payload/record-reader.js";
import { type Stage, throughStages } from "../payload/stage.js";
import { parseTextFormat } from "../payload/text-format/text-format.js";
import { joining } from "../rows/tables/joining.js";
import type { MessageConverter } from "../target/converter.js";
import type { Conversion, Converted, Direction } from "./conversion.js";
import { planOfRecord } from "./record-plan.js";
import { noteHeader, noteLacking, noteMessage } from "./summary.js";

/** Records are opened until they have unpacked to this much, or their result has, which bounds the work of one call. */
const CALL_BYTES = 2 * MiB;

export interface OpenMessage {
  message: Buffer | null | BadRecord;
  /** Undefined for a record without bytes, and for a converter without a schema. */
  plan: MessagePlan | undefined;
  header?: RecordHeader;
}

/** A record that `record.type` leaves out. */
export const SKIPPED: OpenMessage = { message: null, plan: undefined };

function skip({ summary }: Converted): undefined {
  summary.records++;
  summary.skipped++;
}

export const READING: Pick<Direction, "singleLimit" | "reader" | "lastStages" | "advise"> = {
  singleLimit: ({ stack }) => stack.singleLimit,
  reader: ({ converter: { stack } }, summary) => ({
    stages: stack.readingStages,
    splitter: stack.splitter(summary),
  }),
  lastStages: stagesOfRows,
  advise: adviseOnProtobuf,
};

/** From the batches' results to one text or one table. */
export function stagesOfRows(conversion: Conversion): Stage[] {
  const { rows, writtenTable } = conversion;
  if (writtenTable === undefined) return rows.writer.stages;
  return [joining(writtenTable, () => conversion.shape)];
}

export function hasDoneEnough({ summary }: Converted, output?: ByteBuffer): boolean {
  return summary.unpackedBytes >= CALL_BYTES || (output?.length ?? 0) >= CALL_BYTES;
}

/** The message of a payload of one record. Undefined if it is skipped, or its schema is wanted first. */
export function openPayload(
  conversion: Conversion,
  payload: Buffer | null,
  into: Converted,
): OpenMessage | undefined {
  const { stack } = conversion.converter;
  const opened = openRecord(conversion, payload && throughStages(stack.readingStages, payload), into);
  return opened === SKIPPED ? skip(into) : opened;
}

/** The messages of the records from the index `from` on, until a schema is wanted or the call has done enough. */
export function* openRecords(
  conversion: Conversion,
  records: Records,
  from: number,
  into: Converted,
  output: ByteBuffer,
): Generator<OpenMessage> {
  for (let index = from; index < records.count; index++) {
    if (hasDoneEnough(into, output)) return;
    const opened = openRecord(conversion, records.frameAt(index), into);
    if (opened === undefined) return;
    if (opened === SKIPPED) skip(into);
    else yield opened;
  }
}

/** Undefined if its schema is wanted first. `ownHeader` stands in for the one that the options name. */
export function openRecord(
  conversion: Conversion,
  frame: Buffer | null | BadRecord,
  into: Converted,
  ownHeader?: HeaderFormat,
): OpenMessage | undefined {
  const { converter, fetched } = conversion;
  const { stack, options } = converter;
  const { header, message, withoutIndexes } = readRecord(frame, stack, ownHeader);
  if (header) noteHeader(into.summary, header);
  if (message === null && options.recordType !== "") return SKIPPED;
  if (!Buffer.isBuffer(message)) {
    if (message === null || !options.headerIsFraming) return { message, plan: undefined };
    // There the header is the framing, and no mode forgives broken framing.
    throw new ProtoshiftError(message.code, message.detail, { offset: message.offset });
  }
  const id = header?.id ?? header?.guid;
  if (id !== undefined && fetched?.has(id) === false) {
    into.wanted = id;
    return undefined;
  }
  into.summary.unpackedBytes += message.length;
  if (converter.schema === undefined && fetched === undefined) return { message, plan: undefined };
  const plan = header
    ? planOfRecord(conversion, { header, message, withoutIndexes }, into.summary)
    : converter.plan;
  if (plan === undefined) return SKIPPED;
  if ("code" in plan && plan.fix && options.headerIsFraming)
    throw new ProtoshiftError(plan.code, plan.detail, { hint: plan.hint, fix: plan.fix });
  if ("code" in plan) return { message: plan, plan: undefined, header };
  if (header) noteMessage(into.summary, plan.desc.typeName);
  noteLacking(into.summary, plan.lackingColumns);
  return {
    message: stack.isTextFormat ? parseTextFormat(message, plan, into.summary) : message,
    plan,
    header,
  };
}

/** A plan that a header chose has not been checked yet. A record that has none is printed by the options alone. */
export function planned({ options, hasPlan }: MessageConverter, opened: OpenMessage): PlannedRecord {
  const { plan, message } = opened;
  if (plan === undefined)
    return { plan: { rules: { mode: options.mode, reports: options.report } }, message };
  if (!hasPlan) checkDecodable(plan);
  return opened as PlannedRecord;
}
