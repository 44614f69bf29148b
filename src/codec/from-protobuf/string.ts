import { input, output, reserve } from "../buffers.js";
import { bytesBeforeFlag, Char, flagSpecialBytes, utf8SequenceLength } from "../chars.js";
import { failMalformed, type Result } from "../findings.js";
import { printText, textOf } from "../plan/text.js";

/** How a JSON string spells each ASCII byte. */
const ESCAPES = Array.from({ length: 0x80 }, (_, byte) =>
  textOf(JSON.stringify(String.fromCharCode(byte)).slice(1, -1)),
);

/**
 * Prints UTF-8 as a JSON string, checking it on the way. Each word is copied before it is looked at, and the
 * positions then move on by as much of it as was good.
 */
export function printString(start: number, end: number, at: number): number {
  reserve(at, end - start);
  const source = input.view;
  let target = output.view;
  target.setUint8(at++, Char.Quote);
  let pos = start;
  while (pos < end) {
    const word = source.getInt32(pos, true);
    target.setInt32(at, word, true);
    const flags = flagSpecialBytes(word);
    let length = 4;
    if (flags !== 0) {
      length = bytesBeforeFlag(flags);
      if (length === 0) {
        if ((word & 0x80) === 0) {
          at = printText(ESCAPES[word & Char.LastAscii], at);
          reserve(at, end - ++pos);
          target = output.view;
          continue;
        }
        length = utf8SequenceLength(word);
        if (length === 0 || pos + length > end) return failInvalidUtf8(pos);
      }
    }
    pos += length;
    at += length;
  }
  // The last word may have run past the end.
  at -= pos - end;
  target.setUint8(at, Char.Quote);
  return at + 1;
}

export function failInvalidUtf8(offset: number): Result.Failed {
  return failMalformed("A string is not valid UTF-8.", offset);
}
