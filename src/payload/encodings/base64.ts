import { BASE64_VALUES, decodeBase64Quickly } from "../../common/base64.js";
import { Char, isSpace } from "../../common/chars.js";
import { encodingOf, type PlainEncoding, type TextReader } from "./encoding.js";

class Base64Reader implements TextReader {
  badPosition = -1;
  private bits = 0;
  private bitCount = 0;

  read(text: Buffer, start: number, end: number, target: Buffer): number {
    let { bits, bitCount } = this;
    const groups = bitCount === 0 ? decodeBase64Quickly(text, start, end, target, 0) : 0;
    let at = 3 * groups;
    this.badPosition = -1;
    for (let pos = start + 4 * groups; pos < end; pos++) {
      const value = BASE64_VALUES[text[pos]];
      if (value >= 0) {
        bits = (bits << 6) | value;
        bitCount += 6;
        if (bitCount >= 8) {
          bitCount -= 8;
          target[at++] = bits >> bitCount;
        }
      } else if (text[pos] === Char.Equals && bitCount !== 6) {
        bitCount = 0;
      } else if (!isSpace(text[pos])) {
        this.badPosition = pos;
        break;
      }
    }
    this.bits = bits;
    this.bitCount = bitCount;
    return at;
  }

  finish(): boolean {
    // One character alone is not a byte.
    const isWhole = this.bitCount !== 6;
    this.bitCount = 0;
    return isWhole;
  }
}

export const BASE64: PlainEncoding = encodingOf(
  "base64",
  "Either alphabet, with line breaks, and with padding that is missing or stands in the middle",
  () => new Base64Reader(),
  3,
);
