import { type Candidate, identify } from "../advice/identify/identify.js";
import type { Advice } from "../advice/payloads.js";
import { ByteBuffer } from "../common/byte-buffer.js";
import type { ProtoshiftError } from "../common/errors.js";
import type { MaybePromise } from "../common/maybe-promise.js";
import { type MemoryLease, UNCOUNTED } from "../common/memory-lease.js";
import { type Seekable, seekableBytes } from "../common/seekable.js";
import type { Chunks } from "../common/transcoder.js";
import type { Options } from "../options/option-table.js";
import type { Sample } from "../payload/sample.js";
import type { LoadedSchema } from "../target/loaded-schema.js";
import { type Batch, convertBatch } from "./batch.js";
import type { Conversion, Converted } from "./conversion.js";
import { convertPayload } from "./whole.js";

/** Runs each piece of a conversion's work on some thread. The result never depends on which. */
export interface Runner {
  /** Counts the memory that a stream holds. */
  readonly memory: MemoryLease;
  /** How many batches of a long stream may be under way beside the oldest. With 0, each is done as it arrives. */
  readonly batchesAhead: number;
  /** Keeps a table, which cannot be read before its end is there. */
  spool(chunks: Chunks): Promise<Seekable>;
  check(conversion: Conversion): MaybePromise<void>;
  convertPayload(conversion: Conversion, payload: Buffer): MaybePromise<Converted>;
  convertBatch(conversion: Conversion, batch: Batch, from: number): MaybePromise<Converted>;
  advise(conversion: Conversion, error: ProtoshiftError, sample: Sample): MaybePromise<Advice | undefined>;
  /** The messages of a schema, or of a survey, that fit the sample. */
  identify(schema: LoadedSchema, sample: Sample, options: Options): MaybePromise<Candidate[]>;
}

export const THIS_THREAD = {
  memory: UNCOUNTED,
  batchesAhead: 0,
  async spool(chunks) {
    const whole = new ByteBuffer();
    for await (const chunk of chunks) whole.writeBytes(chunk);
    return seekableBytes(whole.written());
  },
  check({ direction, converter }) {
    if (!converter.checked.has(direction)) direction.check(converter);
    converter.checked.add(direction);
  },
  convertPayload,
  convertBatch,
  advise: ({ direction, converter }, error, sample) => direction.advise(converter, error, sample),
  identify: ({ linked, limits }, sample, options) => identify(linked, sample, options, limits),
} satisfies Runner;
