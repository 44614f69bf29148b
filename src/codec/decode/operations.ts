import type { ByteBuffer } from "../../common/byte-buffer.js";
import { Char } from "../../common/chars.js";
import { NoBytes, type RecordBatch } from "../../common/record-batch.js";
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
import { layoutOf, type MessagePlan } from "../plan/plan.js";
import { decodeRecord, decodeWithoutBytes, printRoot, type RecordRules } from "./record.js";
import { STRETCH_BYTES, scanFields } from "./scan.js";
import { spans } from "./spans.js";

/** What sets the JSON values of a batch apart: nothing, a comma before each, or a line feed after each. */
export type Separator = "none" | "comma" | "line";

/** One message's JSON, which is the caller's to keep. Undefined if the mode drops it. */
export function decodeMessage(
  plan: MessagePlan,
  message: Uint8Array,
  counts: Counts,
  allocator: Allocator = NEW_MEMORY,
): Buffer | undefined {
  enterMemory(allocator);
  try {
    input.load(message);
    return decodeRecord(plan, 0, message.length, counts) ? output.take() : undefined;
  } finally {
    leaveMemory();
  }
}

/**
 * Adds the JSON of the batch's records, from `first` on, to the target, and returns the index of the next: it stops
 * early once it has written much. If a record fails, the target has those before it. Records that have no bytes need
 * only the rules of a plan.
 */
export function decodeBatch(
  plan: MessagePlan | { rules: RecordRules },
  batch: RecordBatch,
  first: number,
  separator: Separator,
  target: ByteBuffer,
  counts: Counts,
): number {
  const { bounds, count, badRecords } = batch;
  return withMemory(() => {
    input.load(batch.data.written());
    let index = first;
    let done = 0;
    try {
      for (; index < count && done < BATCH_OUTPUT_BYTES; index++) {
        if (separator === "comma") output.writeByte(Char.Comma);
        const start = bounds[2 * index];
        const end = bounds[2 * index + 1];
        const isKept =
          start >= 0
            ? decodeRecord(plan as MessagePlan, start, end, counts)
            : decodeWithoutBytes(plan.rules, start === NoBytes.Null ? null : badRecords[end], counts);
        if (!isKept) output.length = done;
        else if (separator === "line") output.writeByte(Char.LineFeed);
        done = output.length;
      }
      return index;
    } catch (error) {
      throw numbered(error, counts);
    } finally {
      output.length = done;
      output.moveTo(target);
    }
  });
}

/** Whether a message reads without a fault, whatever the mode, and how much of it the schema knows. It prints nothing. */
export function fitOf(
  plan: MessagePlan,
  message: Uint8Array,
): { unknownFields: number; hasKnownField: boolean } | undefined {
  return withMemory(() => {
    input.load(message);
    findings.clear();
    if (!printRoot(plan, 0, message.length) || findings.faults.length > 0) return undefined;
    const { unknownFields } = findings;
    findings.clear();
    spans.top = 0;
    if (unknownFields > 0)
      scanFields(plan, layoutOf(plan), 0, Math.min(message.length, STRETCH_BYTES), message.length, 1);
    return { unknownFields, hasKnownField: findings.unknownFields === 0 || spans.top > 0 };
  });
}
