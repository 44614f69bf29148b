import type { ProtoshiftError } from "../../../common/errors.js";
import { invalidSchema } from "../../invalid.js";

/** The tokenizer's pattern for a string takes stack in proportion to it. */
const MAX_STRING_BYTES = 1 << 20;

const ESCAPE = /(?:\\u[0-9a-fA-F]{4})+|\\U[0-9a-fA-F]{8}|\\[xX][0-9a-fA-F]|\\./g;

/**
 * Mends what the tokenizer gets wrong: it takes a comment that touches a word for part of the word, drops
 * Unicode escapes, and lets a string run over the end of its line. Every line keeps its number.
 */
export function simplify(source: string, fileName: string): string {
  const text = source.replace(/\r\n?/g, "\n");
  const refuse = (detail: string, pos: number): ProtoshiftError =>
    invalidSchema(fileName, detail, text.slice(0, pos).split("\n").length);
  const opener = /\/\/|\/\*|["'\x80-\xff]/g;
  let simple = "";
  let end = 0;
  for (let match = opener.exec(text); match !== null; match = opener.exec(text)) {
    const { 0: mark, index: start } = match;
    simple += text.slice(end, start);
    if (mark === "//") {
      end = text.indexOf("\n", start);
      if (end < 0) end = text.length;
    } else if (mark === "/*") {
      end = text.indexOf("*/", start + 2) + 2;
      if (end < 2) throw refuse("A comment does not end.", start);
      simple += ` ${text.slice(start, end).replace(/[^\n]+/g, "")}`;
    } else if (mark > "\x7f") {
      throw refuse(describeNonAscii(text.slice(start, start + 4)), start);
    } else {
      for (end = start + 1; text[end] !== mark; end += text[end] === "\\" && text[end + 1] !== "\n" ? 2 : 1) {
        if (end >= text.length || text[end] === "\n") {
          throw refuse("A string does not end on its line.", start);
        }
      }
      if (end - start > MAX_STRING_BYTES) {
        throw refuse(`A string is longer than ${MAX_STRING_BYTES} bytes.`, start);
      }
      simple += text.slice(start, ++end).replace(ESCAPE, (sequence) => {
        const simpler = simplifyEscape(sequence);
        if (simpler === undefined) throw refuse(`${sequence} is not a valid escape.`, start);
        return simpler;
      });
    }
    opener.lastIndex = end;
  }
  // The tokenizer throws if the text ends in a slash.
  return `${simple}${text.slice(end)} `;
}

/** By its number, since a no-break space or a curly quote from a web page looks like the real thing. */
function describeNonAscii(bytes: string): string {
  const codePoint = Buffer.from(bytes, "latin1").toString().codePointAt(0) as number;
  const what =
    codePoint === 0xfffd
      ? "a byte that is not UTF-8"
      : `U+${codePoint.toString(16).toUpperCase().padStart(4, "0")}`;
  return `Outside strings and comments only ASCII is allowed, not ${what}.`;
}

/** Writes a Unicode escape as the bytes of its UTF-8. */
function simplifyEscape(sequence: string): string | undefined {
  if (!/^\\[uU]./.test(sequence)) return /^\\([0-7abfnrtv\\?'"]|[xX].)/.test(sequence) ? sequence : undefined;
  const codes = sequence
    .split(/\\u/i)
    .slice(1)
    .map((digits) => Number.parseInt(digits, 16));
  if (codes.some((code) => code > 0x10ffff)) return undefined;
  const characters = codes.map((code) => String.fromCodePoint(code)).join("");
  return Buffer.from(characters).toString("hex").replace(/../g, "\\x$&");
}
