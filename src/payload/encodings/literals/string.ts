/** A string with the escapes of C, Python, Go, Ruby, Bash, JSON or Protobuf's own text format. */
import { quote } from "../../../common/errors.js";
import type { BytesOrFault } from "../encoding.js";

const OPENING = /^\s*(?:(?:bytearray|bytes|\[\]byte)?\(\s*)?(?=[b$]?["'])/i;

/** What may stand between the strings of one value, or after the last. */
const BETWEEN = /[\s+),;]*/y;

const ESCAPE = /\\(?:([0-7]{1,3})|x([\da-f]{1,2})|u([\da-f]{4})|(.))/isy;

const LETTERS = new Map(
  Object.entries({
    a: 7,
    b: 8,
    t: 9,
    n: 10,
    v: 11,
    f: 12,
    r: 13,
    e: 27,
    '"': 34,
    "#": 35,
    "'": 39,
    "/": 47,
    "?": 63,
    "\\": 92,
  }),
);

export function isQuoted(text: string): boolean {
  return OPENING.test(text);
}

/** One string in quotes, or several in a row, as C and Python join them. */
export function readQuoted(text: string): BytesOrFault {
  const reader = new StringReader(text, OPENING.exec(text)?.[0].length ?? 0);
  while (reader.pos < text.length) {
    if (/[b$]/i.test(text[reader.pos])) reader.pos++;
    const mark = text[reader.pos++];
    if (mark !== '"' && mark !== "'")
      return { reason: "more text follows the string", offset: reader.pos - 1 };
    const failure = reader.readUntil(mark);
    if (failure) return failure;
    if (reader.pos === text.length) return { reason: "the string does not end", offset: text.length };
    BETWEEN.lastIndex = reader.pos + 1;
    BETWEEN.test(text);
    reader.pos = BETWEEN.lastIndex;
  }
  return reader.result();
}

/** Whether there is more than one string in quotes. */
export function hasSeveralStrings(text: string): boolean {
  const reader = new StringReader(text, text.search(/["']/) + 1);
  reader.readUntil(text[reader.pos - 1]);
  return /["']/.test(text.slice(reader.pos + 1));
}

/** The bytes of a JSON string whose characters are each one byte, as browsers write a binary body. */
export function readLatin1(json: Buffer): Buffer | undefined {
  try {
    const characters: unknown = JSON.parse(json.toString());
    return typeof characters === "string" && !/[^\0-\xff]/.test(characters)
      ? Buffer.from(characters, "latin1")
      : undefined;
  } catch {
    return undefined;
  }
}

/** The inside of a string, without its quotes. */
export function readEscaped(text: string): BytesOrFault {
  const reader = new StringReader(text, 0);
  return reader.readUntil(undefined) ?? reader.result();
}

class StringReader {
  private readonly bytes: Buffer;
  private length = 0;

  constructor(
    private readonly text: string,
    public pos: number,
  ) {
    this.bytes = Buffer.allocUnsafe(text.length);
  }

  result(): Buffer {
    return this.bytes.subarray(0, this.length);
  }

  readUntil(mark: string | undefined): BytesOrFault | undefined {
    const { text } = this;
    while (this.pos < text.length && text[this.pos] !== mark) {
      if (text[this.pos] === "\n") return { reason: "a line ends inside the string", offset: this.pos };
      if (text[this.pos] !== "\\") this.bytes[this.length++] = text.charCodeAt(this.pos++);
      else if (!this.readEscape())
        return {
          reason: `${quote(text.slice(this.pos, this.pos + 4))} is no escape for a byte`,
          offset: this.pos,
        };
    }
    return undefined;
  }

  private readEscape(): boolean {
    ESCAPE.lastIndex = this.pos;
    const [whole = "", octal, hex, unicode, letter] = ESCAPE.exec(this.text) ?? [];
    if (unicode !== undefined) {
      // Go and Ruby print a character so where the bytes are its UTF-8.
      if (/^d[89a-f]/i.test(unicode)) return false;
      this.length += this.bytes.write(String.fromCharCode(Number.parseInt(unicode, 16)), this.length);
    } else {
      const value = octal ? Number.parseInt(octal, 8) : hex ? Number.parseInt(hex, 16) : LETTERS.get(letter);
      if (value === undefined || value > 0xff) return false;
      this.bytes[this.length++] = value;
    }
    this.pos += whole.length;
    return true;
  }
}
