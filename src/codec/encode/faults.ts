/**
 * Encode's complaints about values. They need not tell bad syntax from a bad value: before a fault is shown,
 * the record's syntax is checked as a whole.
 */

import { Char, isSpace } from "../../common/chars.js";
import { type Fault, fail, type Result } from "../findings.js";
import { input } from "../memory.js";

const MAX_EXCERPT_BYTES = 80;

/** The start of the value at `pos`, for an error. */
export function excerptAt(pos: number): string {
  const { bytes } = input;
  if (bytes[pos] === Char.OpenBrace) return "an object";
  if (bytes[pos] === Char.OpenBracket) return "an array";
  const limit = Math.min(input.end, pos + MAX_EXCERPT_BYTES);
  let end = pos + 1;
  if (bytes[pos] === Char.Quote) {
    while (end < limit && bytes[end] !== Char.Quote) end += bytes[end] === Char.Backslash ? 2 : 1;
    end++;
  } else {
    while (end < limit && !endsToken(bytes[end])) end++;
  }
  return bytes.toString("utf8", pos, Math.min(end, limit)) + (end >= pos + MAX_EXCERPT_BYTES ? "…" : "");
}

/** The same for JSON that is not in the input. */
export function excerptOf(json: string): string {
  const bytes = Buffer.from(json);
  return bytes.length < MAX_EXCERPT_BYTES ? json : `${bytes.toString("utf8", 0, MAX_EXCERPT_BYTES)}…`;
}

function endsToken(byte: number): boolean {
  return byte === Char.Comma || byte === Char.CloseBrace || byte === Char.CloseBracket || isSpace(byte);
}

export function failInvalid(detail: string, pos: number, hint?: Fault["hint"]): Result.Failed {
  return fail("INVALID_VALUE", detail, pos, hint);
}

export function failExpected(expected: string, pos: number, hint?: Fault["hint"]): Result.Failed {
  return failInvalid(`Expected ${expected}, found ${excerptAt(pos)}.`, pos, hint);
}
