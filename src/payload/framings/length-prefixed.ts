import type { Limits } from "../../common/limits.js";
import { Splitter } from "./splitter.js";

/** The base of the framings in which each record follows its length. */
export abstract class LengthPrefixedSplitter extends Splitter {
  constructor(
    limits: Limits,
    protected readonly maxRecordBytes: number,
  ) {
    super(limits);
  }

  /** Whether the record has arrived. Its declared length is checked first, so nothing is ever held for it. */
  protected hasBody(bodyStart: number, length: number, suffixBytes = 0): boolean {
    if (length > this.maxRecordBytes)
      throw this.tooLong("messageBytes", `A record declares ${length} bytes.`);
    if (bodyStart + length + suffixBytes <= this.end) return true;
    if (!this.hasEnded) return false;
    throw this.broken(
      "MALFORMED_PROTOBUF",
      `The stream ends after ${this.end - bodyStart} of a record's ${length + suffixBytes} bytes.`,
    );
  }

  protected waitForHeader(): false {
    if (this.hasEnded && this.start < this.end) {
      throw this.broken("MALFORMED_PROTOBUF", "The stream ends inside a record's length.");
    }
    return false;
  }
}
