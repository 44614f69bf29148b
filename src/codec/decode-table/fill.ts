/**
 * The second pass of decode, for a table. It walks the same spans as the printers of JSON and notes the same faults, but
 * puts each value at its `index` in a column. Every function gives false after a fault.
 */
import { Varint } from "../../common/varint.js";
import { typePath } from "../decode/absent.js";
import { checkRequired, collectFields, failMissing } from "../decode/collect.js";
import { everyPiece, FOLDED } from "../decode/folds.js";
import { checkReplacedEntry, pushEmptyValue } from "../decode/map.js";
import { printValue, startOf } from "../decode/message.js";
import { findReplacedEntries } from "../decode/replaced-entries.js";
import { isZero } from "../decode/scalar.js";
import { passUndefinedNumber } from "../decode/scan.js";
import { endOfRun, MISSING, Span, spans } from "../decode/spans.js";
import { fail, findings, MAX_PATH_STEP_LENGTH, prependStep } from "../findings.js";
import { input, output } from "../memory.js";
import { Kind, layoutOf, type MessagePlan, Role } from "../plan/plan.js";
import { endOfElement, varint32At, Wire } from "../wire.js";
import { type Binding, Fill } from "./binding.js";
import { Cell } from "./column-builder.js";
import { fillLogical, fillPrintedMessage, fillScalar, fillTime } from "./scalars.js";

/** Fills the columns of the message whose parts lie in the spans from `first` to `past`. */
export function fillStruct(
  plan: MessagePlan,
  fields: Binding["inner"],
  first: number,
  past: number,
  index: number,
  depth: number,
): boolean {
  typePath[depth] = plan.typeId;
  const layout = layoutOf(plan);
  const base = spans.top;
  const isRead =
    collectFields(plan, layout, first, past, depth) &&
    (layout.requiredCount === 0 || first === past || checkRequired(plan, layout, base, startOf(first))) &&
    fillFields(plan, fields, base, index, depth);
  spans.top = base;
  return isRead;
}

function fillFields(
  plan: MessagePlan,
  fields: Binding["inner"],
  base: number,
  index: number,
  depth: number,
): boolean {
  const { data, top } = spans;
  for (let first = base | 0, past = first; first < top; first = past) {
    const column = data[first + Span.Slot];
    const start = data[first + Span.Start];
    const end = data[first + Span.End];
    const binding = column < fields.length ? fields[column] : undefined;
    const isScalar = binding !== undefined && binding.slot.role <= Role.ImplicitScalar;
    past = isScalar ? first + Span.Size : endOfRun(data, first, top);
    // Recursion or emptiness has removed the column.
    if (binding === undefined) continue;
    const { slot, builder, fill } = binding;
    if (slot.role === Role.ImplicitScalar && isZero(slot, start, end)) continue;

    const firstFinding = findings.count;
    let isRead: boolean;
    if (start === MISSING || fill === Fill.Misfit)
      isRead = failUnfilled(binding, start === MISSING, start === MISSING ? end : startOf(first));
    else if (isScalar) isRead = fillScalar(binding, start, end, index);
    else if (fill === Fill.List) isRead = fillList(plan, binding, first, past, index, depth);
    else if (fill === Fill.Map) isRead = fillMap(plan, binding, first, past, index, depth);
    else isRead = fillMessage(binding, first, past, index, depth);

    if (findings.count > firstFinding) prependStep(`.${slot.name}`, firstFinding);
    if (isRead) {
      // Spans may turn out to hold no element.
      if (fill < Fill.List || builder.sizes[index + 1] > 0) builder.cells[index] = Cell.Present;
    } else if (!plan.rules.salvages) {
      return false;
    } else if (builder !== undefined) {
      builder.clear(index, index + 1);
      builder.setNull(index);
    }
  }
  return true;
}

function failUnfilled({ slot, misfit }: Binding, isMissing: boolean, offset: number): false {
  const hint =
    "A table has the columns of its first record. To choose them, give schema.registry.subject or columns.";
  if (isMissing) failMissing(slot, offset);
  else fail("COLUMN_MISMATCH", `The field ${slot.name} does not fit: ${misfit}.`, offset, () => hint);
  return false;
}

/** Fills a value from the message in the spans, whose owner is at `depth`. */
export function fillMessage(
  binding: Binding,
  first: number,
  past: number,
  index: number,
  depth: number,
): boolean {
  const plan = binding.slot.message as MessagePlan;
  const { fill, inner } = binding;
  if (fill === Fill.Struct) return fillStruct(plan, inner, first, past, index, depth + 1);
  if (fill === Fill.Printed) return fillPrintedMessage(binding, first, past, index, depth);
  const base = spans.top;
  const offset = first < past ? startOf(first) : 0;
  let isRead = collectFields(plan, layoutOf(plan), first, past, depth + 1);
  if (isRead && fill === Fill.Time) isRead = fillTime(binding, plan, base, offset, index);
  else if (isRead && fill === Fill.Logical) isRead = fillLogical(binding, plan, base, offset, index);
  else if (isRead && base < spans.top)
    isRead = fillScalar(
      inner[0] as Binding,
      spans.data[base + Span.Start],
      spans.data[base + Span.End],
      index,
    );
  else if (isRead && inner[0]?.fill === Fill.Printed)
    isRead = fillPrintedMessage(inner[0], base, base, index, depth);
  spans.top = base;
  return isRead;
}

function fillList(
  owner: MessagePlan,
  list: Binding,
  first: number,
  past: number,
  index: number,
  depth: number,
): boolean {
  if (spans.data[first + Span.Start] === FOLDED)
    return everyPiece(first, past, (from, to) => fillList(owner, list, from, to, index, depth));
  const element = list.inner[0] as Binding;
  if (element.slot.kind < Kind.String) return fillNumbers(owner, list, element, first, past, index);
  const { data } = spans;
  const number = list.builder.sizes[index + 1];
  const count = (past - first) / Span.Size;
  const firstElement = list.builder.addElements(index, count);
  for (let place = 0; place < count; place++) {
    const span = first + place * Span.Size;
    const firstFinding = findings.count;
    const isRead =
      element.slot.kind === Kind.Message
        ? fillMessage(element, span, span + Span.Size, firstElement + place, depth)
        : fillScalar(element, data[span + Span.Start], data[span + Span.End], firstElement + place);
    if (findings.count > firstFinding) prependStep(`[${number + place}]`, firstFinding);
    if (!isRead) return false;
    element.builder.cells[firstElement + place] = Cell.Present;
  }
  return true;
}

/** Numbers, bools or enums: any number to a span. */
export function fillNumbers(
  owner: MessagePlan,
  { builder }: Binding,
  element: Binding,
  first: number,
  past: number,
  index: number,
): boolean {
  const { data } = spans;
  const { slot } = element;
  const values = element.builder;
  const closedEnum = slot.enum?.closed ? slot.enum : undefined;
  const shortest = slot.wire === Wire.Varint ? 1 : slot.wire === Wire.Fixed32 ? 4 : 8;
  for (let span = first; span < past; span += Span.Size) {
    const limit = data[span + Span.End];
    let start = data[span + Span.Start];
    let count = builder.used;
    values.reserve(count + (((limit - start) / shortest) | 0) + 1);
    let isRead = true;
    for (let end = start; isRead && start < limit; start = end) {
      end =
        shortest === 1 && input.bytes[start] <= Varint.Payload
          ? start + 1
          : endOfElement(slot, start, limit) | 0;
      if (end < 0) isRead = false;
      else if (closedEnum !== undefined && !closedEnum.all.has(varint32At(start)))
        isRead = passUndefinedNumber(owner, slot, closedEnum, varint32At(start), start);
      else {
        isRead = fillScalar(element, start, end, count);
        values.cells[count++] = Cell.Present;
      }
    }
    builder.addElements(index, count - builder.used);
    if (!isRead) return false;
  }
  return true;
}

function fillMap(
  owner: MessagePlan,
  map: Binding,
  first: number,
  past: number,
  index: number,
  depth: number,
): boolean {
  const isFolded = spans.data[first + Span.Start] === FOLDED;
  const replaced =
    isFolded || past - first > Span.Size
      ? findReplacedEntries(map.slot, first, past, output.length, depth)
      : undefined;
  return everyPiece(first, past, (from, to) => {
    for (let span = from, base = spans.top; span < to; span += Span.Size) {
      const isRead = replaced?.has(spans.data[span + Span.Start])
        ? checkReplacedEntry(owner, map.slot, span, depth)
        : fillEntry(owner, map, span, index, depth);
      spans.top = base;
      if (!isRead) return false;
    }
    return true;
  });
}

function fillEntry(
  owner: MessagePlan,
  { slot, builder, inner }: Binding,
  span: number,
  index: number,
  depth: number,
): boolean {
  const entry = slot.message as MessagePlan;
  const [key, value] = inner as Binding[];
  const base = spans.top;
  if (!collectFields(entry, layoutOf(entry), span, span + Span.Size, depth)) return false;
  const { data, top } = spans;
  const valueSpan = base < top && data[base + Span.Slot] === key.slot.index ? base + Span.Size : base;
  const start = data[valueSpan + Span.Start];
  const closedEnum = value.slot.enum?.closed && valueSpan < top ? value.slot.enum : undefined;
  if (closedEnum && !closedEnum.all.has(varint32At(start)))
    return passUndefinedNumber(owner, slot, closedEnum, varint32At(start), start);

  const place = builder.addElements(index, 1);
  if (valueSpan > base) {
    if (!fillScalar(key, data[base + Span.Start], data[base + Span.End], place)) return false;
    key.builder.cells[place] = Cell.Present;
  }
  const isMessage = value.slot.kind === Kind.Message;
  if (!isMessage && valueSpan === top) return true;
  if (valueSpan === top && slot.holdsRequired) pushEmptyValue(span);
  const firstFinding = findings.count;
  const isRead = isMessage
    ? fillMessage(value, valueSpan, spans.top, place, depth)
    : fillScalar(value, start, data[valueSpan + Span.End], place);
  value.builder.cells[place] = Cell.Present;
  if (findings.count > firstFinding) {
    const end = Math.min(
      printValue(key.slot, base, valueSpan, output.length, depth),
      output.length + MAX_PATH_STEP_LENGTH,
    );
    const text = output.bytes.toString("utf8", output.length, end);
    prependStep(key.slot.kind === Kind.String ? `[${text}]` : `["${text}"]`, firstFinding);
  }
  return isRead;
}
