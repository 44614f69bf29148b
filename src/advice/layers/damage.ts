/** Names what is wrong with a payload that no option would mend. */

import { isUtf8 } from "node:buffer";
import { Char } from "../../common/chars.js";
import type { Limits } from "../../common/limits.js";
import { REPLACEMENT } from "../../common/utf8.js";
import { KEY_AND_VALUE } from "../../payload/encodings/base64.js";
import { LITERAL, TWO_READINGS } from "../../payload/encodings/literal.js";
import { readLatin1 } from "../../payload/encodings/literals/string.js";
import { COMPRESSIONS } from "../../payload/formats.js";
import { type Sample, startOfText } from "../../payload/sample.js";

const AS_BYTES = "Carry it as bytes from where it is made, or as base64.";

/** For a payload that should have been Protobuf. `reads` says whether other bytes would. */
export function damageToProtobuf(
  { bytes, isWhole }: Sample,
  reads: (bytes: Buffer) => boolean,
  limits: Limits,
): string | undefined {
  const text = startOfText(bytes) ?? "";
  if (/^\s*<(!doctype|html|head|body|\?xml|h1)\b/i.test(text))
    return "This is an HTML or XML page, probably the error of a proxy or a login. Look at how the payload was fetched.";
  const member = /^\s*\{\s*"topic":.*?"(payload|value)":/s.exec(text)?.[1];
  if (member && (bytes.includes(REPLACEMENT) || bytes.includes("\\ufffd")))
    return `This looks like the JSON of rpk, which has replaced some bytes of the values. Print them with -f '%v{base64}\\n', and set framing=lines.`;
  if (member)
    return `This looks like the JSON of kcat or rpk, but its values do not read as the message. To see why, set data.column=${member} and encoding=binary.`;
  if (/^\s*(\{\s*["}]|\[\s*[[\]{"])/.test(text))
    return "This looks like JSON, which /encode takes. Decode takes Protobuf or, with data.column, records that hold it.";
  if (/^[\w+/=-]{4,}[ \t]+[\w+/=-]{4,}\r?$/m.test(text) && !/[^\w\s+/=-]/.test(text)) return KEY_AND_VALUE;
  if (bytes[0] === 0xff && bytes[1] === 0xfe && text === "")
    return `This is UTF-16, which PowerShell's > makes of binary output, and the bytes cannot be restored. Write the file with the program's own option, or from cmd.`;
  if (!isWhole) return undefined;
  const unpadded = bytes.findLastIndex((byte) => byte !== 0) + 1;
  // The message's own last bytes may be zeros too.
  const ends = [0, 1, 2, 3, 4, 8].map((zeros) => unpadded + zeros);
  if (unpadded > 0 && ends.some((end) => end < bytes.length && reads(bytes.subarray(0, end))))
    return "The payload reads without the zeros at its end, which look like padding. Send only the bytes that were written.";
  if (readLatin1(bytes) && LITERAL.tryDecode(bytes, limits) === undefined)
    return `This is a string, but ${TWO_READINGS}.`;
  const ending = bytes.at(-1) === Char.LineFeed ? (bytes.at(-2) === Char.Return ? [1, 2] : [1]) : [];
  if (ending.some((length) => bytes.length > length && reads(bytes.subarray(0, -length))))
    return "The payload reads without its trailing newline, which echo, print or an editor may have added. Send it without that.";
  if (!isUtf8(bytes)) return undefined;
  if (bytes.includes(REPLACEMENT))
    return `These bytes went through UTF-8 text, which replaced some of them by U+FFFD (ef bf bd). They cannot be restored. ${AS_BYTES}`;
  const characters = bytes.toString();
  if (
    characters.length < bytes.length &&
    !/[^\0-\xff]/.test(characters) &&
    reads(Buffer.from(characters, "latin1"))
  )
    return `These bytes were taken for Latin-1 text and written as UTF-8, which doubled each from 0x80 on. ${AS_BYTES}`;
  return undefined;
}

/** Says what has happened to a payload that should have been JSON, if that can be told. */
export function damageToJson({ bytes }: Sample, isOneRecord: boolean): string | undefined {
  const packed = [COMPRESSIONS.gzip, COMPRESSIONS.zstd].find(({ recognises }) => recognises(bytes));
  if (packed)
    return `This looks like ${packed.name}. Unpack it or, over HTTP, send the header Content-Encoding: ${packed.name}.`;
  const text = startOfText(bytes);
  if (text === undefined) {
    return /^\s*[[{]/.test(bytes.toString("latin1", 0, 64))
      ? undefined
      : "This looks like binary, which /decode takes. Encode takes JSON.";
  }
  if (/^\s*(#.*\s+)*[A-Za-z_]\w*\s*(:\s*["'\w[{<-]|[{<])/.test(text))
    return "This looks like Protobuf's text format, which /decode reads with encoding=text. Encode takes JSON.";
  return isOneRecord && /^\s*(\[\s*\{|\{.*\}\s*\n\s*\{)/.test(text)
    ? "This looks like many records. Choose how to set them apart, for example with framing=delimited or framing=lines."
    : undefined;
}
