import { isUtf8 } from "node:buffer";
import { bytesBeforeFlag, Char, flagSpecialBytes, utf8SequenceLength } from "../../common/chars.js";
import { failMalformed, type Result } from "../findings.js";
import { copyPlainText, input, output, reserve } from "../memory.js";
import { printText, textOf } from "../plan/text.js";

/** How a JSON string writes each ASCII byte. */
const ESCAPES = Array.from({ length: 0x80 }, (_, byte) =>
  textOf(JSON.stringify(String.fromCharCode(byte)).slice(1, -1)),
);

const REPLACEMENT = textOf("\ufffd");

/** From this many bytes on, the kernel is worth the call. */
const KERNEL_BYTES = 96;

/** From this many bytes on, Node's check of UTF-8 is worth the call. */
const LONG_BYTES = 40;

/**
 * Prints UTF-8 as a JSON string, checking it on the way. Words are copied before they are looked at, and the
 * positions then move on by as much as was good. This loop takes plain ASCII, which is most of all text.
 */
export function printString(start: number, end: number, at: number, replacesBadUtf8 = false): number {
  reserve(at, end - start);
  const source = input.view;
  const target = output.view;
  target.setUint8(at, Char.Quote);
  const shift = (at + 1 - start) | 0;
  const first = end - start < KERNEL_BYTES ? start : copyPlainText(start, end, at + 1, true);
  for (let pos = first | 0; pos < end; pos = (pos + 8) | 0) {
    const word = source.getInt32(pos, true);
    const nextWord = source.getInt32(pos + 4, true);
    target.setInt32((pos + shift) | 0, word, true);
    target.setInt32((pos + shift + 4) | 0, nextWord, true);
    const flags = flagSpecialBytes(word);
    const nextFlags = flagSpecialBytes(nextWord);
    if ((flags | nextFlags) === 0) continue;
    const special = pos + (flags !== 0 ? bytesBeforeFlag(flags) : 4 + bytesBeforeFlag(nextFlags));
    if (special < end) return printRestOfString(special, end, special + shift, replacesBadUtf8);
    break;
  }
  target.setUint8(end + shift, Char.Quote);
  return end + shift + 1;
}

function printRestOfString(start: number, end: number, from: number, replacesBadUtf8: boolean): number {
  const source = input.view;
  let pos = start | 0;
  let at = from | 0;
  // Once Node has checked the rest, this keeps non-ASCII bytes from being flagged.
  let checkedMask = 0;
  let mayAskNode = true;
  while (pos < end) {
    const word = source.getInt32(pos, true);
    output.view.setInt32(at, word, true);
    const flags = flagSpecialBytes(word) & ~(word & checkedMask);
    if (flags === 0) {
      pos += 4;
      at += 4;
      continue;
    }
    const clean = bytesBeforeFlag(flags);
    pos += clean;
    at += clean;
    if (pos >= end) break;
    const byte = (word >> (8 * clean)) & 0xff;
    if (byte <= Char.LastAscii) {
      at = printText(ESCAPES[byte], at);
      reserve(at, end - ++pos);
    } else if (mayAskNode) {
      mayAskNode = false;
      if (end - pos >= LONG_BYTES && isUtf8(new Uint8Array(input.buffer, pos, end - pos))) checkedMask = -1;
    } else {
      const sequence = source.getInt32(pos, true);
      const length = utf8SequenceLength(sequence);
      if (length !== 0 && pos + length <= end) {
        output.view.setInt32(at, sequence, true);
        pos += length;
        at += length;
      } else {
        if (!replacesBadUtf8) return failInvalidUtf8(pos);
        at = printText(REPLACEMENT, at);
        pos = endOfBadSequence(pos, end);
        reserve(at, end - pos);
      }
    }
  }
  // The last word may have run past the end.
  at -= pos - end;
  output.view.setUint8(at, Char.Quote);
  return at + 1;
}

/**
 * The end of the bytes that one U+FFFD replaces: as many as could start a valid sequence (Unicode 3.9, "maximal
 * subparts"). Like Java, it takes an encoded surrogate for one sequence.
 */
function endOfBadSequence(start: number, end: number): number {
  const { bytes } = input;
  const lead = bytes[start];
  const lowest = lead === 0xe0 ? 0xa0 : lead === 0xf0 ? 0x90 : 0x80;
  const highest = lead === 0xf4 ? 0x8f : 0xbf;
  if (
    lead < 0xe0 ||
    lead > 0xf4 ||
    start + 1 === end ||
    bytes[start + 1] < lowest ||
    bytes[start + 1] > highest
  )
    return start + 1;
  return start + 2 < end && (bytes[start + 2] & 0xc0) === 0x80 ? start + 3 : start + 2;
}

export function failInvalidUtf8(offset: number): Result.Failed {
  return failMalformed("A string is not valid UTF-8.", offset);
}
