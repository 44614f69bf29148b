/** Writes back the fields that decode has kept under `unknown.fields=keep`. */

import { Char } from "../../common/chars.js";
import { isWellFormed } from "../../common/wire-fields.js";
import { findDeclaredField } from "../decode/unknown-fields.js";
import { findings, prependStep, Result } from "../findings.js";
import { input, output, reserve } from "../memory.js";
import { layoutOf, type MessagePlan, type Slot, UNKNOWN_FIELDS_KEY } from "../plan/plan.js";
import { failExpected, failInvalid } from "./faults.js";
import { isNullAt, skipString, textBetween } from "./json-syntax.js";
import { unchecked } from "./message.js";

/** Returns the position after the member's value. */
export function writeUnknownFields(plan: MessagePlan, pos: number): number {
  if (isNullAt(pos)) return pos + 4;
  const end = writeMember(plan, pos);
  return end < 0 ? prependStep(`.${UNKNOWN_FIELDS_KEY}`, 0) : end;
}

function writeMember(plan: MessagePlan, pos: number): number {
  if (plan.rules.rejectsUnknown)
    return failInvalid("The message carries unknown fields, which reject.unknown.fields refuses.", pos);
  const end = input.bytes[pos] === Char.Quote ? skipString(pos) : 0;
  if (end < 0) return end;
  const text = end > 0 ? textBetween(pos, end) : "?";
  const fields = Buffer.from(text, "base64");
  // A field that is cut short would swallow those that are written after it.
  if (fields.toString("base64") !== text || !isWellFormed(fields))
    return failExpected("whole Protobuf fields in base64", pos);
  if (!areAllUnknown(plan, fields, pos)) return Result.Failed;
  // A strict dialect refuses some unknown fields, such as one with a declared number and another wire type.
  unchecked.isWritten = true;
  reserve(output.length, fields.length);
  output.length += fields.copy(output.bytes, output.length);
  return end;
}

/** The member may hold only unknown fields. A declared field there would give the message a value that its JSON does not show. */
function areAllUnknown(plan: MessagePlan, fields: Buffer, pos: number): boolean {
  const inputEnd = input.end;
  const number = findDeclaredField(plan, input.append(fields), input.end);
  input.end = inputEnd;
  if (number !== undefined) {
    const { name } = layoutOf(plan).tags.byNumber.get(number) as Slot;
    const detail = `Field ${number} is not unknown: ${plan.desc.typeName} declares it as ${name}.`;
    failInvalid(detail, pos, () => `Give it as ${name}, or decode the message again with this schema.`);
  }
  for (const fault of findings.faults) Object.assign(fault, { code: "INVALID_VALUE", offset: pos });
  return findings.faults.length === 0;
}
