import { isUtf8 } from "node:buffer";
import { Char } from "../../common/chars.js";
import type { ProtoshiftError } from "../../common/errors.js";
import { type Limits, limitExceeded } from "../../common/limits.js";
import { type Counts, countMalformed } from "../counts.js";
import { printRoot } from "../decode/record.js";
import { errorOf, fail, findings } from "../findings.js";
import { mapKeys } from "../map-keys.js";
import { input, output, reserve } from "../memory.js";
import { fateOfBadRecord } from "../mode.js";
import type { MessagePlan, Rules } from "../plan/plan.js";
import { excerptAt } from "./faults.js";
import { expectEnd, isNullAt, skipSpace, skipValue } from "./json-syntax.js";
import { frames, unchecked, writeMessage } from "./message.js";
import { forgetDisplaced, prepareToSkipDisplaced } from "./oneof.js";
import { startWriting, widenLengths } from "./writer.js";

export const enum Encoded {
  Message,
  /** The JSON is `null`, which stands for no message. */
  Null,
  Malformed,
}

/**
 * Adds the message for the JSON between two positions to the output, or applies the `mode` if it is bad. With
 * `takesNull`, the JSON `null` is a null record. `isKnownUtf8` says that the input was checked as a whole.
 */
export function encodeRecord(
  plan: MessagePlan,
  start: number,
  end: number,
  takesNull: boolean,
  isKnownUtf8: boolean,
  counts: Counts,
): Encoded {
  const { limits, encodeMode } = plan.rules;
  counts.records++;
  if (end - start > limits.jsonBytes) throw limitExceeded("jsonBytes", limits);
  findings.clear(start);
  input.end = end;
  const pos = skipSpace(start);
  let result = Encoded.Malformed;
  if (isKnownUtf8 || isUtf8(input.bytes.subarray(start, end))) result = writeRecord(plan, pos, takesNull);
  // This finds the bad byte, unless it finds other bad syntax first.
  else expectEnd(skipValue(pos, limits));
  if (result !== Encoded.Malformed) return result;
  if (fateOfBadRecord(encodeMode) === "fails") throw explainMalformed(pos, limits);
  countMalformed(counts);
  return result;
}

function writeRecord(plan: MessagePlan, pos: number, takesNull: boolean): Encoded {
  const { takesRows } = plan.rules;
  if (takesNull && isNullAt(pos)) return expectEnd(pos + 4) < 0 ? Encoded.Malformed : Encoded.Null;
  if (takesRows && input.bytes[pos] !== Char.OpenBrace) {
    fail("NON_STRUCT_TYPE", `A row is an object, not ${excerptAt(pos)}.`, pos);
    return Encoded.Malformed;
  }

  const start = output.length;
  forgetDisplaced();
  let isWritten = writeRoot(plan, pos, start);
  if (isWritten && prepareToSkipDisplaced()) isWritten = writeRoot(plan, pos, start);
  return endMessage(plan, isWritten, start, pos) ? Encoded.Message : Encoded.Malformed;
}

/** Readies the writers for a message at the end of the output. */
export function beginMessage({ limits }: Rules): void {
  reserve(output.length, 0);
  output.limitTo("messageBytes", limits);
  unchecked.isWritten = false;
  frames.top = 0;
  mapKeys.top = 0;
  startWriting();
}

/** Completes the message that was written from `start` on, or takes it back and gives false. */
export function endMessage(plan: MessagePlan, isWritten: boolean, start: number, pos: number): boolean {
  const { limits } = plan.rules;
  output.liftLimit();
  if (isWritten) {
    widenLengths(start, 0);
    if (output.length - start > limits.messageBytes) throw limitExceeded("messageBytes", limits);
    if (!unchecked.isWritten || isDecodable(plan, start, pos)) return true;
  }
  output.length = start;
  return false;
}

/** Decodes the message that was written from `start` on. A fault is placed at `pos`, where its JSON starts. */
function isDecodable(plan: MessagePlan, start: number, pos: number): boolean {
  const { end } = input;
  const { length } = output;
  printRoot(plan, input.append(output.bytes.subarray(start, length)), input.end);
  input.end = end;
  output.length = length;
  for (const fault of findings.faults) Object.assign(fault, { code: "INVALID_VALUE", offset: pos });
  return findings.faults.length === 0;
}

function writeRoot(plan: MessagePlan, pos: number, start: number): boolean {
  output.length = start;
  beginMessage(plan.rules);
  return expectEnd(writeMessage(plan, pos, 1)) >= 0;
}

/** Why the record at `pos` is malformed. Bad syntax anywhere in it comes before a value that does not fit. */
function explainMalformed(pos: number, limits: Limits): ProtoshiftError {
  const [fault] = findings.faults;
  if (fault.code !== "MALFORMED_JSON" && fault.code !== "LIMIT_EXCEEDED") {
    expectEnd(skipValue(pos, limits));
  }
  const syntaxFault = findings.faults.find(({ code }) => code === "MALFORMED_JSON");
  return errorOf(syntaxFault ?? fault);
}
