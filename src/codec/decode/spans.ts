import { IntStack } from "../memory.js";

/**
 * A span is where one value of a field lies in the input. A packed run is one span, and an unpacked element
 * is a run of one, so the two need no telling apart.
 */
export const enum Span {
  Slot = 0,
  Start = 1,
  End = 2,
  Size = 3,
}

/** The start of a span that stands for a required field that is not there. */
export const MISSING = -1;

/** The spans of each message on the path from the root. A range of them is given as `first` and `past`. */
export const spans = new IntStack();

export function pushSpan(slotIndex: number, start: number, end: number): void {
  const span = spans.claim(Span.Size);
  const { data } = spans;
  data[span + Span.Slot] = slotIndex;
  data[span + Span.Start] = start;
  data[span + Span.End] = end;
}

export function copySpan(data: Int32Array, from: number, to: number): void {
  data[to + Span.Slot] = data[from + Span.Slot];
  data[to + Span.Start] = data[from + Span.Start];
  data[to + Span.End] = data[from + Span.End];
}

/** The end of the run of spans, from `first`, that belong to one slot. */
export function endOfRun(data: Int32Array, first: number, past: number): number {
  const slotIndex = data[first + Span.Slot];
  let span = first + Span.Size;
  while (span < past && data[span + Span.Slot] === slotIndex) span += Span.Size;
  return span;
}

/** Up to this many spans, insertion is quicker than counting, whose cost grows with the width of the message. */
const FEW_SPANS = 24;

/** Sorts the spans from `base` to the top by slot, keeping each slot's in the order of the wire. */
export function sortSpans(base: number, slotCount: number): void {
  const count = (spans.top - base) / Span.Size;
  if (count <= FEW_SPANS || count * count < slotCount) sortByInsertion(base);
  else sortByCounting(base, slotCount);
}

function sortByInsertion(base: number): void {
  const { data, top } = spans;
  for (let span = base + Span.Size; span < top; span += Span.Size) {
    const slotIndex = data[span + Span.Slot];
    if (data[span - Span.Size + Span.Slot] <= slotIndex) continue;
    const start = data[span + Span.Start];
    const end = data[span + Span.End];
    let gap = span;
    for (; gap > base && data[gap - Span.Size + Span.Slot] > slotIndex; gap -= Span.Size) {
      copySpan(data, gap - Span.Size, gap);
    }
    data[gap + Span.Slot] = slotIndex;
    data[gap + Span.Start] = start;
    data[gap + Span.End] = end;
  }
}

function sortByCounting(base: number, slotCount: number): void {
  const { top } = spans;
  const places = spans.claim(slotCount);
  const sorted = spans.claim(top - base);
  const data = spans.data.fill(0, places, sorted);
  for (let span = base; span < top; span += Span.Size) data[places + data[span + Span.Slot]] += Span.Size;
  for (let place = places, next = sorted; place < sorted; place++) {
    const size = data[place];
    data[place] = next;
    next += size;
  }
  for (let span = base; span < top; span += Span.Size) {
    const place = places + data[span + Span.Slot];
    copySpan(data, span, data[place]);
    data[place] += Span.Size;
  }
  data.copyWithin(base, sorted, spans.top);
  spans.top = top;
}
