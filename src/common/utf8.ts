import { TextDecoder } from "node:util";
import { NO_BYTES } from "./byte-buffer.js";
import { type ErrorCode, ProtoshiftError } from "./errors.js";
import { type Transcoder, transcodeLast } from "./transcoder.js";

/** Enough to tell every encoding by its mark or, since the text starts in ASCII, by its zeros. */
const TELLING_BYTES = 4;

/** U+FFFD, which a UTF-8 decoder leaves where it has lost bytes. */
export const REPLACEMENT = Buffer.from("\ufffd");

const UTF8_MARK = Buffer.from([0xef, 0xbb, 0xbf]);

/** The encoding of text that is not UTF-8. */
export function wideEncodingOf(head: Uint8Array): "utf-16le" | "utf-16be" | "utf-32" | undefined {
  const [first, second, third, fourth] = head;
  if (second === 0 && third === 0 && fourth === 0) return first === 0 ? undefined : "utf-32";
  if (first === 0 && second === 0) return fourth > 0 ? "utf-32" : undefined;
  if (first === 0xff && second === 0xfe) return third === 0 && fourth === 0 ? "utf-32" : "utf-16le";
  if (first === 0xfe && second === 0xff) return "utf-16be";
  if (first === 0 && second > 0) return "utf-16be";
  return second === 0 ? "utf-16le" : undefined;
}

function startsAsAscii(text: Uint8Array): boolean {
  return text[0] > 0 && text[0] < 0x80 && text[1] > 0;
}

/** Turns text into UTF-8 without a byte-order mark. Anything but UTF-16 passes, for its reader to check. */
export class ToUtf8 implements Transcoder {
  /** The first bytes, until there are enough to tell. */
  private head: Buffer | undefined = NO_BYTES;
  private decoder: TextDecoder | undefined;

  /** `code` is that of the error for text that cannot be read. */
  constructor(private readonly code: ErrorCode) {}

  push(chunk: Buffer): Buffer {
    if (this.head === undefined) return this.convert(chunk, true);
    const head = this.head.length === 0 ? chunk : Buffer.concat([this.head, chunk]);
    if (head.length >= TELLING_BYTES || startsAsAscii(head)) return this.convert(this.begin(head), true);
    this.head = Buffer.from(head);
    return NO_BYTES;
  }

  end(): Buffer {
    return this.convert(this.head ? this.begin(this.head) : NO_BYTES, false);
  }

  private begin(head: Buffer): Buffer {
    this.head = undefined;
    const encoding = wideEncodingOf(head);
    if (encoding === "utf-32") throw this.refuse("The text is UTF-32.");
    if (encoding !== undefined) this.decoder = new TextDecoder(encoding, { fatal: true });
    return head[0] === UTF8_MARK[0] && UTF8_MARK.equals(head.subarray(0, 3)) ? head.subarray(3) : head;
  }

  private convert(chunk: Buffer, stream: boolean): Buffer {
    if (this.decoder === undefined) return chunk;
    try {
      return Buffer.from(this.decoder.decode(chunk, { stream }));
    } catch {
      throw this.refuse("The text starts like UTF-16, but is neither valid UTF-16 nor UTF-8.");
    }
  }

  private refuse(detail: string): ProtoshiftError {
    return new ProtoshiftError(this.code, detail, { hint: "Save it as UTF-8." });
  }
}

/** A whole text as UTF-8 without a byte-order mark. */
export function toUtf8(text: Buffer, code: ErrorCode): Buffer {
  return startsAsAscii(text) ? text : transcodeLast(new ToUtf8(code), text);
}
