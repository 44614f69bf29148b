/** Bytes as a programming language or a dump tool prints them. */

import { ByteBuffer, NO_BYTES } from "../../common/byte-buffer.js";
import { byteLimitOf, checkByteLimit, type Limits } from "../../common/limits.js";
import { chain, type Transcoder } from "../../common/transcoder.js";
import { ToUtf8 } from "../../common/utf8.js";
import { isWellFormed } from "../../common/wire-fields.js";
import type { BytesOrFault } from "./encoding.js";
import { type Encoding, MAX_CHARACTERS_PER_BYTE, notEncodedAs } from "./encoding.js";
import { HEX } from "./hex.js";
import { isDump, readDump } from "./literals/dump.js";
import { isNumberList, readNumberList } from "./literals/numbers.js";
import { hasSeveralStrings, isQuoted, readEscaped, readLatin1, readQuoted } from "./literals/string.js";

const NAME = "a literal";

function read(bytes: Buffer, limits: Limits): BytesOrFault {
  // As Latin-1, each character is one byte.
  const text = bytes.toString("latin1");
  const line = text.replace(/\r?\n$/, "");
  // A space is a byte, where it is not around quotes or numbers.
  if (/^[ \t\r\n]*$/.test(text)) return /^ +$/.test(line) ? Buffer.from(line) : NO_BYTES;
  if (isQuoted(text)) return readString(bytes, text);
  if (/^\s*<Buffer\b/.test(text)) return readNodeBuffer(text);
  if (isDump(text)) return readDump(text, limits);
  // PostgreSQL prints one prefix before all the digits, and psql puts spaces around that.
  const postgres = /^\s*\\x[\da-f]*\s*$/i.test(text) && HEX.tryDecode(bytes);
  if (text.includes("\\")) {
    if (postgres && (line === line.trim() || isWellFormed(postgres))) return postgres;
    const escaped = readEscaped(line);
    return postgres && !(Buffer.isBuffer(escaped) && isWellFormed(escaped)) ? postgres : escaped;
  }
  if (isNumberList(text)) return readNumberList(text);
  return { reason: "it is no string with escapes, no list of numbers and no hex dump", offset: 0 };
}

/** In a JSON string, a character past ASCII may stand for its UTF-8 or for one byte. The wire format mostly tells which. */
function readString(bytes: Buffer, text: string): BytesOrFault {
  const asUtf8 = readQuoted(text);
  const asLatin1 = readLatin1(bytes);
  if (
    !Buffer.isBuffer(asUtf8) ||
    asLatin1 === undefined ||
    asLatin1.equals(asUtf8) ||
    !isWellFormed(asLatin1)
  )
    return asUtf8;
  return isWellFormed(asUtf8)
    ? { reason: TWO_READINGS, offset: Math.max(0, text.search(/[\x80-\xff]|\\u00[89a-f]/i)) }
    : asLatin1;
}

export const TWO_READINGS =
  "its characters past ASCII can be UTF-8 or, as browsers write them, one byte each. For the latter, send the string's content with encoding=latin1";

function isOneValue(line: string): boolean {
  // Whatever escapes some bytes escapes a tab too, so a bare one stands between two values.
  return isQuoted(line) ? !hasSeveralStrings(line) : !(line.includes("\\") && line.includes("\t"));
}

function readNodeBuffer(text: string): BytesOrFault {
  const start = text.indexOf("Buffer") + "Buffer".length;
  const digits = text.trimEnd().endsWith(">") && HEX.tryDecode(Buffer.from(text.trimEnd().slice(start, -1)));
  return (
    digits || {
      reason: "Node has printed only the start of this Buffer, or it is cut short",
      offset: text.length,
    }
  );
}

/** Its end decides how a literal is read, so it is held whole. */
function decoderOf(limits: Limits): Transcoder {
  const text = new ByteBuffer();
  return {
    push(chunk) {
      checkByteLimit(
        (text.length + chunk.length) / MAX_CHARACTERS_PER_BYTE,
        byteLimitOf("messageBytes", limits),
      );
      text.writeBytes(chunk);
      return NO_BYTES;
    },
    heldBytes: () => text.length,
    end() {
      const outcome = read(text.written(), limits);
      if (Buffer.isBuffer(outcome)) return outcome;
      throw notEncodedAs(NAME, outcome.reason, outcome.offset);
    },
  };
}

export const LITERAL: Encoding = {
  name: NAME,
  about:
    "Decode only. A string with C, Python, Bash, JSON or octal escapes, in quotes or not: `b'\\x08\\x96'`. Without quotes, every space is a byte. A list of numbers: `[8, -106]`, `{0x08, 0x96}`. Node's `<Buffer 08 96>`. The output of `xxd`, `hexdump`, `od -t x1` or Wireshark",
  tryDecode(text, limits) {
    const outcome = read(text, limits);
    return Buffer.isBuffer(outcome) ? outcome : undefined;
  },
  isOneValue,
  decoder: (limits) => chain(new ToUtf8("INVALID_REQUEST"), decoderOf(limits)),
};
