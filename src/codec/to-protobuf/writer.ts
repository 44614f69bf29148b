/**
 * Writes the wire format at `output.length`.
 *
 * A length is not known until its content is written, so one byte is left for it. When it needs more, that is
 * only noted. `widenLengths` then moves each byte once, however deep the nesting around it.
 */
import { IntStack, output, reserve } from "../buffers.js";
import { putVarint32, putVarint64, Varint, varintSize } from "../wire.js";

const enum Length {
  /** Where its one byte is. */
  Place = 0,
  /** While it is open, `pending.bytes` as it was; once closed, the length. */
  Value = 1,
  Size = 2,
}

/** The open lengths and the closed long ones, in the order of their places. */
const lengths = new IntStack();

/** How many bytes the long lengths will add. */
const pending = { bytes: 0 };

export function startWriting(): void {
  lengths.top = 0;
  pending.bytes = 0;
}

/** Also makes room for a small value. */
export function writeTag(tag: number): void {
  const at = output.length;
  reserve(at, 0);
  output.length = putVarint32(output.bytes, at, tag);
}

export function writeVarint(low: number, high: number): void {
  output.length = putVarint64(output.bytes, output.length, low, high);
}

/** Leaves the byte for a length, and returns a handle for `closeLength`. */
export function openLength(): number {
  const handle = lengths.claim(Length.Size);
  const { data } = lengths;
  data[handle + Length.Place] = output.length++;
  data[handle + Length.Value] = pending.bytes;
  return handle;
}

export function closeLength(handle: number): void {
  const { data } = lengths;
  const place = data[handle + Length.Place];
  const length = output.length - place - 1 + pending.bytes - data[handle + Length.Value];
  if (length <= Varint.Payload) {
    // Nothing inside something short is long, so its handle is the last.
    output.bytes[place] = length;
    lengths.top = handle;
  } else {
    output.bytes[place] = Varint.Continues;
    data[handle + Length.Value] = length;
    pending.bytes += varintSize(length) - 1;
  }
}

/** Sets the length of content with no lengths inside it, which ends at `end`, and moves on to there. */
export function closeLeaf(place: number, end: number): void {
  const length = end - place - 1;
  if (length <= Varint.Payload) {
    output.bytes[place] = length;
    output.length = end;
  } else {
    output.length = place;
    const handle = openLength();
    output.length = end;
    closeLength(handle);
  }
}

/** Takes back all that was written from `start` on. */
export function rewindTo(start: number): void {
  const { data } = lengths;
  while (lengths.top > 0 && data[lengths.top - Length.Size + Length.Place] >= start) {
    lengths.top -= Length.Size;
    pending.bytes -= varintSize(data[lengths.top + Length.Value]) - 1;
  }
  output.length = start;
}

/** Gives the long lengths their room, from the last to the first. */
export function widenLengths(): void {
  let shift = pending.bytes;
  if (shift === 0) return;
  let end = output.length;
  reserve(end, shift);
  output.length = end + shift;
  const { bytes } = output;
  const { data } = lengths;
  for (let handle = lengths.top - Length.Size; handle >= 0; handle -= Length.Size) {
    const place = data[handle + Length.Place];
    const length = data[handle + Length.Value];
    moveUp(place + 1, end, shift);
    shift -= varintSize(length) - 1;
    putVarint32(bytes, place + shift, length);
    end = place;
  }
}

/** Up to this many bytes, a loop is quicker than a call. */
const FEW_BYTES = 24;

function moveUp(start: number, end: number, shift: number): void {
  const { bytes } = output;
  if (end - start > FEW_BYTES) bytes.copyWithin(start + shift, start, end);
  else for (let pos = end - 1; pos >= start; pos--) bytes[pos + shift] = bytes[pos];
}
