import { adviseOnRecords } from "../advice/columns.js";
import { identify } from "../advice/identify/identify.js";
import type { Identify } from "../advice/messages.js";
import { type Advice, adviseOnJson, adviseOnProtobuf } from "../advice/payloads.js";
import { ByteBuffer } from "../common/byte-buffer.js";
import type { ProtoshiftError } from "../common/errors.js";
import type { MaybePromise } from "../common/maybe-promise.js";
import { type MemoryLease, UNCOUNTED } from "../common/memory-lease.js";
import { type Seekable, seekableBytes } from "../common/seekable.js";
import type { Chunks } from "../common/transcoder.js";
import type { Sample } from "../payload/sample.js";
import type { Batch } from "./batches.js";
import { checkConversion } from "./check.js";
import type { Conversion } from "./job.js";
import { convertBatch } from "./loop.js";
import type { Converted, Task } from "./pass.js";
import { convertPayload } from "./whole.js";

/** Runs each piece of a run's work on some thread. The result never depends on which. */
export interface Runner {
  /** Counts the memory that a stream holds. */
  readonly memory: MemoryLease;
  /** How many batches of a long stream may be under way beside the oldest. With 0, each is done as it arrives. */
  readonly batchesAhead: number;
  /** After a failure the payload is read on, to explain the error, unless it pauses for this long. */
  readonly patienceMilliseconds: number;
  /** Keeps a table, which cannot be read before its end is there. */
  spool(chunks: Chunks): Promise<Seekable>;
  check(conversion: Conversion): MaybePromise<void>;
  /** Undefined if the payload has many records and must be streamed after all, since its result may be huge. */
  convertPayload(task: Task, payload: Buffer | null): MaybePromise<Converted> | undefined;
  convertBatch(task: Task, batch: Batch, from: number): MaybePromise<Converted>;
  advise(task: Task, error: ProtoshiftError, sample: Sample): MaybePromise<Advice | undefined>;
  /** The messages of a schema that fit the sample. Without it, no warning names a message that fits better. */
  identify?: Identify;
}

export const THIS_THREAD = {
  memory: UNCOUNTED,
  batchesAhead: 0,
  patienceMilliseconds: 100,
  async spool(chunks) {
    const whole = new ByteBuffer();
    for await (const chunk of chunks) whole.writeBytes(chunk);
    return seekableBytes(whole.written());
  },
  check: checkConversion,
  convertPayload,
  convertBatch,
  /** What would mend the error of a payload that starts with the sample. */
  advise({ job, converter }, error, sample): Advice | undefined {
    if (job.source === "protobuf") return adviseOnProtobuf(converter, error, sample);
    if (job.column === "") return adviseOnJson(converter, error, sample);
    const lacksColumn = error.code === "COLUMN_MISMATCH" && error.record === undefined;
    return lacksColumn && job.direction === "decode" ? adviseOnRecords(converter, sample) : undefined;
  },
  identify: ({ linked, limits }, sample, options) => identify(linked, sample, options, limits),
} satisfies Runner;
