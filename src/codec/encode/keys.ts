/** The keys that do not match a field byte for byte. */

import { suggest } from "../../common/suggest.js";
import { DUMMY_COLUMN } from "../../common/table.js";
import { fail, MAX_PATH_STEP_LENGTH, prependStep } from "../findings.js";
import { columnsOf, type MessagePlan, type Slot, slotsNamed, UNKNOWN_FIELDS_KEY } from "../plan/plan.js";
import { excerptAt } from "./faults.js";
import { goOneofNamed } from "./go-oneof.js";
import { skipColon, skipString, skipValue, textBetween } from "./json-syntax.js";
import { writeUnknownFields } from "./unknown-fields.js";

/** The slot that `readUncommonKey` last found, if it found one. */
export const uncommonKey: { slot: Slot | undefined } = { slot: undefined };

/** Returns the position of the key's value if it names a slot, and the position after the value if it is skipped. */
export function readUncommonKey(plan: MessagePlan, start: number, passedKey: number): number {
  const { rules } = plan;
  const end = skipString(start);
  const valuePos = end < 0 ? end : skipColon(end);
  if (valuePos < 0) return valuePos;
  uncommonKey.slot = undefined;
  if (start === passedKey) return skipValue(valuePos, rules.limits);

  const key = textBetween(start, end);
  const alike = slotsNamed(plan, key);
  uncommonKey.slot = alike.length === 1 ? alike[0] : undefined;
  if (uncommonKey.slot !== undefined) return valuePos;
  if (key === UNKNOWN_FIELDS_KEY && (rules.keepsUnknown || !plan.projected))
    return writeUnknownFields(plan, valuePos);
  if (alike.length === 0 && (rules.ignoresUnknown || (plan.hasDummy && key === DUMMY_COLUMN))) {
    return skipValue(valuePos, rules.limits);
  }

  const lacks = plan.projected ? `The columns of ${plan.desc.typeName} have` : `${plan.desc.typeName} has`;
  fail("UNKNOWN_FIELD", `${lacks} no field ${excerptAt(start)}.`, start, () => {
    if (goOneofNamed(plan, key))
      return "This is how Go's encoding/json prints a oneof, which lenient=true reads.";
    const names = columnsOf(plan).map((slot) => slot.name);
    return `${suggest(key, names) ?? ""} To skip unknown keys, set ignore.unknown.fields=true.`.trim();
  });
  return prependStep(`.${key.slice(0, MAX_PATH_STEP_LENGTH)}`, 0);
}
