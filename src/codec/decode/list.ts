import { bytesBeforeFlag, Char, Word } from "../../common/chars.js";
import { findings, prependStep, Result } from "../findings.js";
import { input, output, reserve } from "../memory.js";
import { Kind, type MessagePlan, type Slot } from "../plan/plan.js";
import { endOfElement, varint32At } from "../wire.js";
import { everyPiece, FOLDED } from "./folds.js";
import { enclose, printMessage } from "./message.js";
import { printScalar, printShortVarint } from "./scalar.js";
import { passUndefinedNumber } from "./scan.js";
import { Span, spans } from "./spans.js";

/** Prints a repeated field of `owner`. `Nothing` if its spans turn out to hold no element. */
export function printList(
  owner: MessagePlan,
  slot: Slot,
  first: number,
  past: number,
  at: number,
  depth: number,
): number {
  let end: number;
  if (spans.data[first + Span.Start] === FOLDED) end = printFolded(owner, slot, first, past, at, depth);
  else if (slot.kind < Kind.String) end = printNumbers(owner, slot, first, past, at);
  else end = printDelimited(slot, first, past, at, depth, first);
  if (end === at) return Result.Nothing;
  return end < 0 ? end : enclose(Char.OpenBracket, at, end);
}

function printFolded(
  owner: MessagePlan,
  slot: Slot,
  first: number,
  past: number,
  open: number,
  depth: number,
): number {
  let at = open;
  let printedSpans = 0;
  everyPiece(first, past, (from, to) => {
    at =
      slot.kind < Kind.String
        ? printNumbers(owner, slot, from, to, at)
        : printDelimited(slot, from, to, at, depth, from - printedSpans);
    printedSpans += to - from;
    return at >= 0;
  });
  return at;
}

/** Messages, strings or bytes: one to a span. In paths, they are numbered as if the list began at the span `origin`. */
function printDelimited(
  slot: Slot,
  first: number,
  past: number,
  at: number,
  depth: number,
  origin: number,
): number {
  const { data } = spans;
  const { message } = slot;
  for (let span = first; span < past; span += Span.Size) {
    reserve(at, 1);
    output.bytes[at++] = Char.Comma;
    const firstFinding = findings.count;
    at =
      message === undefined
        ? printScalar(slot, data[span + Span.Start], data[span + Span.End], at)
        : printMessage(message, span, span + Span.Size, at, depth + 1);
    if (findings.count > firstFinding) prependStep(`[${(span - origin) / Span.Size}]`, firstFinding);
    if (at < 0) break;
  }
  return at;
}

/** Numbers, bools or enums: any number to a span. */
function printNumbers(owner: MessagePlan, slot: Slot, first: number, past: number, open: number): number {
  const { data } = spans;
  const closedEnum = slot.enum?.closed ? slot.enum : undefined;
  const isPlainVarint = slot.printedKind <= Kind.Uint64 && closedEnum === undefined;
  let at = open | 0;
  for (let span = first; span < past; span += Span.Size) {
    const limit = data[span + Span.End];
    for (let start = data[span + Span.Start], end = start; start < limit; start = end) {
      reserve(at, 1);
      output.view.setUint8(at, Char.Comma);
      const word = input.view.getInt32(start, true);
      end = start + 1 + bytesBeforeFlag(~word & Word.TopBits);
      if (isPlainVarint && end - start <= 4 && end <= limit) {
        at = printShortVarint(slot, word, at + 1) | 0;
        continue;
      }
      end = endOfElement(slot, start, limit) | 0;
      if (end < 0) return Result.Failed;
      if (closedEnum === undefined || closedEnum.all.has(varint32At(start))) {
        at = printScalar(slot, start, end, at + 1) | 0;
      } else if (!passUndefinedNumber(owner, slot, closedEnum, varint32At(start), start))
        return Result.Failed;
    }
  }
  return at;
}
