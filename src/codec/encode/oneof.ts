/**
 * The members of a oneof. ProtoJSON allows one. In a row the last wins, and as an earlier one is written by then,
 * it is noted in `displaced` and the record is written once more without it.
 */

import { Result } from "../findings.js";
import { output } from "../memory.js";
import { layoutOf, type MessagePlan, type Slot } from "../plan/plan.js";
import { writeValue } from "./field.js";
import { winnerOf } from "./field-rules.js";
import { skipValue } from "./json-syntax.js";
import { frames } from "./message.js";

/** What a frame holds for each oneof. */
export const enum Member {
  /** One more than the index of the slot that is set, or 0. */
  Slot = 0,
  Position = 1,
  Size = 2,
}

/** The input positions of the values that a later member displaces. */
export const displaced = { positions: [] as number[], next: 0, isKnown: false };

export function forgetDisplaced(): void {
  if (displaced.positions.length > 0) displaced.positions = [];
  displaced.next = 0;
  displaced.isKnown = false;
}

/** Readies the second pass. False if the first displaced nothing, and so stands. */
export function prepareToSkipDisplaced(): boolean {
  if (displaced.positions.length === 0) return false;
  displaced.positions.sort((a, b) => a - b);
  displaced.isKnown = true;
  return true;
}

function isDisplaced(pos: number): boolean {
  const { positions } = displaced;
  while (displaced.next < positions.length && positions[displaced.next] < pos) displaced.next++;
  return positions[displaced.next] === pos;
}

export function writeOneofMember(
  plan: MessagePlan,
  slot: Slot,
  oneofs: number,
  pos: number,
  depth: number,
): number {
  const { rules } = plan;
  if (displaced.isKnown === true && rules.takesRows && isDisplaced(pos)) return skipValue(pos, rules.limits);
  const start = output.length;
  const end = writeValue(slot, rules, pos, depth);
  if (end < 0 || output.length === start) return end;

  const { data } = frames;
  const member = oneofs + Member.Size * slot.oneof;
  const rival = data[member + Member.Slot] - 1;
  if (rival >= 0) {
    const winner = winnerOf(plan, layoutOf(plan).slots[rival], slot, pos);
    if (winner === undefined) return Result.Failed;
    if (winner !== slot) {
      // Noted too, since the member that beats it may be left out of the second pass in turn.
      displaced.positions.push(pos);
      return end;
    }
    displaced.positions.push(data[member + Member.Position]);
  }
  data[member + Member.Slot] = slot.index + 1;
  data[member + Member.Position] = pos;
  return end;
}
