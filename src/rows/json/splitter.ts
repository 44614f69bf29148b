import { Char, isSpace } from "../../common/chars.js";
import { type Limits, MiB } from "../../common/limits.js";
import type { Records } from "../../common/records.js";
import { Splitter } from "../../payload/framings/splitter.js";
import { Found, ObjectScanner } from "./object-scanner.js";

const enum State {
  Undecided,
  Lines,
  /** As lines, but an object may take several, or share one. */
  Values,
  FirstElement,
  LaterElement,
  AfterArray,
}

const LONG_LINE_BYTES = MiB;

/** The bytes that matter to where an element ends, outside a string. */
const STRUCTURE = Uint8Array.from({ length: 256 }, (_, byte) =>
  Number('"[]{},'.includes(String.fromCharCode(byte))),
);

/**
 * JSON values that follow each other, or the elements of one array. It finds only where they end; the codec checks them.
 * If the text is declared to be NDJSON, each line is a value. Otherwise text that starts with a bracket is an array.
 */
export class JsonSplitter extends Splitter {
  private state: State;
  /** How much of the line at hand has been searched for its end. */
  private searched = 0;
  /** How much of the value at hand `findElementEnd` has scanned, and where in it that is. */
  private scanned = 0;
  private depth = 0;
  private isInString = false;
  private readonly objects = new ObjectScanner();
  /** Objects are scanned once any has not had a line to itself. Until then, most lines are taken as they are. */
  private scansAll = false;

  constructor(limits: Limits, takes: "array or lines" | "lines") {
    super(limits);
    this.state = takes === "lines" ? State.Lines : State.Undecided;
  }

  protected takeNext(records: Records): boolean {
    if (this.searched + this.scanned + this.objects.scanned === 0)
      while (this.start < this.end && isSpace(this.bytes[this.start])) this.start++;
    if (this.start === this.end) {
      if (this.hasEnded && (this.state === State.FirstElement || this.state === State.LaterElement)) {
        throw this.cutShort();
      }
      return false;
    }
    switch (this.state) {
      case State.Lines:
        return this.takeLine(records);
      case State.Values:
        return this.takeValue(records);
      case State.Undecided:
        this.state = this.bytes[this.start] === Char.OpenBracket ? State.FirstElement : State.Values;
        if (this.state === State.FirstElement) this.start++;
        return true;
      case State.AfterArray: {
        const error = this.broken("MALFORMED_JSON", "There is more text after the array.");
        error.facts.hint =
          "If each line is a record, declare the input to be NDJSON (application/x-ndjson, or ndjson).";
        throw error;
      }
      default:
        return this.takeElement(records);
    }
  }

  private takeValue(records: Records): boolean {
    const { bytes, start, objects } = this;
    if (bytes[start] !== Char.OpenBrace) return this.takeLine(records);
    if (!this.scansAll && this.count > 0 && objects.scanned === 0) {
      const lineEnd = this.findLineEnd();
      const last = lineEnd - (bytes[lineEnd - 1] === Char.Return ? 2 : 1);
      if (lineEnd >= 0 && bytes[last] === Char.CloseBrace) return this.takeLine(records, lineEnd);
      if (lineEnd < 0 && this.searched <= LONG_LINE_BYTES) return false;
      this.searched = 0;
    }
    const to = objects.find(bytes, start, this.end, this.hasEnded);
    if ((to < 0 ? this.end : to) - start > this.limits.jsonBytes + 1) throw this.tooLong("jsonBytes");
    if (to === Found.Nothing) return false;
    if (to === Found.CutShort) throw this.cutShort();
    if (to === Found.BadLine) this.state = State.Lines;
    this.scansAll ||= !objects.wasOneLine;
    return to === Found.BadLine || this.take(records, start, to, to);
  }

  private takeLine(records: Records, to = this.findLineEnd()): boolean {
    // A long line may turn out to be the last. It is scanned as it arrives, so that the thread is not held up at its end.
    if (to < 0 && this.searched > LONG_LINE_BYTES) this.findElementEnd();
    if (to < 0) return false;
    // A last line that lacks its line feed and stops inside a value was cut short, which no mode forgives.
    if (to === this.end && this.findElementEnd() < 0 && (this.depth > 0 || this.isInString))
      throw this.cutShort();
    this.scanned = 0;
    this.depth = 0;
    this.isInString = false;
    return this.take(records, this.start, to, Math.min(to + 1, this.end));
  }

  /** The end of the line at `start`: its line feed, or the end of a stream that lacks the last. Else -1. */
  private findLineEnd(): number {
    const { bytes, start, end } = this;
    // A line feed after the data keeps the search out of what an earlier chunk left there.
    if (end < bytes.length) bytes[end] = Char.LineFeed;
    const found = bytes.indexOf(Char.LineFeed, start + this.searched);
    const lineEnd = found < 0 ? end : found;
    if (lineEnd - start > this.limits.jsonBytes + 1) throw this.tooLong("jsonBytes");
    const isWhole = lineEnd < end || this.hasEnded;
    this.searched = isWhole ? 0 : end - start;
    return isWhole ? lineEnd : -1;
  }

  private takeElement(records: Records): boolean {
    const { bytes, start } = this;
    const to = this.findElementEnd();
    if ((to < 0 ? this.end : to) - start > this.limits.jsonBytes) throw this.tooLong("jsonBytes");
    if (to < 0 && this.hasEnded) throw this.cutShort();
    if (to < 0) return false;
    this.scanned = 0;
    const isEmptyArray = to === start && this.state === State.FirstElement && bytes[to] === Char.CloseBracket;
    if (bytes[to] === Char.CloseBrace || (to === start && !isEmptyArray)) {
      throw this.broken("MALFORMED_JSON", `The array has a stray "${String.fromCharCode(bytes[to])}".`, to);
    }
    this.state = bytes[to] === Char.Comma ? State.LaterElement : State.AfterArray;
    if (!isEmptyArray) return this.take(records, start, to, to + 1);
    this.start++;
    return true;
  }

  /** The comma or closing bracket after the value at `start`, or -1 if it has not arrived. */
  private findElementEnd(): number {
    const { bytes, start, end } = this;
    let { depth, isInString } = this;
    let pos = start + this.scanned;
    for (; pos < end; pos++) {
      const byte = bytes[pos];
      if (isInString) {
        // Skipping an escaped byte may pass the end. The search then resumes past it too.
        if (byte === Char.Backslash) pos++;
        else if (byte === Char.Quote) isInString = false;
      } else if (STRUCTURE[byte] !== 0) {
        if (byte === Char.Quote) isInString = true;
        else if (byte === Char.OpenBrace || byte === Char.OpenBracket) depth++;
        else if (depth === 0) break;
        else if (byte !== Char.Comma) depth--;
      }
    }
    this.depth = depth;
    this.isInString = isInString;
    this.scanned = pos - start;
    return pos < end ? pos : -1;
  }

  private cutShort(): Error {
    const inside = this.state <= State.Values ? "its last value" : "the array";
    return this.broken("MALFORMED_JSON", `The JSON ends inside ${inside}.`, this.end);
  }
}
