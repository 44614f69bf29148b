/** Writes back the fields that decode has kept under `unknown.fields=keep`. */

import { Char } from "../../common/chars.js";
import { isWellFormed } from "../../common/wire-fields.js";
import { prependStep } from "../findings.js";
import { input, output, reserve } from "../memory.js";
import { UNKNOWN_FIELDS_KEY } from "../plan/plan.js";
import { failExpected } from "./faults.js";
import { isNullAt, skipString, textBetween } from "./json-syntax.js";
import { unchecked } from "./message.js";

/** Returns the position after the member's value. */
export function writeUnknownFields(pos: number): number {
  if (isNullAt(pos)) return pos + 4;
  const end = input.bytes[pos] === Char.Quote ? skipString(pos) : 0;
  if (end < 0) return end;
  const text = end > 0 ? textBetween(pos, end) : "?";
  const fields = Buffer.from(text, "base64");
  // A field that is cut short would swallow those that are written after it.
  if (fields.toString("base64") !== text || !isWellFormed(fields)) {
    failExpected("whole Protobuf fields in base64", pos);
    return prependStep(`.${UNKNOWN_FIELDS_KEY}`, 0);
  }
  // This schema may know some of them, and they must then fit it.
  unchecked.isWritten = true;
  reserve(output.length, fields.length);
  output.length += fields.copy(output.bytes, output.length);
  return end;
}
