import type { ByteBuffer } from "../../common/byte-buffer.js";
import { Char } from "../../common/chars.js";
import type { Frame, Records } from "../../common/records.js";
import { type Counts, numbered } from "../counts.js";
import { findings } from "../findings.js";
import {
  type Allocator,
  BATCH_OUTPUT_BYTES,
  enterMemory,
  input,
  leaveMemory,
  NEW_MEMORY,
  output,
  withMemory,
} from "../memory.js";
import type { MessagePlan } from "../plan/plan.js";
import { decodeRecord, decodeWithoutBytes, printRoot, type RecordRules } from "./record.js";

/** What sets JSON values apart: a comma before each, or a line feed after each. */
export type Separator = "comma" | "line";

/** A record with what it is decoded by. One that has no bytes needs only the rules of a plan. */
export interface PlannedRecord {
  plan: MessagePlan | { rules: RecordRules };
  message: Frame;
}

/** One record's JSON, which is the caller's to keep. Undefined if the mode drops it. */
export function decodeMessage(
  record: PlannedRecord,
  counts: Counts,
  allocator: Allocator = NEW_MEMORY,
): Buffer | undefined {
  enterMemory(allocator);
  try {
    return decodeAlone(record, counts) ? output.take() : undefined;
  } finally {
    leaveMemory();
  }
}

function decodeAlone({ plan, message }: PlannedRecord, counts: Counts): boolean {
  if (!(message instanceof Uint8Array)) return decodeWithoutBytes(plan.rules, message, counts);
  input.load(message);
  return decodeRecord(plan as MessagePlan, 0, message.length, counts);
}

/**
 * Adds the JSON of the records from the index `first` on to the target. It stops early once it has written much, which
 * the counts show. If a record fails, the target has those before it.
 */
export function decodeRecords(
  plan: MessagePlan,
  records: Records,
  first: number,
  separator: Separator,
  target: ByteBuffer,
  counts: Counts,
): void {
  const { bounds, count } = records;
  writingTo(target, () => {
    input.load(records.data.written());
    for (let index = first; index < count && output.length < BATCH_OUTPUT_BYTES; index++) {
      const open = openRow(separator);
      const start = bounds[2 * index];
      try {
        const isKept =
          start >= 0
            ? decodeRecord(plan, start, bounds[2 * index + 1], counts)
            : decodeAlone({ plan, message: records.frameAt(index) }, counts);
        closeRow(separator, open, isKept);
      } catch (error) {
        output.length = open;
        throw numbered(error, counts);
      }
    }
  });
}

/** Adds the row of one record to `target`. */
export function decodeInto(
  record: PlannedRecord,
  separator: Separator,
  target: ByteBuffer,
  counts: Counts,
): void {
  enterMemory();
  try {
    closeRow(separator, openRow(separator), decodeAlone(record, counts));
    output.moveTo(target);
  } catch (error) {
    throw numbered(error, counts);
  } finally {
    leaveMemory();
  }
}

function writingTo(target: ByteBuffer, write: () => void): void {
  withMemory(() => {
    try {
      write();
    } finally {
      output.moveTo(target);
    }
  });
}

/** Returns where the row starts. */
function openRow(separator: Separator): number {
  const open = output.length;
  if (separator === "comma") output.writeByte(Char.Comma);
  return open;
}

function closeRow(separator: Separator, open: number, isKept: boolean): void {
  if (!isKept) output.length = open;
  else if (separator === "line") output.writeByte(Char.LineFeed);
}

/** Whether a message reads without a fault, whatever the mode, and how much of it the schema knows. It prints nothing. */
export function fitOf(
  plan: MessagePlan,
  message: Uint8Array,
): { unknownFields: number; overwrittenFields: number; hasKnownField: boolean } | undefined {
  return withMemory(() => {
    input.load(message);
    findings.clear();
    if (!printRoot(plan, 0, message.length) || findings.faults.length > 0) return undefined;
    const { knownFields, unknownFields, overwrittenFields } = findings;
    return { unknownFields, overwrittenFields, hasKnownField: unknownFields === 0 || knownFields > 0 };
  });
}
