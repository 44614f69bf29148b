/** The Protobuf wire format: varints, and stepping over values. Positions are offsets in the input. */
import type { Limits } from "../limits.js";
import { input } from "./buffers.js";
import { failMalformed, failTooDeep, Result } from "./findings.js";

export const enum Wire {
  Varint = 0,
  Fixed64 = 1,
  Length = 2,
  StartGroup = 3,
  EndGroup = 4,
  Fixed32 = 5,
}

export const enum Varint {
  /** The bits of a byte that hold the value, and so the largest value of one byte. */
  Payload = 0x7f,
  Continues = 0x80,
  MostBytes = 10,
}

/** The tags of a MessageSet item: `repeated group Item = 1 { int32 type_id = 2; bytes message = 3; }`. */
export const enum MessageSetTag {
  Start = 0x0b,
  End = 0x0c,
  TypeId = 0x10,
  Message = 0x1a,
}

export const LAST_FIELD_NUMBER = 2 ** 29 - 1;

/** The 64-bit integer last read, as two signed halves. A BigInt would cost an allocation. */
export const int64 = { low: 0, high: 0 };

/** Where the content of the field last stepped over lies: without its length prefix or end-group tag. */
export const content = { start: 0, end: 0 };

export function tagOf(number: number, wire: Wire): number {
  return (number << 3) | wire;
}

/** The low 32 bits of a varint that is known to be whole. */
export function varint32At(bytes: Uint8Array, pos: number): number {
  let byte = bytes[pos];
  let value = byte & Varint.Payload;
  for (let shift = 7; byte > Varint.Payload && shift < 32; shift += 7) {
    byte = bytes[++pos];
    value |= (byte & Varint.Payload) << shift;
  }
  return value;
}

/** Reads the whole varint between two positions into `int64`. */
export function loadVarint(bytes: Uint8Array, start: number, end: number): void {
  int64.low = varint32At(bytes, start);
  let high = 0;
  if (end - start > 4) {
    high = (bytes[start + 4] & Varint.Payload) >> 4;
    for (let pos = start + 5, shift = 3; pos < end; pos++, shift += 7) {
      high |= (bytes[pos] & Varint.Payload) << shift;
    }
  }
  int64.high = high;
}

/** The position after the varint at `start`, which must end by `limit` and fit 64 bits. */
export function skipVarint(start: number, limit: number): number {
  const { bytes } = input;
  const last = start + Varint.MostBytes - 1;
  let pos = start;
  while (pos < last && bytes[pos] > Varint.Payload) pos++;
  if (pos >= limit) return failMalformed("The data ends inside a varint.", start);
  if (pos === last && bytes[pos] > 1) return failMalformed("A varint is longer than 64 bits.", start);
  return pos + 1;
}

/** Reads a valid tag into `int64.low` and returns the position after it. */
export function readTag(start: number, limit: number): number {
  const end = skipVarint(start, limit);
  if (end < 0) return end;
  loadVarint(input.bytes, start, end);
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
      loadVarint(input.bytes, pos, start);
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
  for (let pos = start; pos < limit; ) {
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

/** Writes an unsigned 32-bit varint and returns the position after it. */
export function putVarint32(bytes: Uint8Array, at: number, value: number): number {
  while (value >>> 7 !== 0) {
    bytes[at++] = value | Varint.Continues;
    value >>>= 7;
  }
  bytes[at] = value;
  return at + 1;
}

/** Writes a 64-bit varint from its halves and returns the position after it. */
export function putVarint64(bytes: Uint8Array, at: number, low: number, high: number): number {
  while (high !== 0) {
    bytes[at++] = low | Varint.Continues;
    low = (low >>> 7) | (high << 25);
    high >>>= 7;
  }
  return putVarint32(bytes, at, low);
}

/** How many bytes `putVarint32` writes. */
export function varintSize(value: number): number {
  return ((38 - Math.clz32(value | 1)) / 7) | 0;
}
