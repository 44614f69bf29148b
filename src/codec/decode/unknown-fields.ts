/** Under `unknown.fields=keep`: prints the fields that a message's type lacks, as they stand on the wire. */

import { putVarint32, Varint } from "../../common/varint.js";
import { fail, findings } from "../findings.js";
import { input, output, reserve } from "../memory.js";
import {
  isInMapEntry,
  JsonForm,
  layoutOf,
  type MessagePlan,
  Shape,
  type Slot,
  UNKNOWN_FIELDS_KEY,
  valueSlotOf,
} from "../plan/plan.js";
import { content, int64, MessageSetTag, readTag, skipField, skipVarint, varint32At, Wire } from "../wire.js";
import { partsIn } from "./collect.js";
import { Span } from "./spans.js";

/** Adds them to the JSON between `open` and `end`, of the message in the spans, which is known to be well formed. */
export function printUnknownFields(
  plan: MessagePlan,
  first: number,
  past: number,
  open: number,
  end: number,
): number {
  const kept: Uint8Array[] = [];
  for (let span = first; span < past; span += Span.Size) {
    const parts = partsIn(span);
    for (let part = 0; part < parts.length; part += Span.Size) {
      forEachField(plan, parts[part + Span.Start], parts[part + Span.End], (tag, start, stop) => {
        for (const field of unknownIn(plan, tag, start, stop)) kept.push(field);
      });
    }
  }
  if (kept.length === 0) return end;
  if (plan.form !== JsonForm.Object)
    return fail(
      "UNKNOWN_FIELD",
      `The JSON of a ${plan.desc.typeName} has no place to keep an unknown field.`,
      findings.origin,
    );
  findings.unknownFields -= kept.length;
  const member = `${end - open > 2 ? "," : ""}"${UNKNOWN_FIELDS_KEY}":"${Buffer.concat(kept).toString("base64")}"}`;
  reserve(end, member.length);
  return end - 1 + output.bytes.write(member, end - 1, "latin1");
}

/**
 * The number of the first field between two positions from which a reader would take a value of a declared field.
 * Undefined if a reader would keep them all as unknown fields.
 */
export function findDeclaredField(plan: MessagePlan, start: number, end: number): number | undefined {
  let found: number | undefined;
  forEachField(plan, start, end, (tag, from, to) => {
    found ??= declaredNumberOf(plan, tag, from, to);
  });
  return found;
}

function declaredNumberOf(plan: MessagePlan, tag: number, start: number, end: number): number | undefined {
  const { isMessageSet, byNumber } = layoutOf(plan).tags;
  const { start: from, end: to } = content;
  // Readers differ in which of an item's type ids they take, so none may be known.
  if (isMessageSet && tag === MessageSetTag.Start)
    return varintsIn(plan, from, to, MessageSetTag.TypeId).find((id) => byNumber.has(id));
  const unknown = unknownIn(plan, tag, start, end);
  if (unknown.length === 1 && unknown[0].length === end - start) return undefined;
  // In a packed list of a closed enum, each number is known or unknown by itself.
  const numbers = input.bytes.subarray(from, to).filter((byte) => byte <= Varint.Payload).length;
  return unknown.length > 0 && unknown.length === numbers ? undefined : tag >>> 3;
}

function varintsIn(plan: MessagePlan, start: number, end: number, wantedTag: number): number[] {
  const values: number[] = [];
  forEachField(plan, start, end, (tag) => {
    if (tag === wantedTag) values.push(varint32At(content.start));
  });
  return values;
}

/** `content` has each field's value when `visit` is called. */
function forEachField(
  { rules }: MessagePlan,
  start: number,
  end: number,
  visit: (tag: number, start: number, end: number) => void,
): void {
  for (let pos = start; pos < end && pos >= 0; ) {
    const valueStart = readTag(pos, end);
    const tag = int64.low;
    const next = valueStart < 0 ? valueStart : skipField(tag, pos, valueStart, end, 0, rules.limits);
    if (next >= 0) visit(tag, pos, next);
    pos = next;
  }
}

/** The whole field, nothing, or a field for each number in a packed list that its closed enum lacks. */
function unknownIn(plan: MessagePlan, tag: number, start: number, end: number): Uint8Array[] {
  const { columnCount, tags } = layoutOf(plan);
  const { start: from, end: to } = content;
  const whole = (isUnknown: boolean): Uint8Array[] => (isUnknown ? [input.bytes.subarray(start, end)] : []);
  if (tags.isMessageSet && tag === MessageSetTag.Start)
    return whole(!tags.byNumber.has(varintsIn(plan, from, to, MessageSetTag.TypeId).at(-1) ?? 0));
  if ((tag >>> 0 < tags.near.length ? tags.near[tag] : (tags.far.get(tag) ?? 0)) === 0) return whole(true);
  const slot = tags.byNumber.get(tag >>> 3) as Slot;
  const { enum: enumPlan, tag: valueTag } = valueSlotOf(slot);
  if (!enumPlan?.closed || slot.index >= columnCount || isInMapEntry(slot)) return [];
  const lacks = (number: number | undefined): boolean => number !== undefined && !enumPlan.all.has(number);
  if (slot.shape === Shape.Map) return whole(lacks(varintsIn(plan, from, to, valueTag).at(-1)));
  if ((tag & 7) === Wire.Varint) return whole(lacks(varint32At(from)));
  const room = Buffer.alloc(5);
  const ownTag = room.subarray(0, putVarint32(room, 0, (tag & ~7) >>> 0));
  const fields: Uint8Array[] = [];
  for (let pos = from; pos >= 0 && pos < to; ) {
    const next = skipVarint(pos, to);
    if (next >= 0 && lacks(varint32At(pos)))
      fields.push(Buffer.concat([ownTag, input.bytes.subarray(pos, next)]));
    pos = next;
  }
  return fields;
}
