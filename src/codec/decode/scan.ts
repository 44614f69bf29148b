/** Decode's first pass over a message: it reads the tags alone, and pushes a span for each value. */

import { KiB } from "../../common/limits.js";
import { Varint } from "../../common/varint.js";
import { fail, failMalformed, findings, noteUnknownField, placeFault, Result } from "../findings.js";
import { input } from "../memory.js";
import {
  type EnumPlan,
  isInMapEntry,
  type Layout,
  type MessagePlan,
  Shape,
  type Slot,
} from "../plan/plan.js";
import { Entry } from "../plan/tag-table.js";
import { content, int64, MessageSetTag, readTag, skipField, varint32At, Wire } from "../wire.js";
import { Span, spans } from "./spans.js";

export const enum Scan {
  Failed = -1,
  /** The spans are in the order of the slots, with no value that another overwrites. */
  Ordered = 0,
  Unordered = 1,
}

/** A longer message is scanned a stretch at a time, so that its spans can be made fewer in between. */
export const STRETCH_BYTES = 256 * KiB;

/** Where the last scan stopped. */
export const scanned = { end: 0 };

/**
 * Scans the fields that start before `stop`, of a message that ends at `end`. The loop takes the commonest itself, and
 * leaves the rest, and every fault, to `scanUncommonField`.
 */
export function scanFields(
  plan: MessagePlan,
  layout: Layout,
  start: number,
  stop: number,
  end: number,
  depth: number,
): Scan {
  const { bytes } = input;
  const { near } = layout.tags;
  // A typed array's length is a 53-bit number to V8, which would make `tag` a double.
  const nearTags = near.length | 0;
  let top = spans.top | 0;
  let lowestRank = 0;
  let disorder = 0;
  let oneofsSeen = 0;
  let oneofsRepeated = 0;

  let pos = start | 0;
  while (pos < stop) {
    const tagStart = pos;
    let tag = bytes[pos++];
    // A tag of three bytes or more comes out as a number past the end of `near`.
    if (tag > Varint.Payload) tag = bytes[pos] > Varint.Payload ? nearTags : tag + (bytes[pos++] << 7) - 0x80;
    let entry = tag < nearTags ? near[tag] : 0;

    let valueStart = pos;
    const wire = tag & 7;
    if (wire === Wire.Length) {
      let length = bytes[pos++];
      if (length > Varint.Payload) {
        if (bytes[pos] > Varint.Payload) entry = 0;
        length += (bytes[pos++] << 7) - 0x80;
      }
      valueStart = pos;
      pos += length;
    } else if (wire === Wire.Varint) {
      while (bytes[pos++] > Varint.Payload);
      if (pos - valueStart >= Varint.MaxBytes && (pos - valueStart > Varint.MaxBytes || bytes[pos - 1] > 1)) {
        entry = 0;
      }
    } else if (wire === Wire.Fixed64) {
      pos += 8;
    } else if (wire === Wire.Fixed32) {
      pos += 4;
    } else {
      entry = 0;
    }

    let valueEnd = pos;
    if ((entry & Entry.Plain) === 0 || pos > end) {
      pos = scanUncommonField(plan, layout, tagStart, end, depth) | 0;
      if (pos < 0) return Scan.Failed;
      entry = kept.entry;
      if (entry === 0) continue;
      if (entry >> Entry.IndexShift >= layout.columnCount) disorder = -1;
      valueStart = content.start;
      valueEnd = content.end;
    }

    if (top + Span.Size > spans.data.length) spans.grow(top + Span.Size);
    const { data } = spans;
    const slotIndex = entry >> Entry.IndexShift;
    data[top + Span.Slot] = slotIndex;
    data[top + Span.Start] = valueStart;
    data[top + Span.End] = valueEnd;
    top += Span.Size;

    // Without branches: `disorder` turns negative once a rank falls, or a single value comes twice.
    disorder |= 2 * slotIndex - lowestRank;
    lowestRank = entry >> Entry.RankShift;
    const oneofBit = 1 << (entry & Entry.OneofBits);
    oneofsRepeated |= oneofsSeen & oneofBit;
    oneofsSeen |= oneofBit;
  }
  findings.knownFields += ((top - spans.top) / Span.Size) | 0;
  spans.top = top;
  scanned.end = pos;
  return disorder < 0 || oneofsRepeated >>> 1 !== 0 ? Scan.Unordered : Scan.Ordered;
}

/** The entry of the field that `scanUncommonField` last read, or 0 if its value is to be left out. */
const kept = { entry: 0 };

/** Reads any field with every check, sets `kept` and `content`, and returns the position after it. */
function scanUncommonField(
  plan: MessagePlan,
  layout: Layout,
  start: number,
  limit: number,
  depth: number,
): number {
  const { near, far, byNumber, isMessageSet } = layout.tags;
  const valueStart = readTag(start, limit);
  if (valueStart < 0) return Result.Failed;
  const tag = int64.low;
  const end = skipField(tag, start, valueStart, limit, depth, plan.rules.limits);
  if (end < 0) {
    const slot = byNumber.get(tag >>> 3);
    return slot && !isInMapEntry(slot) ? placeFault(`.${slot.name}`) : Result.Failed;
  }

  const entry = tag >>> 0 < near.length ? near[tag] : (far.get(tag) ?? 0);
  kept.entry = entry;
  if (entry & Entry.Plain) return end;
  kept.entry = 0;
  if (entry === 0) {
    const isItem = isMessageSet && tag === MessageSetTag.Start;
    const isRead = isItem
      ? scanMessageSetItem(plan, layout, start, depth)
      : passUnknown(plan, layout, tag, start);
    return isRead ? end : Result.Failed;
  }

  const slot = layout.slots[entry >> Entry.IndexShift];
  const isColumn = slot.index < layout.columnCount;
  // A member of a oneof that is not a column still displaces one that is.
  if (!isColumn && slot.oneof < 0) {
    findings.knownFields++;
    return end;
  }
  // The elements of a list and the values of a map are checked as they are printed.
  if (slot.enum?.closed && slot.shape === Shape.Single && !isInMapEntry(slot)) {
    const number = varint32At(content.start);
    if (!slot.enum.all.has(number)) {
      if (!isColumn || passUndefinedNumber(plan, slot, slot.enum, number, start)) return end;
      return placeFault(`.${slot.name}`);
    }
  }
  kept.entry = entry;
  return end;
}

/** Whether the record may go on past a field that the message lacks, or has with another wire type. */
function passUnknown(plan: MessagePlan, layout: Layout, tag: number, offset: number): boolean {
  const number = tag >>> 3;
  const slot = layout.tags.byNumber.get(number);
  if (slot?.field.kind === "field" && plan.strict && slot.index < layout.columnCount) {
    failMalformed(`Field ${number} has the wire type ${tag & 7}, where the schema has ${slot.wire}.`, offset);
    placeFault(`.${slot.name}`);
    return false;
  }
  return passUnknownNumber(plan, number, offset, slot ? ` of wire type ${tag & 7}` : "");
}

function passUnknownNumber(
  { rules, desc }: MessagePlan,
  number: number,
  offset: number,
  which: string,
): boolean {
  if (rules.rejectsUnknown) {
    fail("UNKNOWN_FIELD", `${desc.typeName} has no field ${number}${which}.`, offset);
    return false;
  }
  findings.unknownFields++;
  if (rules.reports) noteUnknownField(number);
  return true;
}

/** Whether the record may go on past a number that a closed enum lacks, which makes an unknown field. */
export function passUndefinedNumber(
  owner: MessagePlan,
  slot: Slot,
  { desc }: EnumPlan,
  number: number,
  offset: number,
): boolean {
  if (!owner.strict || slot.field.kind === "extension")
    return passUnknownNumber(owner, slot.number, offset, ` with the enum number ${number}`);
  failMalformed(`The closed enum ${desc.typeName} has no number ${number}.`, offset);
  return false;
}

/** Narrows `content` from a MessageSet item, which is known to be well formed, to its message. */
function scanMessageSetItem(plan: MessagePlan, layout: Layout, itemStart: number, depth: number): boolean {
  const { start, end } = content;
  let typeId = 0;
  let messageStart = end;
  let messageEnd = end;
  for (let pos = start; pos < end; ) {
    const valueStart = readTag(pos, end);
    const tag = int64.low;
    pos = skipField(tag, pos, valueStart, end, depth, plan.rules.limits);
    if (tag === MessageSetTag.TypeId && typeId === 0) typeId = varint32At(valueStart);
    if (tag === MessageSetTag.Message && messageStart === end) {
      messageStart = content.start;
      messageEnd = content.end;
    }
  }
  const slot = layout.tags.byNumber.get(typeId);
  if (slot === undefined) return passUnknownNumber(plan, typeId, itemStart, "");
  if (slot.index < layout.columnCount) kept.entry = (slot.index << Entry.IndexShift) | Entry.Single;
  content.start = messageStart;
  content.end = messageEnd;
  return true;
}
