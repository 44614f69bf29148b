import { isUtf8 } from "node:buffer";
import { Char } from "../../common/chars.js";
import type { ProtoshiftError } from "../../common/errors.js";
import { type Limits, limitExceeded } from "../../common/limits.js";
import { errorOf, fail, findings } from "../findings.js";
import { mapKeys } from "../map-keys.js";
import { input, output, reserve } from "../memory.js";
import type { MessagePlan } from "../plan/plan.js";
import { excerptAt } from "./faults.js";
import { expectEnd, isNullAt, skipSpace, skipValue } from "./json-syntax.js";
import { frames, writeMessage } from "./message.js";
import { forgetDisplaced, prepareToSkipDisplaced } from "./oneof.js";
import { startWriting, widenLengths } from "./writer.js";

export const enum Encoded {
  Message,
  /** The JSON is `null`, which stands for no message. */
  Null,
  Malformed,
}

/** Adds the message for one JSON value to the output. Unless that is the result, nothing is added. */
export function encodeRecord(plan: MessagePlan, json: Uint8Array, takesNull: boolean): Encoded {
  const { limits, takesRows } = plan.rules;
  findings.clear();
  input.load(json);
  const pos = skipSpace(0);
  if (!isUtf8(json)) {
    // This finds the bad byte, unless it finds other bad syntax first.
    expectEnd(skipValue(pos, limits));
    return Encoded.Malformed;
  }
  if (takesNull && isNullAt(pos)) return expectEnd(pos + 4) < 0 ? Encoded.Malformed : Encoded.Null;
  if (takesRows && input.bytes[pos] !== Char.OpenBrace) {
    fail("NON_STRUCT_TYPE", `A row is an object, not ${excerptAt(pos)}.`, pos);
    return Encoded.Malformed;
  }

  const start = output.length;
  reserve(start, 0);
  output.limitTo("messageBytes", limits);
  forgetDisplaced();
  let isWritten = writeRoot(plan, pos, start);
  if (isWritten && prepareToSkipDisplaced()) isWritten = writeRoot(plan, pos, start);
  output.liftLimit();
  if (!isWritten) {
    output.length = start;
    return Encoded.Malformed;
  }
  widenLengths();
  if (output.length - start > limits.messageBytes) throw limitExceeded("messageBytes", limits);
  return Encoded.Message;
}

function writeRoot(plan: MessagePlan, pos: number, start: number): boolean {
  output.length = start;
  frames.top = 0;
  mapKeys.top = 0;
  startWriting();
  return expectEnd(writeMessage(plan, pos, 1)) >= 0;
}

/** Why the last record was malformed. Bad syntax anywhere in it comes before a value that does not fit. */
export function explainMalformed(limits: Limits): ProtoshiftError {
  const [fault] = findings.faults;
  if (fault.code !== "MALFORMED_JSON" && fault.code !== "LIMIT_EXCEEDED") {
    expectEnd(skipValue(skipSpace(0), limits));
  }
  const syntaxFault = findings.faults.find(({ code }) => code === "MALFORMED_JSON");
  return errorOf(syntaxFault ?? fault);
}
