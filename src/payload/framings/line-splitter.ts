import { Char } from "../../common/chars.js";
import type { LimitName } from "../../common/limits.js";
import { Splitter } from "./splitter.js";

/** The base of the splitters that look for line ends. */
export abstract class LineSplitter extends Splitter {
  /** How much of the record at hand has been searched for its end. */
  protected searched = 0;

  /** The end of the line at `start`: its line feed, or the end of a stream that lacks the last. Else -1. */
  protected findLineEnd(maxBytes: number, limit: LimitName): number {
    const { bytes, start, end } = this;
    if (start === end) return -1;
    // A line feed after the data keeps the search out of what an earlier chunk left there.
    if (end < bytes.length) bytes[end] = Char.LineFeed;
    const found = bytes.indexOf(Char.LineFeed, start + this.searched);
    const lineEnd = found < 0 ? end : found;
    if (lineEnd - start > maxBytes + 1) throw this.tooLong(limit);
    const isWhole = lineEnd < end || this.hasEnded;
    this.searched = isWhole ? 0 : end - start;
    return isWhole ? lineEnd : -1;
  }
}
