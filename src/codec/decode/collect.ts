/** Turns a message's bytes into spans that are ready to print: in slot order, with only the values that count. */

import { isUtf8 } from "node:buffer";
import { failMalformed, failTooDeep, findings, placeFault, prependStep } from "../findings.js";
import { input } from "../memory.js";
import { Kind, type Layout, layoutOf, type MessagePlan, Shape, type Slot } from "../plan/plan.js";
import { endOfElement } from "../wire.js";
import { everyPiece, FOLDED, foldRuns, unfold } from "./folds.js";
import { Scan, STRETCH_BYTES, scanFields, scanned } from "./scan.js";
import { copySpan, MISSING, pushSpan, Span, sortSpans, spans } from "./spans.js";
import { failInvalidUtf8 } from "./string.js";

/** A message with more spans than this has them made fewer before it goes on. */
const MANY_SPANS = 32_768 * Span.Size;

/** Pushes the spans of the fields of a message that lies in the spans from `first` to `past`, merged. */
export function collectFields(
  plan: MessagePlan,
  layout: Layout,
  first: number,
  past: number,
  depth: number,
): boolean {
  if (first === past) return true;
  const { data, top: base } = spans;
  const start = data[first + Span.Start];
  const end = data[first + Span.End];
  if (past - first > Span.Size || start === FOLDED || end - start > STRETCH_BYTES) {
    return collectInStretches(plan, layout, first, past, depth);
  }
  const scan = scanFields(plan, layout, start, end, end, depth);
  return (
    scan === Scan.Ordered || (scan === Scan.Unordered && sortAndDropOverwritten(plan, layout, base, depth))
  );
}

/** For a message that is long, or in several parts. Its spans stay few, however many fields it has. */
function collectInStretches(
  plan: MessagePlan,
  layout: Layout,
  first: number,
  past: number,
  depth: number,
): boolean {
  const base = spans.top;
  let limit = MANY_SPANS;
  for (let span = first; span < past; span += Span.Size) {
    const parts = partsIn(span);
    for (let part = 0; part < parts.length; part += Span.Size) {
      const end = parts[part + Span.End];
      for (let pos = parts[part + Span.Start]; pos < end; ) {
        if (scanFields(plan, layout, pos, Math.min(end, pos + STRETCH_BYTES), end, depth) === Scan.Failed)
          return false;
        pos = scanned.end;
        if (spans.top - base <= limit) continue;
        if (!sortAndDropOverwritten(plan, layout, base, depth)) return false;
        foldRuns(base);
        limit = Math.max(MANY_SPANS, 2 * (spans.top - base));
      }
    }
  }
  return sortAndDropOverwritten(plan, layout, base, depth);
}

/** The spans that one stands for, away from the stack that their fields are about to be pushed on. */
export function partsIn(span: number): ArrayLike<number> {
  const { data, top } = spans;
  if (data[span + Span.Start] !== FOLDED) return [0, data[span + Span.Start], data[span + Span.End]];
  unfold(span);
  const parts = spans.data.slice(top, spans.top);
  spans.top = top;
  return parts;
}

/** Under SALVAGE a bad value that is overwritten is noted, and the one that counts is printed all the same. */
function sortAndDropOverwritten(plan: MessagePlan, layout: Layout, base: number, depth: number): boolean {
  if (layout.oneofCount > 0 && !dropDisplacedMembers(plan, layout, base, depth)) return false;
  sortSpans(base, layout.slots.length + 1);

  // Of a scalar that comes again the last counts. The parts of a message are merged when it is printed.
  const { data, top } = spans;
  let kept = base;
  for (let span = base; span < top; span += Span.Size) {
    const slotIndex = data[span + Span.Slot];
    if (slotIndex >= layout.columnCount) break;
    const slot = layout.slots[slotIndex];
    const comesAgain = span + Span.Size < top && data[span + Span.Size + Span.Slot] === slotIndex;
    if (comesAgain && slot.shape === Shape.Single && (slot.kind !== Kind.Message || slot.isEmbedded)) {
      findings.overwrittenFields++;
      if (!isValidValue(slot, span, depth) && !plan.rules.salvages) return false;
    } else {
      copySpan(data, span, kept);
      kept += Span.Size;
    }
  }
  spans.top = kept;
  return true;
}

/** Where a oneof stands while its members are read from the last to the first. Else it is the winner's index. */
const enum Oneof {
  Open = -1,
  /** A second member was met, which cleared all that came before it. */
  Closed = -2,
}

/** Gives the spans of displaced members a slot past the columns, so that `sortAndDropOverwritten` leaves them out. */
function dropDisplacedMembers(plan: MessagePlan, layout: Layout, base: number, depth: number): boolean {
  const { top } = spans;
  const oneofs = spans.claim(layout.oneofCount);
  for (let index = 0; index < layout.oneofCount; index++) spans.data[oneofs + index] = Oneof.Open;
  for (let span = top - Span.Size; span >= base; span -= Span.Size) {
    const slot = layout.slots[spans.data[span + Span.Slot]];
    if (slot.oneof < 0) continue;
    const state = spans.data[oneofs + slot.oneof];
    if (state === Oneof.Open || state === slot.index) {
      spans.data[oneofs + slot.oneof] = slot.index;
      continue;
    }
    if (slot.index < layout.columnCount && !isValidValue(slot, span, depth) && !plan.rules.salvages) {
      return false;
    }
    findings.overwrittenFields++;
    spans.data[oneofs + slot.oneof] = Oneof.Closed;
    spans.data[span + Span.Slot] = layout.slots.length;
  }
  spans.top = top;
  return true;
}

/** Checks a value that will not be printed as a parser would: its wire format and its UTF-8, not its meaning. */
function isValidValue(slot: Slot, span: number, depth: number): boolean {
  const start = spans.data[span + Span.Start];
  const end = spans.data[span + Span.End];
  if (start === FOLDED)
    return everyPiece(span, span + Span.Size, (first, past) => areValidValues(slot, first, past, depth));
  const firstFinding = findings.count;
  let isValid = true;
  if (slot.message && !slot.isEmbedded) {
    isValid = isValidMessage(slot.message, start, end, slot.shape === Shape.Map ? depth : depth + 1);
  } else if (slot.kind === Kind.String) {
    isValid = !slot.field.utf8Validation || slot.replacesBadUtf8 || isUtf8(input.bytes.subarray(start, end));
    if (!isValid) failInvalidUtf8(start);
  } else if (slot.shape === Shape.List && slot.kind < Kind.String) {
    let pos = start;
    while (pos >= 0 && pos < end) pos = endOfElement(slot, pos, end);
    isValid = pos >= 0;
  }
  if (findings.count > firstFinding) prependStep(`.${slot.name}`, firstFinding);
  return isValid;
}

/** Whether a map's entry is well formed. It is for one that is never printed, since a later one replaces it. */
export function isValidEntry({ message }: Slot, span: number, depth: number): boolean {
  return isValidMessage(
    message as MessagePlan,
    spans.data[span + Span.Start],
    spans.data[span + Span.End],
    depth,
  );
}

function areValidValues(slot: Slot, first: number, past: number, depth: number): boolean {
  for (let span = first; span < past; span += Span.Size) if (!isValidValue(slot, span, depth)) return false;
  return true;
}

function isValidMessage(plan: MessagePlan, start: number, end: number, depth: number): boolean {
  if (depth > plan.rules.limits.depth) {
    failTooDeep(plan.rules.limits, start);
    return false;
  }
  const layout = layoutOf(plan);
  const base = spans.top;
  let isValid = true;
  for (let pos = start; isValid && pos < end; spans.top = base) {
    isValid = scanFields(plan, layout, pos, Math.min(end, pos + STRETCH_BYTES), end, depth) !== Scan.Failed;
    pos = scanned.end;
    for (let span = base, { top } = spans; isValid && span < top; span += Span.Size) {
      const slot = layout.slots[spans.data[span + Span.Slot]];
      isValid = slot.index >= layout.columnCount || isValidValue(slot, span, depth);
    }
  }
  return isValid;
}

/**
 * Checks the collected spans for the required columns. Under SALVAGE one that is missing gets a span that
 * fails when printed, and so becomes null like any bad field.
 */
export function checkRequired(plan: MessagePlan, layout: Layout, base: number, offset: number): boolean {
  const { data, top } = spans;
  let span = base;
  for (const slot of layout.required) {
    if (slot.index >= layout.columnCount) break;
    while (span < top && data[span + Span.Slot] < slot.index) span += Span.Size;
    if (span < top && data[span + Span.Slot] === slot.index) continue;
    if (!plan.rules.salvages) {
      failMissing(slot, offset);
      placeFault(`.${slot.name}`);
      return false;
    }
    pushSpan(slot.index, MISSING, offset);
  }
  if (spans.top > top) sortSpans(base, layout.slots.length);
  return true;
}

export function failMissing({ field }: Slot, offset: number): number {
  return failMalformed(`The required field ${field.name} is missing.`, offset);
}
