/** A list of bytes as numbers, signed as in Java or not. */
import { quote } from "../../../common/errors.js";
import type { BytesOrFault } from "../encoding.js";

/** What opens a list, after its type or its name: `[]byte{`, `Uint8Array(2) [`, `new byte[] {`, `char data[] = {`. */
const OPENING =
  /^\s*(?:\{\s*"type": ?"Buffer",\s*"data": ?\[|(?:[\w *]{0,80}\[\d*\][\w =]{0,80})\{|[\w.! ]{0,40}(?:\(\d*\)? ?)?[[{]|<<)/;

/** `xxd -i` adds the length. */
const CLOSING = /^(?:[\]}]|>>)[\s)};]*(?:unsigned int \w+ = \d+;\s*)?$/;

/** A leading zero could mean octal or hex, so it is not taken. */
const NUMBER = /(?:\(byte\) ?)?(-?)(0x[\da-f]{1,2}|0|[1-9]\d{0,2})(?![\w.-])[\s,]*/iy;

export function isNumberList(text: string): boolean {
  return OPENING.test(text) || /^\s*-?(0x[\da-f]+|\d+)\s*,/i.test(text);
}

export function readNumberList(text: string): BytesOrFault {
  const opening = OPENING.exec(text)?.[0] ?? "";
  const bytes = Buffer.allocUnsafe(text.length);
  let length = 0;
  let pos = text.length - text.slice(opening.length).trimStart().length;
  NUMBER.lastIndex = pos;
  for (let match = NUMBER.exec(text); match !== null; match = NUMBER.exec(text)) {
    const value = match[1] ? -Number(match[2]) : Number(match[2]);
    if (value < -128 || value > 255) break;
    bytes[length++] = value;
    pos = NUMBER.lastIndex;
  }
  const rest = text.slice(pos);
  if (opening === "" ? rest === "" : CLOSING.test(rest)) return bytes.subarray(0, length);
  return {
    reason: rest === "" ? "the list does not end" : `${quote(rest.slice(0, 12))} is no byte`,
    offset: pos,
  };
}
