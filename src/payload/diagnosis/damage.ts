/** Names what is wrong with a payload that no option would mend. */
import { isUtf8 } from "node:buffer";
import { Char } from "../../common/chars.js";
import { COMPRESSIONS } from "../formats.js";
import { type Sample, startOfText } from "./sample.js";

const REPLACEMENT = Buffer.from("\ufffd");

const AS_BYTES = "Carry it as bytes from where it is made, or as base64.";

/** For a payload that should have been Protobuf. `reads` says whether other bytes would. */
export function damageToProtobuf(
  { bytes, isWhole }: Sample,
  reads: (bytes: Buffer) => boolean,
): string | undefined {
  const text = startOfText(bytes) ?? "";
  if (/^\s*<(!doctype|html|head|body|\?xml|h1)\b/i.test(text))
    return "This is an HTML or XML page, probably the error of a proxy or a login. Look at how the payload was fetched.";
  if (/^\s*(\{\s*["}]|\[\s*[[\]{"])/.test(text))
    return "This looks like JSON, which /encode takes. Decode takes Protobuf.";
  if (!isWhole) return undefined;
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

/** For a payload that should have been JSON. */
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
  return isOneRecord && /^\s*(\[\s*\{|\{.*\}\s*\n\s*\{)/.test(text)
    ? "This looks like many records. Choose how to set them apart, for example with framing=delimited or framing=lines."
    : undefined;
}
