import { BASE64_CHARACTERS } from "../../common/base64.js";
import { Char } from "../../common/chars.js";
import { input, output, reserve } from "../memory.js";

/** The two characters for each twelve bits, little-endian. */
const PAIRS = Uint16Array.from(
  { length: 4096 },
  (_, bits) => BASE64_CHARACTERS[bits >> 6] | (BASE64_CHARACTERS[bits & 63] << 8),
);

/** From this many bytes on, Node's own encoder is worth the call. */
const LONG_BYTES = 384;

/** It is given this much at a time, so that the string in between is small and dies young. */
const PIECE_BYTES = 3 * 8192;

/** Prints bytes as a JSON string of padded base64. */
export function printBytes(start: number, end: number, at: number): number {
  reserve(at, end - start + (((end - start) / 3) | 0));
  const { bytes, view } = output;
  const source = input.view;
  bytes[at++] = Char.Quote;
  let pos = start;
  while (end - pos >= LONG_BYTES) {
    const pieceEnd = Math.min(end, pos + PIECE_BYTES);
    at += bytes.write(input.bytes.toString("base64", pos, pieceEnd), at, "latin1");
    pos = pieceEnd;
  }
  for (; pos + 3 <= end; pos += 3, at += 4) view.setInt32(at, quartetOf(source.getInt32(pos)), true);
  if (pos < end) {
    const isPair = end - pos === 2;
    view.setInt32(at, quartetOf(source.getInt32(pos) & (-1 << (isPair ? 16 : 24))), true);
    if (!isPair) bytes[at + 2] = Char.Equals;
    bytes[at + 3] = Char.Equals;
    at += 4;
  }
  bytes[at] = Char.Quote;
  return at + 1;
}

/** The four characters for the top three bytes of a word. */
function quartetOf(word: number): number {
  return PAIRS[word >>> 20] | (PAIRS[(word >>> 8) & 0xfff] << 16);
}

/** The two lower-case digits of each byte, little-endian. */
const HEX_PAIRS = Uint16Array.from({ length: 256 }, (_, byte) =>
  Buffer.from(byte.toString(16).padStart(2, "0")).readUInt16LE(),
);

export function printHex(start: number, end: number, at: number): number {
  reserve(at, 2 * (end - start));
  const { view } = output;
  const { bytes } = input;
  view.setUint8(at++, Char.Quote);
  for (let pos = start; pos < end; pos++, at += 2) view.setUint16(at, HEX_PAIRS[bytes[pos]], true);
  view.setUint8(at, Char.Quote);
  return at + 1;
}
