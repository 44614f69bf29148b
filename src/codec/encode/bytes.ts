import { BASE64_VALUES, decodeBase64Quickly } from "../../common/base64.js";
import { Char, HEX_VALUES } from "../../common/chars.js";
import { input, output, reserve } from "../memory.js";
import { failExpected } from "./faults.js";
import { retryUnescaped } from "./substitute.js";
import { closeLeaf } from "./writer.js";

const EXPECTED = "a base64 string";

/** After this many characters a value counts as long, and the rest is worth a call to Node's decoder. */
const LONG_CHARACTERS = 128;

/** Writes the base64 string at `start`, in either alphabet and padded or not, after its length. */
export function writeBytes(start: number): number {
  const { bytes } = input;
  if (bytes[start] !== Char.Quote) return failExpected(EXPECTED, start);
  const place = output.length;
  reserve(place, input.end - start);
  const { view } = output;
  let pos = start + 1;
  let at = place + 1;
  for (;;) {
    // A character that is not base64 has the value -1, which makes the whole group negative.
    const group =
      (BASE64_VALUES[bytes[pos]] << 18) |
      (BASE64_VALUES[bytes[pos + 1]] << 12) |
      (BASE64_VALUES[bytes[pos + 2]] << 6) |
      BASE64_VALUES[bytes[pos + 3]];
    if (group < 0) break;
    view.setInt32(at, group << 8);
    pos += 4;
    at += 3;
    if (pos === start + 1 + LONG_CHARACTERS) {
      const quote = bytes.subarray(0, input.end).indexOf(Char.Quote, pos);
      const groups = decodeBase64Quickly(bytes, pos, quote, output.bytes, at);
      pos += 4 * groups;
      at += 3 * groups;
    }
  }

  let tail = 0;
  let characters = 0;
  for (; BASE64_VALUES[bytes[pos]] >= 0; pos++) tail |= BASE64_VALUES[bytes[pos]] << (26 - 6 * characters++);
  view.setInt32(at, tail);
  for (let padded = characters; padded >= 2 && padded < 4 && bytes[pos] === Char.Equals; padded++) pos++;
  if (bytes[pos] !== Char.Quote || characters === 1)
    return retryUnescaped(start, EXPECTED, writeBytes, withoutLineBreaks);
  closeLeaf(place, characters === 0 ? at : at + characters - 1);
  return pos + 1;
}

/** MIME, PEM and the `base64` command wrap their lines. */
function withoutLineBreaks(text: string): string {
  return text.replace(/[\r\n]/g, "");
}

/** Writes the string of hex digits at `start`, in either case, after its length. */
export function writeHex(start: number): number {
  const { bytes } = input;
  const place = output.length;
  reserve(place, input.end - start);
  const { view } = output;
  let pos = start + 1;
  let at = place + 1;
  for (; (HEX_VALUES[bytes[pos]] | HEX_VALUES[bytes[pos + 1]]) >= 0; pos += 2) {
    view.setUint8(at++, (HEX_VALUES[bytes[pos]] << 4) | HEX_VALUES[bytes[pos + 1]]);
  }
  if (bytes[start] !== Char.Quote || bytes[pos] !== Char.Quote)
    return retryUnescaped(start, "a string of hex digits, two for each byte", writeHex);
  closeLeaf(place, at);
  return pos + 1;
}
