import { NO_BYTES } from "../../common/byte-buffer.js";
import { ProtoshiftError } from "../../common/errors.js";
import type { Limits } from "../../common/limits.js";
import type { Records } from "../../common/records.js";
import type { Framing } from "./framing.js";
import { Splitter } from "./splitter.js";

class SeparatedSplitter extends Splitter {
  /** How much of the record at hand has been searched for its end. */
  private searched = 0;

  constructor(
    limits: Limits,
    private readonly maxRecordBytes: number,
    private readonly separator: Buffer,
  ) {
    super(limits);
  }

  protected takeNext(records: Records): boolean {
    const { start, end, separator } = this;
    const length = this.bytes.subarray(start, end).indexOf(separator, this.searched);
    this.searched = length < 0 ? Math.max(0, end - start - separator.length) : 0;
    if (Math.max(length, this.searched) > this.maxRecordBytes) throw this.tooLong("messageBytes");
    if (length >= 0) return this.take(records, start, start + length, start + length + separator.length);
    if (this.hasEnded && start < end)
      throw this.broken("MALFORMED_PROTOBUF", "The last record is not followed by the separator.");
    return false;
  }
}

function separatedBy(separator: Buffer): Framing {
  return {
    name: "records that are each followed by a separator",
    about:
      "Each record followed by `separator`, as `kcat -P -D` reads them. For encode, a record in which a reader would find it is a bad record, and so is an empty one, which kcat would skip",
    hasMany: true,
    needsSeparator: true,
    recognises: () => false,
    splitter: (limits, maxRecordBytes) => new SeparatedSplitter(limits, maxRecordBytes, separator),
    write(source, start, end, target) {
      target.writeRange(source, start, end);
      target.writeBytes(separator);
    },
    refusalOf(record) {
      if (record.length === 0)
        return new ProtoshiftError("INVALID_VALUE", "The record is empty, and a reader would skip it.");
      // The record's end may also start the separator, which the separator's start then completes.
      const offset = Buffer.concat([record, separator]).indexOf(separator);
      if (offset === record.length) return undefined;
      return new ProtoshiftError(
        "INVALID_VALUE",
        `A reader would find the separator at byte ${offset} of the record.`,
        {
          hint: "Choose a longer separator.",
        },
      );
    },
    withSeparator: separatedBy,
  };
}

export const SEPARATED = separatedBy(NO_BYTES);
