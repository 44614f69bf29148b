/** Writes a message from its JSON, field by field in the order of the JSON. */
import { IntStack, input, output } from "../buffers.js";
import { Char } from "../chars.js";
import { failTooDeep, prependStep, Result } from "../findings.js";
import type { Name } from "../plan/name-table.js";
import { Kind, type Layout, layoutOf, type MessagePlan, Shape, type Slot } from "../plan/plan.js";
import { failExpected, failInvalid } from "./faults.js";
import { writeField, writeStandIn } from "./field.js";
import { firstMember, isNullAt, nextMember, skipSpace } from "./json-syntax.js";
import { readUncommonKey, uncommonKey } from "./keys.js";
import { Member, writeOneofMember } from "./oneof.js";
import { writeWellKnown } from "./well-known.js";

/** For each open object: a bit for each slot that it has named, then the state of each of its oneofs. */
export const frames = new IntStack();

export function writeMessage(plan: MessagePlan, pos: number, depth: number): number {
  if (depth > plan.rules.limits.depth) return failTooDeep(plan.rules.limits, pos);
  if (plan.takesObject && input.bytes[pos] === Char.OpenBrace) return writeObject(plan, pos, depth, -1);
  return writeWellKnown(plan, pos, depth);
}

/** `passedKey` is the position of a key that is not the message's own: the `@type` of the Any that holds it. */
export function writeObject(plan: MessagePlan, start: number, depth: number, passedKey: number): number {
  const { bytes } = input;
  if (bytes[start] !== Char.OpenBrace) return failExpected("an object", start);
  const layout = layoutOf(plan);
  const { keys } = layout;
  const { rules } = plan;
  const bitWords = (layout.slots.length >> 5) + 1;
  const frame = frames.claim(bitWords + Member.Size * layout.oneofCount);
  for (let index = frame, { data, top } = frames; index < top; index++) data[index] = 0;

  let previous: Name<Slot> | undefined;
  let pos = firstMember(start);
  while (bytes[pos] !== Char.CloseBrace) {
    const keyPos = pos;
    let name = previous === undefined ? keys.first : previous.next;
    if (name === undefined || !name.standsAt(pos)) {
      name = keys.find(pos);
      if (previous === undefined) keys.first = name;
      else previous.next = name;
    }

    let slot: Slot | undefined;
    if (name !== undefined) {
      previous = name;
      slot = name.value;
      pos = skipSpace(pos + name.length);
    } else {
      pos = readUncommonKey(plan, layout, pos, passedKey);
      if (pos < 0) return pos;
      slot = uncommonKey.slot;
    }

    if (slot !== undefined) {
      const { data } = frames;
      const word = frame + (slot.index >> 5);
      const bit = 1 << slot.index;
      const isNull =
        bytes[pos] === Char.LowerN && isNullAt(pos) && !(slot.takesNull && slot.shape === Shape.Single);
      const named = data[word];
      data[word] = named | bit;
      if (named & bit) pos = failInvalid(`The field ${slot.name} is given twice.`, keyPos);
      else if (isNull) pos = slot.required ? writeRequiredNull(plan, slot, pos, depth) : pos + 4;
      else if (slot.oneof >= 0) pos = writeOneofMember(plan, slot, frame + bitWords, pos, depth);
      else if (slot.required) pos = writeRequired(plan, slot, pos, depth);
      else pos = writeField(slot, rules, pos, depth);
      if (pos < 0) return prependStep(`.${slot.name}`, 0);
    }
    pos = nextMember(pos, Char.CloseBrace);
    if (pos < 0) return pos;
  }
  frames.top = frame;
  return layout.required.length === 0 || hasRequired(layout, frame, start) ? pos + 1 : Result.Failed;
}

function writeRequired(plan: MessagePlan, slot: Slot, pos: number, depth: number): number {
  const start = output.length;
  const end = writeField(slot, plan.rules, pos, depth);
  return end >= 0 && output.length === start ? failExpected("a known value for a required field", pos) : end;
}

function writeRequiredNull(plan: MessagePlan, slot: Slot, pos: number, depth: number): number {
  if (plan.rules.fillsRequired && slot.kind !== Kind.Message)
    return writeStandIn(slot, plan.rules, pos, depth);
  return failInvalid(`The required field ${slot.name} is null.`, pos);
}

function hasRequired({ required }: Layout, frame: number, start: number): boolean {
  for (const { index, name } of required) {
    if ((frames.data[frame + (index >> 5)] & (1 << index)) === 0) {
      failInvalid(`The required field ${name} is missing.`, start);
      prependStep(`.${name}`, 0);
      return false;
    }
  }
  return true;
}
