import { Char } from "../../common/chars.js";
import { fail, prependStep } from "../findings.js";
import { mapKeys, markRepeatedKeys, pushMapKey } from "../map-keys.js";
import { input, output } from "../memory.js";
import { Kind, layoutOf, type MessagePlan, type Rules, type Slot } from "../plan/plan.js";
import { excerptAt, failExpected, failInvalid } from "./faults.js";
import { writeDefault, writeValue } from "./field.js";
import { sortFields } from "./field-order.js";
import { closeEntry, writeNullPart } from "./field-rules.js";
import { firstMember, isNullAt, nextMember, skipColon, skipString, textBetween } from "./json-syntax.js";
import { readSubstitute } from "./substitute.js";
import { openLength, pending, writeTag } from "./writer.js";

export function writeMap(slot: Slot, rules: Rules, pos: number, depth: number): number {
  const { bytes } = input;
  if (bytes[pos] === Char.OpenBracket && rules.takesRows) return writeEntryArray(slot, rules, pos, depth);
  if (bytes[pos] !== Char.OpenBrace) return failExpected("an object", pos);
  const { slots } = layoutOf(slot.message as MessagePlan);
  const keysBase = mapKeys.top;
  for (pos = firstMember(pos); bytes[pos] !== Char.CloseBrace; ) {
    const keyPos = pos;
    pos = writeEntry(slot.tag, slots[0], slots[1], rules, pos, depth);
    if (pos < 0) return prependStep(`[${excerptAt(keyPos)}]`, 0);
    pos = nextMember(pos, Char.CloseBrace);
    if (pos < 0) return pos;
  }
  const repeat = markRepeatedKeys(keysBase);
  mapKeys.top = keysBase;
  return repeat < 0 ? pos + 1 : failInvalid(`The map has the key ${excerptAt(repeat)} twice.`, repeat);
}

function writeEntry(
  tag: number,
  key: Slot,
  value: Slot,
  rules: Rules,
  keyPos: number,
  depth: number,
): number {
  const entryStart = output.length;
  writeTag(tag);
  const lengthPlace = openLength();
  const pendingBefore = pending.addedBytes;
  const keyStart = output.length;
  let pos = input.bytes[keyPos] === Char.Quote ? writeKey(key, rules, keyPos, depth) : skipString(keyPos);
  if (pos >= 0) pos = skipColon(pos);
  if (pos < 0) return pos;
  const keyEnd = output.length;
  pos = writePart(value, rules, pos, depth);
  const isIgnored = output.length === keyEnd;
  closeEntry(entryStart, lengthPlace, pendingBefore, isIgnored);
  if (!isIgnored) pushMapKey(keyStart, keyEnd, keyPos);
  return pos;
}

/** Writes a key that is in quotes, as an object's keys are. Only a bool is not otherwise read from quotes. */
function writeKey(key: Slot, rules: Rules, pos: number, depth: number): number {
  return key.kind === Kind.Bool ? writeBoolKey(key, rules, pos, depth) : writeValue(key, rules, pos, depth);
}

function writeBoolKey(key: Slot, rules: Rules, pos: number, depth: number): number {
  const end = skipString(pos);
  if (end < 0) return end;
  const text = textBetween(pos, end);
  if (text !== "true" && text !== "false") return failExpected('"true" or "false"', pos);
  return readSubstitute(text, pos, end, (start) => writeValue(key, rules, start, depth));
}

/** Writes a value, or the key of an entry in an array. */
function writePart(part: Slot, rules: Rules, pos: number, depth: number): number {
  return !isNullAt(pos) || part.takesNull
    ? writeValue(part, rules, pos, depth)
    : writeNullPart(part, rules, pos, depth);
}

/** Writes `[{"key":…,"value":…}]`. The entries are kept as they are, so of equal keys a reader takes the last. */
function writeEntryArray(slot: Slot, rules: Rules, pos: number, depth: number): number {
  const { bytes } = input;
  pos = firstMember(pos);
  for (let index = 0; bytes[pos] !== Char.CloseBracket; index++) {
    pos = writeEntryObject(slot, rules, pos, depth);
    if (pos < 0) return prependStep(`[${index}]`, 0);
    pos = nextMember(pos, Char.CloseBracket);
    if (pos < 0) return pos;
  }
  return pos + 1;
}

function writeEntryObject(slot: Slot, rules: Rules, start: number, depth: number): number {
  const { bytes } = input;
  if (bytes[start] !== Char.OpenBrace) return failExpected("an object with a key and a value", start);
  const { slots, keys } = layoutOf(slot.message as MessagePlan);
  const missing = new Set(slots);
  const entryStart = output.length;
  writeTag(slot.tag);
  const lengthPlace = openLength();
  const pendingBefore = pending.addedBytes;
  let isIgnored = false;
  let pos = firstMember(start);
  while (bytes[pos] !== Char.CloseBrace) {
    const nameEnd = skipString(pos);
    if (nameEnd < 0) return nameEnd;
    const part = keys.byText.get(textBetween(pos, nameEnd));
    if (part === undefined) {
      return fail("UNKNOWN_FIELD", `A map entry has a key and a value, not ${excerptAt(pos)}.`, pos);
    }
    if (!missing.delete(part)) return failInvalid(`The entry has ${excerptAt(pos)} twice.`, pos);
    const partStart = output.length;
    pos = skipColon(nameEnd);
    if (pos >= 0) pos = writePart(part, rules, pos, depth);
    if (pos < 0) return prependStep(`.${part.name}`, 0);
    isIgnored ||= output.length === partStart;
    pos = nextMember(pos, Char.CloseBrace);
    if (pos < 0) return pos;
  }
  for (const part of missing)
    if (writeDefault(part, rules, start, depth) < 0) return prependStep(`.${part.name}`, 0);
  if (rules.sortsFields) sortFields(lengthPlace + 1, pendingBefore, rules.limits);
  closeEntry(entryStart, lengthPlace, pendingBefore, isIgnored);
  return pos + 1;
}
