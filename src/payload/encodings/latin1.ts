/** Text whose characters are bytes, as HAR files and JavaScript's `atob` hold binary data. */
import { StringDecoder } from "node:string_decoder";
import { NO_BYTES } from "../../common/byte-buffer.js";
import type { Transcoder } from "../../common/transcoder.js";
import { type Encoding, notEncodedAs } from "./encoding.js";

const NAME = "Latin-1 text";
const NO_BYTE = /[^\0-\xff]/;

function decoder(): Transcoder {
  const utf8 = new StringDecoder();
  let offset = 0;
  const bytesOf = (characters: string): Buffer => {
    const bad = characters.search(NO_BYTE);
    if (bad >= 0)
      throw notEncodedAs(
        NAME,
        "a character is past U+00FF",
        offset + Buffer.byteLength(characters.slice(0, bad)),
      );
    offset += Buffer.byteLength(characters);
    return Buffer.from(characters, "latin1");
  };
  return { push: (chunk) => bytesOf(utf8.write(chunk)), end: () => bytesOf(utf8.end()) };
}

export const LATIN1: Encoding = {
  name: NAME,
  about:
    "UTF-8 in which each character, up to U+00FF, stands for one byte: the content of a string in a HAR file, or from `atob`",
  tryDecode(text) {
    const characters = text.toString();
    return NO_BYTE.test(characters) ? undefined : Buffer.from(characters, "latin1");
  },
  decoder,
  encoder: () => ({ push: (chunk) => Buffer.from(chunk.toString("latin1")), end: () => NO_BYTES }),
  // Any text is valid, so nothing speaks for this reading.
  isOneValue: () => false,
};
