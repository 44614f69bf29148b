import { isUtf8 } from "node:buffer";
import { NoBytes, type RecordBatch } from "../../common/record-batch.js";
import { type Counts, numbered } from "../counts.js";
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
import { JsonForm, type MessagePlan } from "../plan/plan.js";
import { Encoded, encodeRecord } from "./record.js";

/** The message for one JSON value, which is the caller's to keep. Undefined for a null row, or if the mode drops it. */
export function encodeMessage(
  plan: MessagePlan,
  json: Uint8Array,
  counts: Counts,
  allocator: Allocator = NEW_MEMORY,
): Buffer | undefined {
  enterMemory(allocator);
  try {
    input.load(json);
    const result = encodeRecord(plan, 0, json.length, plan.rules.takesRows, isUtf8(json), counts);
    return result === Encoded.Message ? output.take() : undefined;
  } finally {
    leaveMemory();
  }
}

/**
 * Puts the messages for the batch's JSON values, from `first` on, in the empty target, and returns the index of the
 * next: it stops early once it has written much. If a record fails, the target has those before it. `hasNullRecords`
 * says that the framing has a place for null, which a row dialect takes in any case.
 */
export function encodeBatch(
  plan: MessagePlan,
  batch: RecordBatch,
  first: number,
  hasNullRecords: boolean,
  target: RecordBatch,
  counts: Counts,
): number {
  const { bounds, count } = batch;
  const takesNull = plan.rules.takesRows || (hasNullRecords && plan.form !== JsonForm.Value);
  const records = batch.data.written();
  const isKnownUtf8 = isUtf8(records);
  return withMemory(() => {
    input.load(records);
    let index = first;
    let done = 0;
    try {
      for (; index < count && done < BATCH_OUTPUT_BYTES; index++) {
        const result = encodeRecord(
          plan,
          bounds[2 * index],
          bounds[2 * index + 1],
          takesNull,
          isKnownUtf8,
          counts,
        );
        if (result === Encoded.Message) target.addBounds(done, output.length);
        else if (result === Encoded.Null) target.addBounds(NoBytes.Null, 0);
        done = output.length;
      }
      return index;
    } catch (error) {
      throw numbered(error, counts);
    } finally {
      output.length = done;
      output.moveTo(target.data);
    }
  });
}
