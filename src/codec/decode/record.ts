import { limitExceeded } from "../../common/limits.js";
import { mapKeys } from "../map-keys.js";
import { input, output, reserve } from "../memory.js";
import type { MessagePlan } from "../plan/plan.js";
import { printMessage } from "./message.js";
import { pushSpan, Span, spans } from "./spans.js";

/**
 * Adds a message's JSON to the output. False, with nothing added, if it is malformed.
 * Either way, what is wrong with it is added to `findings`.
 */
export function decodeRecord(plan: MessagePlan, message: Uint8Array): boolean {
  const { limits } = plan.rules;
  const start = output.length;
  input.load(message);
  spans.top = 0;
  mapKeys.top = 0;
  pushSpan(0, 0, message.length);
  reserve(start, 0);
  output.limitTo("jsonBytes", limits);
  const end = printMessage(plan, 0, Span.Size, start, 1);
  output.liftLimit();
  if (end < 0) return false;
  if (end - start > limits.jsonBytes) throw limitExceeded("jsonBytes", limits);
  output.length = end;
  return true;
}
