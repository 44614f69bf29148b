import { NO_BYTES } from "../../common/byte-buffer.js";
import { ProtoshiftError } from "../../common/errors.js";
import type { Limits } from "../../common/limits.js";
import type { BadRecord } from "../../common/records.js";
import { chain, type Transcoder } from "../../common/transcoder.js";
import { ToUtf8 } from "../../common/utf8.js";
import type { LayerFormat } from "../stage.js";

/** The most characters that stand for one byte: `0x08, `. */
export const MAX_CHARACTERS_PER_BYTE = 6;

/** A way to write bytes as text. */
export interface Encoding extends LayerFormat {
  /** The bytes that a whole text in UTF-8 stands for, if it is valid. */
  tryDecode(text: Buffer, limits: Limits): Buffer | undefined;
  /** Reads text in UTF-8 or UTF-16 as it arrives, and throws INVALID_REQUEST where it is not valid. */
  decoder(limits: Limits): Transcoder;
  encoder?(): Transcoder;
  /** Whether a line has none of the marks of several values, such as a key and a value, which would be read as one. */
  isOneValue(line: string): boolean;
  /** Why a record's line is refused although `tryDecode` would read it. */
  faultOfLine?(line: Buffer): BadRecord | undefined;
}

/** One that holds nothing back and gives fewer bytes than it takes, and so needs no limits. */
export interface PlainEncoding extends Encoding {
  tryDecode(text: Buffer): Buffer | undefined;
  decoder(): Transcoder;
}

/** Reads encoded text. It does not throw, so that a bad line costs no more than a good one. */
export interface TextReader {
  /** Decodes into `target`, which is at least one byte longer than the text. Returns the count of bytes. */
  read(text: Buffer, start: number, end: number, target: Buffer): number;
  /** Where the last `read` met a character that does not belong, or -1. */
  badPosition: number;
  /** Whether the text may end here. The reader is then ready for another. */
  finish(): boolean;
}

/** An encoding that Node can write, in groups of `groupBytes` bytes. */
export function encodingOf(
  name: "base64" | "hex",
  about: string,
  createReader: () => TextReader,
  groupBytes: number,
): Omit<PlainEncoding, "isOneValue"> {
  return {
    name,
    about,
    tryDecode(text) {
      const reader = createReader();
      const target = Buffer.allocUnsafe(text.length + 1);
      const length = reader.read(text, 0, text.length, target);
      return reader.badPosition < 0 && reader.finish() ? target.subarray(0, length) : undefined;
    },
    decoder: () => chain(new ToUtf8("INVALID_REQUEST"), decoderOf(name, createReader())),
    encoder: () => encoderOf(name, groupBytes),
  };
}

export function notEncodedAs(name: string, reason: string, offset: number): ProtoshiftError {
  return new ProtoshiftError("INVALID_REQUEST", `The payload is not ${name}: ${reason}.`, { offset });
}

function decoderOf(name: string, reader: TextReader): Transcoder {
  let offset = 0;
  return {
    push(text) {
      const target = Buffer.allocUnsafe(text.length + 1);
      const length = reader.read(text, 0, text.length, target);
      const bad = reader.badPosition;
      if (bad >= 0)
        throw notEncodedAs(
          name,
          `${JSON.stringify(String.fromCharCode(text[bad]))} does not belong here`,
          offset + bad,
        );
      offset += text.length;
      return target.subarray(0, length);
    },
    end() {
      if (!reader.finish()) throw notEncodedAs(name, "it ends in the middle of a byte", offset);
      return NO_BYTES;
    },
  };
}

function encoderOf(name: BufferEncoding, groupBytes: number): Transcoder {
  let rest = NO_BYTES;
  return {
    push(chunk) {
      const bytes = rest.length === 0 ? chunk : Buffer.concat([rest, chunk]);
      const whole = bytes.length - (bytes.length % groupBytes);
      rest = whole === bytes.length ? NO_BYTES : Buffer.from(bytes.subarray(whole));
      return Buffer.from(bytes.toString(name, 0, whole), "latin1");
    },
    end: () => Buffer.from(rest.toString(name), "latin1"),
  };
}

/** The bytes that a text stands for, or why it stands for none. It is not thrown, so that a bad line costs little. */
export type BytesOrFault = Buffer | { reason: string; offset: number };
