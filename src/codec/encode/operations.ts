import { isUtf8 } from "node:buffer";
import { NoBytes, type Records } from "../../common/records.js";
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

/** Whether the JSON `null` is a null record. A row dialect always takes one, and else the framing must have a place for it. */
function takesNull({ rules, form }: MessagePlan, hasNullRecords: boolean): boolean {
  return rules.takesRows || (hasNullRecords && form !== JsonForm.Value);
}

/** The message for one JSON value, which is the caller's to keep. Undefined for a null row, or if the mode drops it. */
export function encodeMessage(
  plan: MessagePlan,
  json: Uint8Array,
  counts: Counts,
  allocator: Allocator = NEW_MEMORY,
  hasNullRecords = false,
): Buffer | undefined {
  enterMemory(allocator);
  try {
    input.load(json);
    const result = encodeRecord(plan, 0, json.length, takesNull(plan, hasNullRecords), isUtf8(json), counts);
    return result === Encoded.Message ? output.take() : undefined;
  } finally {
    leaveMemory();
  }
}

/**
 * Puts the messages for the JSON values from the index `first` on in the empty target. It stops early once it has
 * written much, which the counts show. If a record fails, the target has those before it.
 */
export function encodeRecords(
  plan: MessagePlan,
  records: Records,
  first: number,
  hasNullRecords: boolean,
  target: Records,
  counts: Counts,
): void {
  const { bounds, count } = records;
  const isNullTaken = takesNull(plan, hasNullRecords);
  const json = records.data.written();
  const isKnownUtf8 = isUtf8(json);
  withMemory(() => {
    input.load(json);
    let done = 0;
    try {
      for (let index = first; index < count && done < BATCH_OUTPUT_BYTES; index++) {
        const result = encodeRecord(
          plan,
          bounds[2 * index],
          bounds[2 * index + 1],
          isNullTaken,
          isKnownUtf8,
          counts,
        );
        if (result === Encoded.Message) target.addBounds(done, output.length);
        else if (result === Encoded.Null) target.addBounds(NoBytes.Null, 0);
        done = output.length;
      }
    } catch (error) {
      throw numbered(error, counts);
    } finally {
      output.length = done;
      output.moveTo(target.data);
    }
  });
}
