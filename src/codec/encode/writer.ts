/**
 * Writes the wire format at `output.length`.
 *
 * A length is not known until its content is written, so one byte is left for it. When it needs more, that is
 * only noted. `widenLengths` then moves each byte once, however deep the nesting around it.
 */

import { Word } from "../../common/chars.js";
import { putVarint32, Varint, varintSize } from "../../common/varint.js";
import { IntStack, output, reserve } from "../memory.js";

const enum Length {
  /** Where its one byte is. */
  Place = 0,
  Value = 1,
  Size = 2,
}

/** The long lengths, in the order that they were closed: each after those inside it. */
const lengths = new IntStack();

/** How many bytes the long lengths will add. */
export const pending = { addedBytes: 0 };

export function startWriting(): void {
  lengths.top = 0;
  pending.addedBytes = 0;
}

/** The low 28 bits, seven to a byte. */
function spread(bits: number): number {
  return (bits & 0x7f) | ((bits & 0x3f80) << 1) | ((bits & 0x1fc000) << 2) | ((bits & 0xfe00000) << 3);
}

/** Writes a varint below 2^28 without a branch. */
export function writeShortVarint(value: number): void {
  const word = spread(value);
  const unusedBits = Math.clz32(word | 1) & ~7;
  const at = output.length;
  output.view.setInt32(at, word | (0x808080 >> unusedBits), true);
  output.length = at + 4 - (unusedBits >> 3);
}

export function writeVarint(low: number, high: number): void {
  while (((low >>> 28) | high) !== 0) {
    output.view.setInt32(output.length, spread(low) | Word.TopBits, true);
    output.length += 4;
    low = (low >>> 28) | (high << 4);
    high >>>= 28;
  }
  writeShortVarint(low);
}

/** Writes a tag, and makes room for a small value after it. */
export function writeTag(tag: number): void {
  const at = output.length;
  reserve(at, 0);
  if (tag >>> 7 !== 0) {
    writeVarint(tag, 0);
  } else {
    output.view.setUint8(at, tag);
    output.length = at + 1;
  }
}

/** Leaves the byte for a length and returns its place. Whoever nests lengths inside also keeps `pending.addedBytes`. */
export function openLength(): number {
  return output.length++;
}

/** Sets the length of what was written since `openLength`, when `pending.addedBytes` was `pendingBefore`. */
export function closeLength(place: number, pendingBefore: number): void {
  const length = output.length - place - 1 + pending.addedBytes - pendingBefore;
  if (length <= Varint.Payload) output.view.setUint8(place, length);
  else noteLongLength(place, length);
}

/** Sets the length of content with no lengths inside it, which ends at `end`, and moves on to there. */
export function closeLeaf(place: number, end: number): void {
  output.length = end;
  closeLength(place, pending.addedBytes);
}

function noteLongLength(place: number, length: number): void {
  const entry = lengths.claim(Length.Size);
  lengths.data[entry + Length.Place] = place;
  lengths.data[entry + Length.Value] = length;
  output.bytes[place] = Varint.Continues;
  pending.addedBytes += varintSize(length) - 1;
}

/** Takes back all that was written from `start` on. */
export function rewindTo(start: number): void {
  const { data } = lengths;
  while (lengths.top > 0 && data[lengths.top - Length.Size + Length.Place] >= start) {
    lengths.top -= Length.Size;
    pending.addedBytes -= varintSize(data[lengths.top + Length.Value]) - 1;
  }
  output.length = start;
}

/**
 * Gives the long lengths from `start` on their room, from the last place to the first. `pendingBefore` is what
 * `pending.addedBytes` was at `start`.
 */
export function widenLengths(start: number, pendingBefore: number): void {
  if (pending.addedBytes === pendingBefore) return;
  const end = output.length;
  pending.addedBytes -= pendingBefore;
  reserve(end, pending.addedBytes);
  output.length += pending.addedBytes;
  widenFrom(start, end);
  pending.addedBytes = pendingBefore;
}

/** Widens the noted lengths from `start` on, moving what lies before `end`. Returns where the unmoved bytes end. */
function widenFrom(start: number, end: number): number {
  const { data } = lengths;
  while (lengths.top > 0 && data[lengths.top - Length.Size + Length.Place] >= start) {
    lengths.top -= Length.Size;
    const place = data[lengths.top + Length.Place];
    const length = data[lengths.top + Length.Value];
    moveUp(place + 1, widenFrom(place, end), pending.addedBytes);
    pending.addedBytes -= varintSize(length) - 1;
    putVarint32(output.bytes, place + pending.addedBytes, length);
    end = place;
  }
  return end;
}

/** Up to this many bytes, a loop is quicker than a call. */
const FEW_BYTES = 160;

function moveUp(start: number, end: number, shift: number): void {
  const { bytes, view } = output;
  if (end - start > FEW_BYTES) {
    bytes.copyWithin(start + shift, start, end);
    return;
  }
  let pos = end;
  for (; pos - 4 >= start; pos -= 4) view.setInt32(pos - 4 + shift, view.getInt32(pos - 4, true), true);
  for (; pos > start; pos--) bytes[pos - 1 + shift] = bytes[pos - 1];
}
