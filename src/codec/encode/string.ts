import { bytesBeforeFlag, Char, flagEscapedBytes } from "../../common/chars.js";
import { copyPlainText, input, output, reserve } from "../memory.js";
import { failExpected, failInvalid } from "./faults.js";
import { failSyntax, UNESCAPED, unicodeEscapeAt } from "./json-syntax.js";
import { closeLeaf } from "./writer.js";

/** Plain text that has gone on for this many bytes is probably worth a call to the kernel. */
const KERNEL_BYTES = 48;

/**
 * Writes the JSON string at `start` after its length, and returns the position after it. The whole input is
 * known to be UTF-8. Words are copied before they are looked at.
 */
export function writeString(start: number): number {
  const source = input.view;
  if (source.getUint8(start) !== Char.Quote) return failExpected("a string", start);
  const place = output.length;
  // Unescaping never makes a string longer, so the rest of the input is room enough.
  reserve(place, input.end - start);
  const target = output.view;
  let shift = (place - start) | 0;
  for (let pos = (start + 1) | 0, plainStart = pos; ; ) {
    const word = source.getInt32(pos, true);
    const nextWord = source.getInt32(pos + 4, true);
    target.setInt32((pos + shift) | 0, word, true);
    target.setInt32((pos + shift + 4) | 0, nextWord, true);
    const flags = flagEscapedBytes(word);
    const nextFlags = flagEscapedBytes(nextWord);
    if ((flags | nextFlags) === 0) {
      pos = (pos + 8) | 0;
      if (pos - plainStart >= KERNEL_BYTES) pos = copyPlainText(pos, input.end, pos + shift, false) | 0;
      continue;
    }
    pos += flags !== 0 ? bytesBeforeFlag(flags) : 4 + bytesBeforeFlag(nextFlags);
    if (source.getUint8(pos) === Char.Quote) {
      closeLeaf(place, pos + shift);
      return pos + 1;
    }
    output.length = pos + shift;
    pos = writeEscape(pos) | 0;
    if (pos < 0) return pos;
    shift = (output.length - pos) | 0;
    plainStart = pos;
  }
}

const enum Surrogate {
  FirstHigh = 0xd800,
  FirstLow = 0xdc00,
  Last = 0xdfff,
}

function writeEscape(pos: number): number {
  const { bytes } = input;
  if (bytes[pos] !== Char.Backslash) return failSyntax("a closing quote or an escape", pos);
  const simple = UNESCAPED[bytes[pos + 1]];
  if (simple !== 0) {
    output.bytes[output.length++] = simple;
    return pos + 2;
  }
  const unit = unicodeEscapeAt(pos);
  if (unit < 0) return failSyntax("a valid escape", pos + 1);
  if (unit < Surrogate.FirstHigh || unit > Surrogate.Last) {
    writeCodePoint(unit);
    return pos + 6;
  }
  const second = unicodeEscapeAt(pos + 6);
  if (unit >= Surrogate.FirstLow || second < Surrogate.FirstLow || second > Surrogate.Last) {
    return failLoneSurrogate(pos);
  }
  writeCodePoint(0x10000 + ((unit - Surrogate.FirstHigh) << 10) + (second - Surrogate.FirstLow));
  return pos + 12;
}

export function failLoneSurrogate(pos: number): number {
  return failInvalid("A string has half of a surrogate pair, which UTF-8 cannot hold.", pos);
}

function writeCodePoint(codePoint: number): void {
  const { bytes } = output;
  const continuations = codePoint < 0x80 ? 0 : codePoint < 0x800 ? 1 : codePoint < 0x10000 ? 2 : 3;
  const lead = continuations === 0 ? 0 : 0xff80 >> continuations;
  let at = output.length;
  bytes[at++] = lead | (codePoint >> (6 * continuations));
  for (let shift = 6 * continuations - 6; shift >= 0; shift -= 6) {
    bytes[at++] = 0x80 | ((codePoint >> shift) & 0x3f);
  }
  output.length = at;
}
