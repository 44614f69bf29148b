import { type LimitName, type Limits, limitExceeded } from "../../common/limits.js";
import type { RecordBatch } from "../../common/record-batch.js";
import type { Framing } from "./framing.js";
import { Splitter } from "./splitter.js";

export class WholeSplitter extends Splitter {
  constructor(
    limits: Limits,
    private readonly maxBytes: number,
    private readonly limit: LimitName,
  ) {
    super(limits);
  }

  protected takeNext(batch: RecordBatch): boolean {
    if (this.end > this.maxBytes) throw limitExceeded(this.limit, this.limits);
    return this.hasEnded && this.count === 0 && this.take(batch, 0, this.end, this.end);
  }
}

export const NONE: Framing = {
  name: "one message",
  about: "One record",
  hasMany: false,
  recognises: () => true,
  splitter: (limits, maxRecordBytes) => new WholeSplitter(limits, maxRecordBytes, "messageBytes"),
  write: (source, start, end, target) => target.writeRange(source, start, end),
};
