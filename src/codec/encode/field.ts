/**
 * Writes one field from its JSON value. Every writer takes the input position of the value and returns the
 * position after it, or `Result.Failed`.
 */
import { failTooDeep } from "../findings.js";
import { output } from "../memory.js";
import { Kind, layoutOf, type MessagePlan, Role, type Rules, type Slot } from "../plan/plan.js";
import { MessageSetTag, Wire } from "../wire.js";
import { failInvalid } from "./faults.js";
import { writeList } from "./list.js";
import { writeMap } from "./map.js";
import { writeMessage } from "./message.js";
import { isZeroFrom, writeScalar } from "./scalar.js";
import { readSubstitute } from "./substitute.js";
import { closeLength, openLength, pending, writeTag, writeVarint } from "./writer.js";

export function writeField(slot: Slot, rules: Rules, pos: number, depth: number): number {
  if (slot.role <= Role.Message) return writeValue(slot, rules, pos, depth);
  return slot.role === Role.List ? writeList(slot, rules, pos, depth) : writeMap(slot, rules, pos, depth);
}

/** Writes a tag and one value. It writes nothing for a zero that is left out, or an ignored enum name. */
export function writeValue(slot: Slot, rules: Rules, pos: number, depth: number): number {
  if (slot.kind === Kind.Message) return writeSubmessage(slot, pos, depth + 1);
  const fieldStart = output.length;
  writeTag(slot.tag);
  const valueStart = output.length;
  const end = writeScalar(slot, rules, pos);
  const isEmpty = output.length === valueStart;
  if (isEmpty || (output.bytes[valueStart] === 0 && slot.omitsZero && isZeroFrom(valueStart))) {
    output.length = fieldStart;
  }
  return end;
}

/** Writes the slot's default in place of the null at `pos`. */
export function writeDefault(slot: Slot, rules: Rules, pos: number, depth: number): number {
  if (slot.kind === Kind.Message) {
    const plan = slot.message as MessagePlan;
    const [required] = layoutOf(plan).required;
    if (required)
      return failInvalid(
        `A null cannot stand for a ${plan.desc.typeName}, whose field ${required.name} is required.`,
        pos,
      );
    if (depth >= plan.maxDepth) return failTooDeep(rules.limits, pos);
    // Not every message is written {} when it is empty, so this one is not read from JSON.
    writeTag(slot.tag);
    if (slot.wire === Wire.StartGroup) writeTag(slot.tag - Wire.StartGroup + Wire.EndGroup);
    else writeVarint(0, 0);
    return pos + 4;
  }
  return readSubstitute(slot.defaultJson, pos, pos + 4, (start) =>
    slot.packed ? writeScalar(slot, rules, start) : writeValue(slot, rules, start, depth),
  );
}

function writeSubmessage(slot: Slot, pos: number, depth: number): number {
  const plan = slot.message as MessagePlan;
  if (slot.inMessageSet === true) return writeMessageSetItem(slot.number, plan, pos, depth);
  writeTag(slot.tag);
  if (slot.wire === Wire.Length) return writeDelimited(plan, pos, depth);
  const end = writeMessage(plan, pos, depth);
  writeTag(slot.tag - Wire.StartGroup + Wire.EndGroup);
  return end;
}

function writeDelimited(plan: MessagePlan, pos: number, depth: number): number {
  const lengthPlace = openLength();
  const pendingBefore = pending.addedBytes;
  const end = writeMessage(plan, pos, depth);
  closeLength(lengthPlace, pendingBefore);
  return end;
}

function writeMessageSetItem(typeId: number, plan: MessagePlan, pos: number, depth: number): number {
  writeTag(MessageSetTag.Start);
  writeTag(MessageSetTag.TypeId);
  writeVarint(typeId, 0);
  writeTag(MessageSetTag.Message);
  const end = writeDelimited(plan, pos, depth);
  writeTag(MessageSetTag.End);
  return end;
}
