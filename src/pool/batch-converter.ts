import type { RecordBatch } from "../common/record-batch.js";
import { copyInto, shared } from "../common/shared-memory.js";
import { type Conversion, Summary, type SummaryData } from "../convert/conversion.js";
import type { Direction } from "../convert/directions.js";
import type { Pipeline } from "../convert/pipeline.js";
import { type PackedError, packError } from "./messages.js";

/** How far a batch got. */
export interface Progress {
  /** How much of the target is filled, and what came after that but did not fit. */
  length: number;
  overflow?: Uint8Array;
  /** Of this batch alone, but `records` is the number of the next record in the payload. */
  summary: SummaryData;
  /** The output holds the records before it. */
  error?: PackedError;
}

/** Converts batches of one payload that need not follow each other. */
export class BatchConverter {
  private readonly pipeline: Pipeline;

  constructor(
    direction: Direction,
    private readonly conversion: Conversion,
  ) {
    this.pipeline = direction.pipeline(conversion);
  }

  /** It stops early once the target is full, since small records can give large results. */
  async convert(batch: RecordBatch, firstRecord: number, target: Buffer): Promise<Progress> {
    const { summary } = this.conversion;
    Object.assign(summary, new Summary(), { records: firstRecord });
    let length = 0;
    let overflow: Uint8Array | undefined;
    try {
      for (const step of this.pipeline.convert(batch)) {
        if (step instanceof Promise) {
          await step;
        } else if (length + step.length <= target.length) {
          copyInto(target, length, step);
          length += step.length;
        } else {
          overflow = shared(step);
          break;
        }
      }
      return { length, overflow, summary: { ...summary } };
    } catch (error) {
      return { length, overflow, summary: { ...summary }, error: packError(error) };
    }
  }
}
