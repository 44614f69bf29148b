/** Bytes written as base64 or hex, in both directions. */

import type { Options } from "../../codec/options/options.js";
import { BASE64_VALUES, decodeBase64Quickly } from "../../common/base64.js";
import { Char, HEX_VALUES, isSpace, lowerCase } from "../../common/chars.js";
import { ProtoshiftError } from "../../common/errors.js";
import { chain, NO_BYTES, type Transcoder, UNCHANGED } from "../../common/transcoder.js";
import { ToUtf8 } from "../../common/utf8.js";

export type TextEncoding = Exclude<Options["encoding"], "binary">;

/** Reads encoded text. It does not throw, so that a bad line costs no more than a good one. */
export interface TextReader {
  /** Decodes into `target`, which is at least one byte longer than the text. Returns the count of bytes. */
  read(text: Buffer, start: number, end: number, target: Buffer): number;
  /** Where the last `read` met a character that does not belong, or -1. */
  badPosition: number;
  /** Whether the text may end here. The reader is then ready for another. */
  finish(): boolean;
}

/** Takes either alphabet, line breaks, and padding that is missing or stands in the middle. */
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

/** What a hex reader holds between characters, if not the value of a first digit. */
const enum Held {
  Nothing = -1,
  Backslash = -2,
}

const LOWER_X = "x".charCodeAt(0);

/** Takes either case, and a separator or a `0x` or `\x` prefix before any byte. Only a line break may split one. */
class HexReader implements TextReader {
  badPosition = -1;
  private held: number = Held.Nothing;

  read(text: Buffer, start: number, end: number, target: Buffer): number {
    let { held } = this;
    let at = 0;
    this.badPosition = -1;
    for (let pos = start; pos < end && this.badPosition < 0; pos++) {
      const byte = text[pos];
      const value = HEX_VALUES[byte];
      if (value >= 0 && held >= 0) {
        target[at++] = (held << 4) | value;
        held = Held.Nothing;
      } else if (held === Held.Nothing) {
        if (value >= 0) held = value;
        else if (byte === Char.Backslash) held = Held.Backslash;
        else if (!isSpace(byte) && byte !== Char.Comma && byte !== Char.Colon) this.badPosition = pos;
      } else if (lowerCase(byte) === LOWER_X && (held === 0 || held === Held.Backslash)) {
        held = Held.Nothing;
      } else if (byte !== Char.LineFeed && byte !== Char.Return) {
        this.badPosition = pos;
      }
    }
    this.held = held;
    return at;
  }

  finish(): boolean {
    const isWhole = this.held === Held.Nothing;
    this.held = Held.Nothing;
    return isWhole;
  }
}

export function readerOf(spelling: TextEncoding): TextReader {
  return spelling === "hex" ? new HexReader() : new Base64Reader();
}

/** The bytes that a whole text writes, if it is valid. */
export function tryDecodeText(text: Buffer, spelling: TextEncoding): Buffer | undefined {
  const reader = readerOf(spelling);
  const target = Buffer.allocUnsafe(text.length + 1);
  const length = reader.read(text, 0, text.length, target);
  return reader.badPosition < 0 && reader.finish() ? target.subarray(0, length) : undefined;
}

/** Turns a payload in this encoding into its bytes. */
export function decodeText(encoding: Options["encoding"]): Transcoder {
  if (encoding === "binary") return UNCHANGED;
  const reader = readerOf(encoding);
  let offset = 0;
  const refuse = (detail: string, at: number): ProtoshiftError =>
    new ProtoshiftError("INVALID_REQUEST", `The payload is not ${encoding}: ${detail}.`, { offset: at });
  return chain(new ToUtf8("INVALID_REQUEST"), {
    push(text) {
      const target = Buffer.allocUnsafe(text.length + 1);
      const length = reader.read(text, 0, text.length, target);
      const bad = reader.badPosition;
      if (bad >= 0) {
        throw refuse(`${JSON.stringify(String.fromCharCode(text[bad]))} does not belong here`, offset + bad);
      }
      offset += text.length;
      return target.subarray(0, length);
    },
    end() {
      if (!reader.finish()) throw refuse("it ends in the middle of a byte", offset);
      return NO_BYTES;
    },
  });
}

/** Turns bytes into this encoding. */
export function encodeText(encoding: Options["encoding"]): Transcoder {
  if (encoding === "binary") return UNCHANGED;
  const groupBytes = encoding === "base64" ? 3 : 1;
  let rest = NO_BYTES;
  return {
    push(chunk) {
      const bytes = rest.length === 0 ? chunk : Buffer.concat([rest, chunk]);
      const whole = bytes.length - (bytes.length % groupBytes);
      rest = Buffer.from(bytes.subarray(whole));
      return Buffer.from(bytes.toString(encoding, 0, whole), "latin1");
    },
    end: () => Buffer.from(rest.toString(encoding), "latin1"),
  };
}
