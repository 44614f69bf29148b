/**
 * A span takes twelve bytes, and a field can take two. So in a large message, the spans of one field are folded: each
 * becomes two varints, its distance from the last and its length. One span then stands for them all.
 */
import { putVarint32, readVarint, Varint, varintSize } from "../../common/varint.js";
import { copySpan, endOfRun, Span, spans } from "./spans.js";

/** The start of a span that stands for a fold. In place of its end stands the fold's index. */
export const FOLDED = -2;

/** Fewer spans are not worth a fold's own memory, and more would take much of the stack when they are unfolded. */
const MIN_SPANS = 32;
const MAX_SPANS = 2048;

/** The folds of the record that is being read. */
let folds: Uint8Array[] = [];

export function forgetFolds(): void {
  if (folds.length > 0) folds = [];
}

/** Folds the long runs among the sorted spans from `base` on. In a run, folds stand before the plain spans. */
export function foldRuns(base: number): void {
  const { data, top } = spans;
  let kept = base;
  for (let span = base; span < top; ) {
    for (const runEnd = endOfRun(data, span, top); span < runEnd; kept += Span.Size) {
      const isFoldable = data[span + Span.Start] !== FOLDED && runEnd - span >= MIN_SPANS * Span.Size;
      const past = isFoldable ? Math.min(runEnd, span + MAX_SPANS * Span.Size) : span + Span.Size;
      if (isFoldable) folds.push(foldOf(data, span, past));
      copySpan(data, span, kept);
      if (isFoldable) data.set([FOLDED, folds.length - 1], kept + Span.Start);
      span = past;
    }
  }
  spans.top = kept;
}

function foldOf(data: Int32Array, first: number, past: number): Uint8Array {
  let size = 0;
  for (let span = first, end = 0; span < past; end = data[span + Span.End], span += Span.Size) {
    size +=
      varintSize(data[span + Span.Start] - end) + varintSize(data[span + Span.End] - data[span + Span.Start]);
  }
  const fold = new Uint8Array(size);
  for (let span = first, end = 0, at = 0; span < past; end = data[span + Span.End], span += Span.Size) {
    at = putVarint32(fold, at, data[span + Span.Start] - end);
    at = putVarint32(fold, at, data[span + Span.End] - data[span + Span.Start]);
  }
  return fold;
}

/** Pushes the spans that a folded one stands for, and returns the first. The caller pops them. */
export function unfold(span: number): number {
  const slotIndex = spans.data[span + Span.Slot];
  const fold = folds[spans.data[span + Span.End]];
  // A span takes at least two bytes of a fold.
  const first = spans.claim(Span.Size * (fold.length >> 1));
  const { data } = spans;
  let top = first;
  for (let pos = 0, offset = 0; pos < fold.length; top += Span.Size) {
    data[top + Span.Slot] = slotIndex;
    for (let member = Span.Start; member <= Span.End; member++) {
      let shift = 0;
      for (; fold[pos] > Varint.Payload; shift += 7) offset += (fold[pos++] & Varint.Payload) << shift;
      offset += fold[pos++] << shift;
      data[top + member] = offset;
    }
  }
  spans.top = top;
  return first;
}

/**
 * Calls `visit` for the spans from `first` to `past`, in pieces that have no folds, until it gives false. What it leaves
 * on the stack is popped.
 */
export function everyPiece(
  first: number,
  past: number,
  visit: (first: number, past: number) => boolean,
): boolean {
  const { top } = spans;
  let span = first;
  for (; span < past && spans.data[span + Span.Start] === FOLDED; span += Span.Size) {
    const isGood = visit(unfold(span), spans.top);
    spans.top = top;
    if (!isGood) return false;
  }
  return span === past || visit(span, past);
}

/** Where the first value of a folded span starts. */
export function startOfFold(span: number): number {
  return readVarint(folds[spans.data[span + Span.End]], 0)?.value ?? 0;
}
