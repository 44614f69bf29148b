import { Char } from "../../common/chars.js";
import { planOfKnownUrl, planOfTypeUrl } from "../any-type.js";
import { failMalformed, findings, prependStep, Result } from "../findings.js";
import { input, output } from "../memory.js";
import { JsonForm, type MessagePlan } from "../plan/plan.js";
import { printText, textOf } from "../plan/text.js";
import { enclose, printMessage } from "./message.js";
import { pushSpan, Span, spans } from "./spans.js";
import { printString } from "./string.js";

const URL_SLOT = 0;
const VALUE_SLOT = 1;

const TYPE_KEY = textOf(',"@type":');
const VALUE_KEY = textOf(',"value":');

/** Prints an Any from its collected spans: `@type`, then the fields of what it holds. */
export function printAny(plan: MessagePlan, base: number, offset: number, at: number, depth: number): number {
  const urlSpan = spanOf(URL_SLOT, base, offset);
  const valueSpan = spanOf(VALUE_SLOT, base, offset);
  const urlStart = spans.data[urlSpan + Span.Start];
  const urlEnd = spans.data[urlSpan + Span.End];
  const open = at;
  if (urlStart === urlEnd) {
    const isEmpty = spans.data[valueSpan + Span.Start] === spans.data[valueSpan + Span.End];
    return isEmpty
      ? enclose(Char.OpenBrace, open, at)
      : failMalformed("An Any has a value but no type.", offset);
  }

  at = printString(urlStart, urlEnd, printText(TYPE_KEY, at));
  if (at < 0) return at;
  const held =
    planOfKnownUrl(plan.rules, urlStart, urlEnd) ??
    planOfTypeUrl(
      plan.rules,
      input.bytes.toString("utf8", urlStart, urlEnd),
      urlStart,
      urlEnd,
      "MALFORMED_PROTOBUF",
    );
  if (held === undefined) return Result.Failed;

  const isObject = held.form === JsonForm.Object;
  const firstFinding = findings.count;
  const end = printMessage(
    held,
    valueSpan,
    valueSpan + Span.Size,
    isObject ? at : printText(VALUE_KEY, at),
    depth + 1,
  );
  if (!isObject) prependStep(".value", firstFinding);
  if (end < 0) return end;
  if (!isObject) return enclose(Char.OpenBrace, open, end);
  // The held object's members join ours: its opening brace turns into a comma, and its closing one goes.
  output.bytes[at] = Char.Comma;
  return enclose(Char.OpenBrace, open, end - at === "{}".length ? at : end - 1);
}

/** The span of a slot. One that is absent gets an empty span. */
function spanOf(slotIndex: number, base: number, offset: number): number {
  const { data, top } = spans;
  for (let span = base; span < top; span += Span.Size) if (data[span + Span.Slot] === slotIndex) return span;
  pushSpan(slotIndex, offset, offset);
  return top;
}

/** Prints an Any, then reads that back as input to print it again as a string. */
export function printAnyText(
  plan: MessagePlan,
  base: number,
  offset: number,
  at: number,
  depth: number,
): number {
  const jsonEnd = printAny(plan, base, offset, at, depth);
  if (jsonEnd < 0) return jsonEnd;
  const inputEnd = input.end;
  const start = input.append(output.bytes.subarray(at, jsonEnd));
  const end = printString(start, input.end, at);
  input.end = inputEnd;
  return end;
}
