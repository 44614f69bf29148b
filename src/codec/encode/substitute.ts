import { Char } from "../../common/chars.js";
import { findings } from "../findings.js";
import { input } from "../memory.js";
import { failExpected } from "./faults.js";
import { expectEnd, skipSpace, skipString, textBetween } from "./json-syntax.js";

/**
 * Lets `read` read other JSON in place of the value between `origin` and `end`: the default for a null, or
 * what a string holds. Returns `end`, or fails with the fault placed at `origin`.
 */
export function readSubstitute(
  json: string,
  origin: number,
  end: number,
  read: (pos: number) => number,
): number {
  const inputEnd = input.end;
  const result = expectEnd(read(skipSpace(input.append(Buffer.from(json)))));
  input.end = inputEnd;
  if (result >= 0) return end;
  for (const fault of findings.faults) {
    fault.offset = origin;
    // The record's own syntax is sound; it is this value that is wrong.
    if (fault.code === "MALFORMED_JSON") fault.code = "INVALID_VALUE";
  }
  return result;
}

/**
 * For a value that `read` could not read as base64 or a time: tries again without its escapes, if it has any.
 * Some writers escape every slash, plus or equals sign.
 */
export function retryUnescaped(
  start: number,
  expected: string,
  read: (pos: number) => number,
  clean = (text: string): string => text,
): number {
  if (input.bytes[start] !== Char.Quote) return failExpected(expected, start);
  const end = skipString(start);
  if (end < 0) return end;
  const text = clean(textBetween(start, end));
  const wasEscaped = text.length < end - start - 2 && !/[^\w.:+/=-]/.test(text);
  return wasEscaped ? readSubstitute(`"${text}"`, start, end, read) : failExpected(expected, start);
}
