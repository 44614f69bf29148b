/** JSON's grammar, apart from any schema. Positions are offsets in the input, whose padding ends every loop. */

import {
  bytesBeforeFlag,
  Char,
  flagSpecialBytes,
  HEX_VALUES,
  isDigit,
  isSpace,
  lowerCase,
  utf8SequenceLength,
  Word,
} from "../../common/chars.js";
import type { Limits } from "../../common/limits.js";
import { fail, failTooDeep, type Result } from "../findings.js";
import { input } from "../memory.js";

/** The position of the first byte from `pos` on that is not white space. */
export function skipSpace(pos: number): number {
  return input.bytes[pos] > Char.Space ? pos : skipSomeSpace(pos);
}

function skipSomeSpace(start: number): number {
  const { bytes, view } = input;
  let pos = start | 0;
  while (isSpace(bytes[pos])) {
    pos++;
    // Indentation goes a word at a time.
    let differing = view.getInt32(pos, true) ^ Word.Spaces;
    for (; differing === 0; differing = view.getInt32(pos, true) ^ Word.Spaces) pos += 4;
    pos += bytesBeforeFlag(differing);
  }
  return pos;
}

export function isNullAt(pos: number): boolean {
  return input.view.getInt32(pos, true) === Word.Null;
}

export function isTrueAt(pos: number): boolean {
  return input.view.getInt32(pos, true) === Word.True;
}

export function isFalseAt(pos: number): boolean {
  return input.bytes[pos] === Char.LowerF && input.view.getInt32(pos + 1, true) === Word.FalseTail;
}

export function failSyntax(expected: string, pos: number): Result.Failed {
  if (pos >= input.end) {
    return fail("MALFORMED_JSON", `The JSON ends where ${expected} should be.`, input.end);
  }
  const byte = input.bytes[pos];
  const isVisible = byte > Char.Space && byte < Char.LastAscii;
  const found = isVisible
    ? JSON.stringify(String.fromCharCode(byte))
    : `the byte 0x${byte.toString(16).padStart(2, "0")}`;
  return fail("MALFORMED_JSON", `Expected ${expected}, found ${found}.`, pos);
}

function failInvalidUtf8(pos: number): Result.Failed {
  return fail("MALFORMED_JSON", "The JSON is not valid UTF-8.", pos, () => "Save it as UTF-8 or UTF-16.");
}

/** The byte that each one-letter escape stands for, and 0 for every other letter. */
export const UNESCAPED = Uint8Array.from({ length: 256 }, (_, letter) =>
  '"\\/\b\f\n\r\t'.charCodeAt('"\\/bfnrt'.indexOf(String.fromCharCode(letter))),
);

/** The code unit of the `\uXXXX` at `pos`, or a negative number if there is none. */
export function unicodeEscapeAt(pos: number): number {
  const { bytes } = input;
  if (bytes[pos] !== Char.Backslash || bytes[pos + 1] !== Char.LowerU) return -1;
  let unit = 0;
  for (let digit = pos + 2; digit < pos + 6; digit++) unit = (unit << 4) | HEX_VALUES[bytes[digit]];
  return unit;
}

/** The position after the string whose quote is at `pos`. */
export function skipString(pos: number): number {
  const { bytes, view } = input;
  if (bytes[pos] !== Char.Quote) return failSyntax("a string", pos);
  for (pos++; ; ) {
    const flags = flagSpecialBytes(view.getInt32(pos, true));
    pos += flags === 0 ? 4 : bytesBeforeFlag(flags);
    if (flags === 0) continue;
    const byte = bytes[pos];
    if (byte === Char.Quote) return pos + 1;
    if (byte > Char.LastAscii) {
      const length = utf8SequenceLength(view.getInt32(pos, true));
      if (length === 0) return failInvalidUtf8(pos);
      pos += length;
    } else if (byte !== Char.Backslash) {
      return failSyntax("a closing quote or an escape", pos);
    } else if (UNESCAPED[bytes[pos + 1]] !== 0) {
      pos += 2;
    } else if (unicodeEscapeAt(pos) >= 0) {
      pos += 6;
    } else {
      return failSyntax("a valid escape", pos + 1);
    }
  }
}

/** The text of the string between two positions, which `skipString` has passed. */
export function textBetween(start: number, end: number): string {
  const raw = input.bytes.toString("utf8", start + 1, end - 1);
  return raw.includes("\\") ? JSON.parse(`"${raw}"`) : raw;
}

function skipDigits(pos: number): number {
  const { bytes } = input;
  if (!isDigit(bytes[pos])) return failSyntax("a digit", pos);
  while (isDigit(bytes[pos])) pos++;
  return pos;
}

export function skipNumber(pos: number): number {
  const { bytes } = input;
  if (bytes[pos] === Char.Minus) pos++;
  pos = bytes[pos] === Char.Zero ? pos + 1 : skipDigits(pos);
  if (pos >= 0 && bytes[pos] === Char.Dot) pos = skipDigits(pos + 1);
  if (pos < 0 || lowerCase(bytes[pos]) !== Char.LowerE) return pos;
  return skipDigits(bytes[pos + 1] === Char.Plus || bytes[pos + 1] === Char.Minus ? pos + 2 : pos + 1);
}

/** From after a key to the start of its value. */
export function skipColon(pos: number): number {
  pos = skipSpace(pos);
  return input.bytes[pos] === Char.Colon ? skipSpace(pos + 1) : failSyntax('":"', pos);
}

/**
 * From an opening bracket to its first member, or to its closing bracket if it is empty. With `nextMember`
 * this makes the loop `for (pos = firstMember(pos); pos >= 0 && bytes[pos] !== closer; pos = nextMember(…))`.
 */
export function firstMember(pos: number): number {
  return skipSpace(pos + 1);
}

/** From the end of a member to the next one, or to the closing bracket. A failure passes through. */
export function nextMember(pos: number, closer: Char.CloseBrace | Char.CloseBracket): number {
  if (pos < 0) return pos;
  const { bytes } = input;
  // Compact JSON first, in few enough lines to be inlined.
  if (bytes[pos] === closer) return pos;
  const isCompact = bytes[pos] === Char.Comma && bytes[pos + 1] > Char.Space && bytes[pos + 1] !== closer;
  return isCompact ? pos + 1 : nextSpacedMember(pos, closer);
}

function nextSpacedMember(start: number, closer: number): number {
  const { bytes } = input;
  const pos = skipSpace(start);
  if (bytes[pos] !== Char.Comma) return bytes[pos] === closer ? pos : failAfterMember(closer, pos);
  const next = skipSpace(pos + 1);
  return bytes[next] === closer ? failSyntax("something after the comma", next) : next;
}

function failAfterMember(closer: number, pos: number): Result.Failed {
  return failSyntax(closer === Char.CloseBrace ? '"," or "}"' : '"," or "]"', pos);
}

/** The most brackets that one level of messages can take: an array of entries, an entry, and the message. */
const BRACKETS_PER_LEVEL = 3;

/** The position after the value at `pos`, whatever it is. */
export function skipValue(pos: number, limits: Limits, brackets = 0): number {
  const { bytes } = input;
  const byte = bytes[pos];
  if (byte === Char.Quote) return skipString(pos);
  if (byte === Char.Minus || isDigit(byte)) return skipNumber(pos);
  if (byte !== Char.OpenBrace && byte !== Char.OpenBracket) {
    if (isNullAt(pos) || isTrueAt(pos)) return pos + 4;
    return isFalseAt(pos) ? pos + 5 : failSyntax("a value", pos);
  }
  if (brackets > BRACKETS_PER_LEVEL * limits.depth) return failTooDeep(limits, pos);
  const closer = byte === Char.OpenBrace ? Char.CloseBrace : Char.CloseBracket;
  for (pos = firstMember(pos); pos >= 0; pos = nextMember(pos, closer)) {
    if (bytes[pos] === closer) return pos + 1;
    if (closer === Char.CloseBrace) pos = skipKey(pos);
    if (pos >= 0) pos = skipValue(pos, limits, brackets + 1);
  }
  return pos;
}

/** From a key to the start of its value. */
export function skipKey(pos: number): number {
  const end = skipString(pos);
  return end < 0 ? end : skipColon(end);
}

/** Passes `end`, the end of the root value, if only white space follows it. */
export function expectEnd(end: number): number {
  if (end < 0) return end;
  const rest = skipSpace(end);
  return rest === input.end ? end : failSyntax("the end of the JSON", rest);
}
