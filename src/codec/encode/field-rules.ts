/**
 * Encode's rules for required fields, oneofs and maps. The writers of JSON and of tables each walk their own input, and
 * both ask here what is allowed. A table has no offsets, so its writers give 0 for `pos`.
 */
import { prependStep, type Result } from "../findings.js";
import { Kind, type MessagePlan, type Rules, type Slot } from "../plan/plan.js";
import { failInvalid } from "./faults.js";
import { writeDefault } from "./field.js";
import { closeLength, rewindTo } from "./writer.js";

/** A null for a required field is a fault, except in the dialects that write a scalar's default for it. */
export function writeRequiredNull({ rules }: MessagePlan, slot: Slot, pos: number, depth: number): number {
  if (rules.fillsRequired && slot.kind !== Kind.Message) return writeDefault(slot, rules, pos, depth);
  return failInvalid(`The required field ${slot.name} is null.`, pos);
}

/** For a required field that was given, and of which nothing was written: its enum name is unknown and was ignored. */
export function failIgnoredRequired({ name }: Slot, pos: number): Result.Failed {
  return failInvalid(`The required field ${name} has no known value.`, pos);
}

export function failMissingRequired({ name }: Slot, pos: number): Result.Failed {
  failInvalid(`The required field ${name} is missing.`, pos);
  return prependStep(`.${name}`, 0);
}

/**
 * Which of two members of a oneof is written, if the input sets both. ProtoJSON refuses that, which gives undefined and
 * a fault at the later member. In an engine's row the later one wins: by `columns` if that is given, and else by the input.
 */
export function winnerOf(plan: MessagePlan, earlier: Slot, later: Slot, pos: number): Slot | undefined {
  if (plan.rules.takesRows) return plan.projected && earlier.index > later.index ? earlier : later;
  const oneof = later.field.oneof?.name;
  failInvalid(
    `Only one of ${earlier.name} and ${later.name} may be set: both are in the oneof ${oneof}.`,
    pos,
  );
  return undefined;
}

/** A null key or value of a map is a fault, except in an engine's row, where it is the type's default. */
export function writeNullPart(part: Slot, rules: Rules, pos: number, depth: number): number {
  return rules.takesRows
    ? writeDefault(part, rules, pos, depth)
    : failInvalid("A map cannot hold null.", pos);
}

/** Ends a map's entry. One whose value is an ignored enum name is taken back whole. */
export function closeEntry(
  start: number,
  lengthPlace: number,
  pendingBefore: number,
  isIgnored: boolean,
): void {
  closeLength(lengthPlace, pendingBefore);
  if (isIgnored) rewindTo(start);
}
