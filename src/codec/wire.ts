/** The Protobuf wire format: varints, and stepping over values. Positions are offsets in the input. */

import { Word } from "../common/chars.js";
import type { Limits } from "../common/limits.js";
import { Varint } from "../common/varint.js";
import { failMalformed, failTooDeep, Result } from "./findings.js";
import { input } from "./memory.js";

export const enum Wire {
  Varint = 0,
  Fixed64 = 1,
  Length = 2,
  StartGroup = 3,
  EndGroup = 4,
  Fixed32 = 5,
}

/** The tags of a MessageSet item: `repeated group Item = 1 { int32 type_id = 2; bytes message = 3; }`. */
export const enum MessageSetTag {
  Start = 0x0b,
  End = 0x0c,
  TypeId = 0x10,
  Message = 0x1a,
}

/** The 64-bit integer last read, as two signed halves. A BigInt would cost an allocation. */
export const int64 = { low: 0, high: 0 };

/** Where the content of the field last stepped over lies: without its length prefix or end-group tag. */
export const content = { start: 0, end: 0 };

/** The highest last byte of a ten-byte varint. Any above 1 has bits past the 64th, which Java drops and Go refuses. */
export const tenthByte = { max: 1 };

export function tagOf(number: number, wire: Wire): number {
  return (number << 3) | wire;
}

/** The 28 bits of the varint that starts a little-endian word, or of as much of it as the word holds. */
export function gatherVarint(word: number): number {
  const lastBytes = ~word & Word.TopBits;
  const own = word & (lastBytes ^ (lastBytes - 1));
  return (own & 0x7f) | ((own >> 1) & 0x3f80) | ((own >> 2) & 0x1fc000) | ((own >> 3) & 0xfe00000);
}

/** The low 32 bits of a varint that is known to be whole. */
export function varint32At(pos: number): number {
  const word = input.view.getInt32(pos, true);
  const low = gatherVarint(word);
  return (~word & Word.TopBits) === 0 ? low | (input.bytes[pos + 4] << 28) : low;
}

/** Reads the whole varint between two positions into `int64`. */
export function loadVarint(start: number, end: number): void {
  const { view } = input;
  const second = end - start > 4 ? gatherVarint(view.getInt32(start + 4, true)) : 0;
  const third = end - start > 8 ? gatherVarint(view.getInt32(start + 8, true)) : 0;
  int64.low = gatherVarint(view.getInt32(start, true)) | (second << 28);
  int64.high = (second >> 4) | (third << 24);
}

/** The position after the varint at `start`, which must end by `limit` and fit 64 bits. */
export function skipVarint(start: number, limit: number): number {
  const { bytes } = input;
  const last = start + Varint.MaxBytes - 1;
  let pos = start;
  while (pos < last && bytes[pos] > Varint.Payload) pos++;
  if (pos >= limit) return failMalformed("The data ends inside a varint.", start);
  if (pos === last && bytes[pos] > tenthByte.max)
    return failMalformed("A varint is longer than 64 bits.", start);
  return pos + 1;
}

/** Reads a valid tag into `int64.low` and returns the position after it. */
export function readTag(start: number, limit: number): number {
  const end = skipVarint(start, limit);
  if (end < 0) return end;
  loadVarint(start, end);
  if (end - start > 5 || int64.high !== 0) return failMalformed("A tag is longer than 32 bits.", start);
  return int64.low >>> 3 === 0 ? failMalformed("A tag has the field number 0.", start) : end;
}

/** Steps over the value at `pos` of the field whose tag is at `tagStart`, and sets `content`. */
export function skipField(
  tag: number,
  tagStart: number,
  pos: number,
  limit: number,
  depth: number,
  limits: Limits,
): number {
  let size: number;
  switch (tag & 7) {
    case Wire.Varint:
      content.start = pos;
      content.end = skipVarint(pos, limit);
      return content.end;
    case Wire.Fixed64:
      size = 8;
      break;
    case Wire.Fixed32:
      size = 4;
      break;
    case Wire.Length: {
      const start = skipVarint(pos, limit);
      if (start < 0) return start;
      loadVarint(pos, start);
      size = int64.high === 0 ? int64.low >>> 0 : (int64.high >>> 0) * 2 ** 32 + (int64.low >>> 0);
      pos = start;
      break;
    }
    case Wire.StartGroup:
      return skipGroup(tag, tagStart, pos, limit, depth + 1, limits);
    case Wire.EndGroup:
      return failMalformed(`Field ${tag >>> 3} ends a group that was not started.`, tagStart);
    default:
      return failMalformed(
        `Field ${tag >>> 3} has the wire type ${tag & 7}, which does not exist.`,
        tagStart,
      );
  }
  if (size > limit - pos) {
    return failMalformed(`Field ${tag >>> 3} needs ${size} bytes, but only ${limit - pos} remain.`, tagStart);
  }
  content.start = pos;
  content.end = (pos + size) | 0;
  return content.end;
}

function skipGroup(
  startTag: number,
  groupStart: number,
  start: number,
  limit: number,
  depth: number,
  limits: Limits,
): number {
  if (depth > limits.depth) return failTooDeep(limits, groupStart);
  const endTag = tagOf(startTag >>> 3, Wire.EndGroup);
  for (let pos = skipShortFields(start, limit); pos < limit; pos = skipShortFields(pos, limit)) {
    const valueStart = readTag(pos, limit);
    if (valueStart < 0) return Result.Failed;
    if (int64.low === endTag) {
      content.start = start;
      content.end = pos;
      return valueStart;
    }
    pos = skipField(int64.low, pos, valueStart, limit, depth, limits);
    if (pos < 0) return Result.Failed;
  }
  return failMalformed(`The group of field ${startTag >>> 3} does not end.`, groupStart);
}

/**
 * Steps over fields whose tags and varints are too short to be at fault, and stops before any other. A group has no
 * length, so all of it is stepped over before it is read.
 */
function skipShortFields(start: number, limit: number): number {
  const { bytes } = input;
  for (let field = start | 0; ; ) {
    let pos = field;
    const first = bytes[pos++];
    // The field number must not be 0, which a second byte of 0 could hide.
    if (first > Varint.Payload ? bytes[pos] === 0 || bytes[pos++] > Varint.Payload : first >> 3 === 0)
      return field;
    const wire = first & 7;
    if (wire === Wire.Varint) {
      const valueStart = pos;
      while (bytes[pos++] > Varint.Payload);
      if (pos - valueStart >= Varint.MaxBytes) return field;
    } else if (wire === Wire.Length && bytes[pos] <= Varint.Payload) pos += 1 + bytes[pos];
    else if (wire === Wire.Fixed32) pos += 4;
    else if (wire === Wire.Fixed64) pos += 8;
    else return field;
    if (pos > limit) return field;
    field = pos;
  }
}

/** The end of the number at `pos` in a packed run. */
export function endOfElement({ wire }: { wire: Wire }, pos: number, limit: number): number {
  if (wire === Wire.Varint) return input.bytes[pos] > Varint.Payload ? skipVarint(pos, limit) : pos + 1;
  const end = pos + (wire === Wire.Fixed32 ? 4 : 8);
  return end <= limit ? end : failMalformed("A packed list ends inside a value.", pos);
}
