/** Writes a message from its JSON, field by field in the order of the JSON. */

import { Char } from "../../common/chars.js";
import { failTooDeep, prependStep, Result } from "../findings.js";
import { IntStack, input, output } from "../memory.js";
import { JsonForm, type Layout, layoutOf, type MessagePlan, Shape, type Slot } from "../plan/plan.js";
import { failInvalid } from "./faults.js";
import { writeField } from "./field.js";
import { sortFields } from "./field-order.js";
import { failIgnoredRequired, failMissingRequired, writeRequiredNull } from "./field-rules.js";
import { goOneofAt, writeGoOneof } from "./go-oneof.js";
import { firstMember, isNullAt, nextMember, skipSpace } from "./json-syntax.js";
import { readUncommonKey, uncommonKey } from "./keys.js";
import { Member, writeOneofMember } from "./oneof.js";
import { writeWellKnown } from "./well-known.js";
import { pending } from "./writer.js";

/** For each open object: a bit for each slot that it has named, then the state of each of its oneofs. */
export const frames = new IntStack();

/** Whether an Any or a time was written from its struct, whose fields may hold what decode refuses. */
export const unchecked = { isWritten: false };

export function writeMessage(plan: MessagePlan, pos: number, depth: number): number {
  if (depth > plan.maxDepth) return failTooDeep(plan.rules.limits, pos);
  const isObject = plan.takesObject === true && input.bytes[pos] === Char.OpenBrace;
  if (!isObject) return writeWellKnown(plan, pos, depth);
  if (plan.form !== JsonForm.Object) unchecked.isWritten = true;
  return writeMembers(plan, pos, firstMember(pos), depth, -1);
}

/**
 * Writes the members, from `first` on, of the object that opens at `start`.
 * `passedKey` is the position of a key that is not the message's own: the `@type` of the Any that holds it.
 */
export function writeMembers(
  plan: MessagePlan,
  start: number,
  first: number,
  depth: number,
  passedKey: number,
): number {
  const { bytes } = input;
  const layout = layoutOf(plan);
  const { keys, bitWords } = layout;
  const { rules } = plan;
  const frame = frames.claim(bitWords + Member.Size * layout.oneofCount);
  for (let index = frame, { data, top } = frames; index < top; index++) data[index] = 0;

  const contentStart = output.length;
  const pendingBefore = pending.addedBytes;
  let lastNumber = 0;
  let disorder = 0;
  let previous = keys.opening;
  let pos = first | 0;
  for (; pos >= 0 && bytes[pos] !== Char.CloseBrace; pos = nextMember(pos, Char.CloseBrace) | 0) {
    const keyPos = pos;
    const name = previous.next.standsAt(pos) ? previous.next : keys.findAfter(previous, pos);
    let slot: Slot;
    if (name !== undefined) {
      previous = name;
      slot = name.value;
      pos = skipSpace(pos + name.length) | 0;
    } else {
      const goOneof = rules.isLenient ? goOneofAt(plan, pos) : undefined;
      if (goOneof !== undefined) {
        disorder = -1;
        pos = writeGoOneof(plan, goOneof, frame + bitWords, pos, depth) | 0;
        continue;
      }
      pos = readUncommonKey(plan, pos, passedKey) | 0;
      if (pos < 0 || uncommonKey.slot === undefined) continue;
      slot = uncommonKey.slot;
    }

    // Turns negative once a number falls.
    disorder |= slot.number - lastNumber;
    lastNumber = slot.number;
    const word = frame + (slot.index >> 5);
    const named = frames.data[word];
    frames.data[word] = named | (1 << slot.index);
    if (named & (1 << slot.index)) {
      pos = failTwice(slot, keyPos);
    } else if (bytes[pos] === Char.LowerN && isAbsence(slot, pos)) {
      pos = slot.required ? writeRequiredNull(plan, slot, pos, depth) : pos + 4;
    } else if (slot.oneof >= 0) {
      pos = writeOneofMember(plan, slot, frame + bitWords, pos, depth);
    } else if (slot.required === true) {
      pos = writeRequired(plan, slot, pos, depth);
    } else {
      pos = writeField(slot, rules, pos, depth);
    }
    if (pos < 0) return failIn(slot);
  }
  frames.top = frame;
  if (disorder < 0 && rules.sortsFields && pos >= 0) sortFields(contentStart, pendingBefore, rules.limits);
  return pos >= 0 && (layout.requiredCount === 0 || hasRequired(layout, frame, start))
    ? pos + 1
    : Result.Failed;
}

function isAbsence(slot: Slot, pos: number): boolean {
  return isNullAt(pos) && !(slot.takesNull && slot.shape === Shape.Single);
}

function failTwice({ name }: Slot, keyPos: number): Result.Failed {
  return failInvalid(`The field ${name} is given twice.`, keyPos);
}

function failIn({ name }: Slot): Result.Failed {
  return prependStep(`.${name}`, 0);
}

function writeRequired(plan: MessagePlan, slot: Slot, pos: number, depth: number): number {
  const start = output.length;
  const end = writeField(slot, plan.rules, pos, depth);
  return end >= 0 && output.length === start ? failIgnoredRequired(slot, pos) : end;
}

function hasRequired({ required }: Layout, frame: number, start: number): boolean {
  for (const slot of required)
    if ((frames.data[frame + (slot.index >> 5)] & (1 << slot.index)) === 0)
      return failMissingRequired(slot, start) >= 0;
  return true;
}
