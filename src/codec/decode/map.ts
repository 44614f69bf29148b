import { Char } from "../../common/chars.js";
import { findings, MAX_PATH_STEP_LENGTH, prependStep, Result } from "../findings.js";
import { MapKey, mapKeys, markRepeatedKeys, pushMapKey } from "../map-keys.js";
import { output, reserve } from "../memory.js";
import { Kind, layoutOf, type MessagePlan, type Slot } from "../plan/plan.js";
import { varint32At } from "../wire.js";
import { collectFields, isValidEntry } from "./collect.js";
import { everyPiece, FOLDED } from "./folds.js";
import { enclose, printValue } from "./message.js";
import { findReplacedEntries } from "./replaced-entries.js";
import { passUndefinedNumber } from "./scan.js";
import { pushSpan, Span, spans } from "./spans.js";

/** The JSON of an entry that has next to nothing on the wire is at most about this long. */
const TINY_ENTRY_BYTES = 14;

/** Prints a map field of `owner`. Of entries with one key the last counts. `Nothing` if no entry does. */
export function printMap(
  owner: MessagePlan,
  slot: Slot,
  first: number,
  past: number,
  at: number,
  depth: number,
): number {
  const open = at;
  const keysBase = mapKeys.top;
  const isFolded = spans.data[first + Span.Start] === FOLDED;
  // A value that lacks a required field is no fault if it is replaced, so those must be known beforehand.
  const replaced =
    slot.holdsRequired === true ? findReplacedEntries(slot, first, past, at, depth) : undefined;
  at = isFolded
    ? printFolded(owner, slot, first, past, at, depth, replaced)
    : printEntries(owner, slot, first, past, at, depth, replaced);
  if (at > open && mapKeys.top - keysBase > MapKey.Size) at = removeSuperseded(keysBase, at);
  mapKeys.top = keysBase;
  if (at === open) return Result.Nothing;
  return at < 0 ? at : enclose(Char.OpenBrace, open, at);
}

function printEntries(
  owner: MessagePlan,
  slot: Slot,
  first: number,
  past: number,
  at: number,
  depth: number,
  replaced: Set<number> | undefined,
): number {
  const base = spans.top;
  for (let span = first; span < past && at >= 0; span += Span.Size) {
    if (replaced === undefined || !replaced.has(spans.data[span + Span.Start]))
      at = printEntry(owner, slot, span, at, depth);
    else if (!isValidEntry(slot, span, depth)) return Result.Failed;
    spans.top = base;
  }
  return at;
}

/** An entry can take two bytes, and its key's note many more. So if most entries are that small, repeats go on the way. */
function printFolded(
  owner: MessagePlan,
  slot: Slot,
  first: number,
  past: number,
  open: number,
  depth: number,
  replaced: Set<number> | undefined,
): number {
  const keysBase = mapKeys.top;
  let at = open;
  let keptNotes = 0;
  everyPiece(first, past, (from, to) => {
    at = printEntries(owner, slot, from, to, at, depth, replaced);
    const notes = mapKeys.top - keysBase;
    if (at > open && notes > 2 * keptNotes && notes > ((at - open) / TINY_ENTRY_BYTES) * MapKey.Size) {
      at = removeSuperseded(keysBase, at);
      keptNotes = mapKeys.top - keysBase;
    }
    return at >= 0;
  });
  return at;
}

/** An entry that a later one replaces is not in the result, but its faults and counts are noted as if it were. */
export function checkReplacedEntry(owner: MessagePlan, slot: Slot, span: number, depth: number): boolean {
  if (slot.holdsRequired) return isValidEntry(slot, span, depth);
  const keysBase = mapKeys.top;
  const end = printEntry(owner, slot, span, output.length, depth);
  mapKeys.top = keysBase;
  return end >= 0;
}

function printEntry(owner: MessagePlan, slot: Slot, span: number, at: number, depth: number): number {
  const entry = slot.message as MessagePlan;
  const layout = layoutOf(entry);
  const base = spans.top;
  if (!collectFields(entry, layout, span, span + Span.Size, depth)) return Result.Failed;
  const { data, top } = spans;
  const key = layout.slots[0];
  const value = layout.slots[1];
  const valueSpan = base < top && data[base + Span.Slot] === key.index ? base + Span.Size : base;

  if (value.enum?.closed && valueSpan < top) {
    const start = data[valueSpan + Span.Start];
    const number = varint32At(start);
    if (!value.enum.all.has(number)) {
      return passUndefinedNumber(owner, slot, value.enum, number, start) ? at : Result.Failed;
    }
  }

  reserve(at, 1);
  output.bytes[at++] = Char.Comma;
  const keyStart = at;
  if (key.kind !== Kind.String) output.bytes[at++] = Char.Quote;
  at = printValue(key, base, valueSpan, at, depth);
  if (at < 0) return at;
  if (key.kind !== Kind.String) output.bytes[at++] = Char.Quote;
  output.bytes[at] = Char.Colon;
  pushMapKey(keyStart, at, 0);

  const firstFinding = findings.count;
  if (valueSpan === top && slot.holdsRequired === true) pushEmptyValue(span);
  const end = printValue(value, valueSpan, spans.top, at + 1, depth);
  if (findings.count > firstFinding) prependStep(stepOfKey(keyStart, at), firstFinding);
  return end;
}

/** An entry without a value has an empty one, which must be complete like any other. */
export function pushEmptyValue(entrySpan: number): void {
  const end = spans.data[entrySpan + Span.End];
  pushSpan(1, end, end);
}

function stepOfKey(start: number, end: number): string {
  const key = output.bytes.toString("utf8", start, Math.min(end, start + MAX_PATH_STEP_LENGTH));
  return end - start > MAX_PATH_STEP_LENGTH ? `[${key}…"]` : `[${key}]`;
}

/** Closes the gaps of the entries that a later one replaces. An entry starts at the comma before its key. */
function removeSuperseded(keysBase: number, end: number): number {
  if (markRepeatedKeys(keysBase) < 0) return end;
  const { data, top } = mapKeys;
  let at = data[keysBase + MapKey.Start] - 1;
  mapKeys.top = keysBase;
  for (let key = keysBase; key < top; key += MapKey.Size) {
    if (data[key + MapKey.Note] === MapKey.Superseded) continue;
    const entryStart = data[key + MapKey.Start] - 1;
    const entryEnd = key + MapKey.Size < top ? data[key + MapKey.Size + MapKey.Start] - 1 : end;
    output.bytes.copyWithin(at, entryStart, entryEnd);
    pushMapKey(at + 1, at + data[key + MapKey.End] - entryStart, 0);
    at += entryEnd - entryStart;
  }
  return at;
}
