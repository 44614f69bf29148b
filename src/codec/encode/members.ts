import { Char } from "../../common/chars.js";
import type { Limits } from "../../common/limits.js";
import { errorOf, findings } from "../findings.js";
import { input, withBuffers } from "../memory.js";
import {
  expectEnd,
  firstMember,
  nextMember,
  skipColon,
  skipSpace,
  skipString,
  skipValue,
  textBetween,
} from "./json-syntax.js";

/**
 * Gives each key of a JSON object with its value's text, so that numbers stay exact. False for JSON that is no
 * object. `onMember` may throw, but must not use the codec, whose input holds the object meanwhile.
 */
export function forEachMember(
  json: Buffer,
  limits: Limits,
  onMember: (key: string, value: Buffer) => void,
): boolean {
  return withBuffers(() => {
    findings.clear();
    input.load(json);
    const start = skipSpace(0);
    const isObject = input.bytes[start] === Char.OpenBrace;
    const end = isObject ? readMembers(json, start, limits, onMember) : skipValue(start, limits);
    if (expectEnd(end) < 0) throw errorOf(findings.faults[0]);
    return isObject;
  });
}

function readMembers(
  json: Buffer,
  start: number,
  limits: Limits,
  onMember: (key: string, value: Buffer) => void,
): number {
  let pos = firstMember(start);
  while (pos >= 0 && input.bytes[pos] !== Char.CloseBrace) {
    const keyEnd = skipString(pos);
    const valueStart = keyEnd < 0 ? keyEnd : skipColon(keyEnd);
    const valueEnd = valueStart < 0 ? valueStart : skipValue(valueStart, limits);
    if (valueEnd >= 0) onMember(textBetween(pos, keyEnd), json.subarray(valueStart, valueEnd));
    pos = nextMember(valueEnd, Char.CloseBrace);
  }
  return pos < 0 ? pos : pos + 1;
}
