import type { Frame } from "../../codec/records.js";
import { Char, isSpace, Word } from "../../common/chars.js";
import { describeLimit, type Limits } from "../../common/limits.js";
import { NO_BYTES } from "../../common/transcoder.js";
import { readerOf, type TextEncoding, type TextReader } from "../encodings/text-encoding.js";
import { Splitter } from "./splitter.js";

/** The most characters that encode one byte: `0x08, `. */
export const MAX_CHARACTERS_PER_BYTE = 6;

export abstract class LineSplitter<Item> extends Splitter<Item> {
  /** How much of the record at hand has been searched for its end. */
  protected searched = 0;

  /** The end of the line at `start`: its line feed, or the end of a stream that lacks the last. Else -1. */
  protected findLineEnd(longest: number, limit: "messageBytes" | "jsonBytes"): number {
    const { bytes, start, end } = this;
    if (start === end) return -1;
    // A line feed after the data keeps the search out of what an earlier chunk left there.
    if (end < bytes.length) bytes[end] = Char.LineFeed;
    const found = bytes.indexOf(Char.LineFeed, start + this.searched);
    const lineEnd = found < 0 ? end : found;
    if (lineEnd - start > longest + 1) throw this.broken("LIMIT_EXCEEDED", describeLimit(limit, this.limits));
    const isWhole = lineEnd < end || this.hasEnded;
    this.searched = isWhole ? 0 : end - start;
    return isWhole ? lineEnd : -1;
  }
}

/** One base64 or hex record a line. An empty line is an empty message, and `null` is a null record. */
export class EncodedLineSplitter extends LineSplitter<Frame> {
  private readonly reader: TextReader;
  private message = NO_BYTES;

  constructor(
    limits: Limits,
    private readonly spelling: TextEncoding,
  ) {
    super(limits);
    this.reader = readerOf(spelling);
  }

  override get heldBytes(): number {
    return this.bytes.length + this.message.length;
  }

  next(): Frame | undefined {
    let to = this.findLineEnd(MAX_CHARACTERS_PER_BYTE * this.limits.messageBytes, "messageBytes");
    if (to < 0) return undefined;
    const { bytes, reader } = this;
    let from = this.start;
    this.start = Math.min(to + 1, this.end);
    this.count++;
    while (from < to && isSpace(bytes[from])) from++;
    while (from < to && isSpace(bytes[to - 1])) to--;
    if (to - from === 4 && bytes.readInt32LE(from) === Word.Null) return null;

    if (this.message.length <= to - from) this.message = Buffer.allocUnsafeSlow(to - from + 1024);
    const length = reader.read(bytes, from, to, this.message);
    const isValid = reader.finish() && reader.badPosition < 0;
    return isValid
      ? new Uint8Array(this.message.buffer, 0, length)
      : `The line is not valid ${this.spelling}.`;
  }
}
