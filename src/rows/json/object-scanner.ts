/** Finds where an object ends among JSON values that follow each other, on one line or on many. */
import { Char, isSpace } from "../../common/chars.js";

export const enum Found {
  /** More must arrive. */
  Nothing = -1,
  /** It is a bad line of NDJSON, which the next line does not continue. */
  BadLine = -2,
  CutShort = -3,
}

/** It keeps its place, so a value that arrives in many chunks is scanned once. */
export class ObjectScanner {
  /** How much of the object at hand has been scanned. */
  scanned = 0;
  /** Whether the last object that it found had a line to itself. */
  wasOneLine = true;
  private depth = 0;
  private isInString = false;
  private previous = 0;
  private lines = 0;
  /** Every line after the first has started with a brace, as in NDJSON. */
  private isLikeLines = true;
  /** Something follows its end on the same line, which makes that line one bad record. */
  private isSpoilt = false;

  /** The end of the object that starts at `start`. */
  find(bytes: Buffer, start: number, end: number, hasEnded: boolean): number {
    let pos = start + this.scanned;
    for (; pos < end; pos++) {
      const byte = bytes[pos];
      if (byte === Char.LineFeed) {
        if (this.depth <= 0) return this.found(pos, true);
        if (this.isInString && this.isLikeLines) return this.found(Found.BadLine);
        this.isInString = false;
        this.lines++;
        continue;
      }
      if (this.isInString) {
        if (byte === Char.Backslash) pos++;
        else if (byte === Char.Quote) this.isInString = false;
        continue;
      }
      if (bytes[pos - 1] === Char.LineFeed && pos > start && byte !== Char.Return) {
        // A brace in the first column, where no value is due, starts the next record.
        const isValueDue =
          this.previous === Char.Colon || this.previous === Char.Comma || this.previous === Char.OpenBracket;
        if (byte === Char.OpenBrace && !isValueDue) return this.found(this.isLikeLines ? Found.BadLine : pos);
        this.isLikeLines &&= byte === Char.OpenBrace;
      }
      if (isSpace(byte) || this.isSpoilt) continue;
      if (this.depth <= 0 && pos > start) {
        if (byte === Char.OpenBrace) return this.found(pos);
        this.isSpoilt = true;
      } else if (byte === Char.Quote) this.isInString = true;
      else if (byte === Char.OpenBrace || byte === Char.OpenBracket) this.depth++;
      else if (byte === Char.CloseBrace || byte === Char.CloseBracket) this.depth--;
      this.previous = byte;
    }
    this.scanned = pos - start;
    if (!hasEnded) return Found.Nothing;
    return this.found(this.depth <= 0 ? end : this.isLikeLines ? Found.BadLine : Found.CutShort, true);
  }

  private found(result: number, endsLine = false): number {
    this.wasOneLine = endsLine && this.lines === 0;
    [this.scanned, this.depth, this.lines] = [0, 0, 0];
    [this.isInString, this.isLikeLines, this.isSpoilt] = [false, true, false];
    return result;
  }
}
