/** Cuts a payload into batches. */

import { ByteBuffer } from "../common/byte-buffer.js";
import { MiB } from "../common/limits.js";
import { holderOf } from "../common/memory-lease.js";
import { Records } from "../common/records.js";
import type { Seekable } from "../common/seekable.js";
import { allocateShared } from "../common/shared-memory.js";
import { bytesOf, type Table } from "../common/table.js";
import type { Splitter } from "../payload/framings/splitter.js";
import type { TableFormat } from "../rows/tables/table-format.js";
import { TableInput, withLongStart } from "../rows/tables/table-input.js";
import type { MessageConverter } from "../target/converter.js";
import { isTable } from "./job.js";
import type { Task } from "./pass.js";
import type { Runner } from "./runner.js";

/** Records that are converted together, and the memory for their result. */
export class Batch {
  /** The number, in the payload, of its first record. */
  firstRecord = 0;
  /** The rows of a table, in place of `records`. */
  table: Table | undefined = undefined;

  constructor(
    readonly records = new Records(),
    readonly output = new ByteBuffer(),
  ) {}

  /** The number of the first record after it. */
  get end(): number {
    return this.firstRecord + (this.table?.length ?? this.records.count);
  }

  /** About how much input it is. */
  get bytes(): number {
    return this.table ? bytesOf(this.table.vectors) : this.records.data.length;
  }
}

/** The first records of JSON or CSV, which settle a table's columns. Which they are must not depend on the chunks. */
class FirstRecords extends Records {
  private recordBytes = 0;

  override get isFull(): boolean {
    return this.count >= 10_000 || this.recordBytes >= 4 * MiB;
  }

  override addBounds(start: number, end: number): void {
    this.recordBytes += end - start;
    super.addBounds(start, end);
  }
}

/** The batch for the first records, if the job infers columns from them. */
export function firstBatchOf({ job, layout }: Task): Batch | undefined {
  return job.column !== "" && isTable(job.format) && !layout ? new Batch(new FirstRecords()) : undefined;
}

/** A table's rows, in slices. `onHold` is told how much memory reading them takes. */
export function slicesOf(
  { limits, options, hasPlan }: MessageConverter,
  format: TableFormat,
  file: Seekable,
  onHold?: (bytes: number) => void,
): Iterable<Table> {
  const slices = new TableInput(file, limits, options.timeUnit === "nanoseconds" ? 9 : 6, onHold).read(
    format,
  );
  // Without a named message, the first cell that can be read decides the columns.
  return hasPlan ? slices : withLongStart(slices);
}

/** Yields batches. `undefined` means "flush": finish all earlier batches, because the input paused, ended or is about to fail. */
export type Batches = AsyncGenerator<Batch | undefined>;

/** A payload that is shorter than this is done before a thread would have started. */
const LONG_STREAM_BYTES = 2 * MiB;

/** When the next records take longer than this to come, those before them are finished without them. */
const PAUSE_MILLISECONDS = 50;

/** A batch of a long stream. It is large, since a job costs a fifth of a millisecond, and other threads can reach it. */
export class SharedBatch extends Batch {
  /** About how much of its memory is touched. The rest costs nothing. */
  static readonly USED_BYTES = 2 * MiB;

  constructor() {
    super(new Records(allocateShared(MiB)), new ByteBuffer(allocateShared(8 * MiB)));
  }
}

/** Kept for the next stream, since the first touch of each page costs more than filling it. */
const spareBatches: Batch[] = [];

/** Keeps a batch's memory for another stream. Its result must have been used. */
export function keepForNextStream(batch: Batch, runner: Runner): void {
  batch.table = undefined;
  if (batch instanceof SharedBatch && spareBatches.length <= runner.batchesAhead) spareBatches.push(batch);
}

/** An empty batch, for a payload of which so many bytes have come. */
function nextBatch(first: Batch, firstRecord: number, bytes: number, runner: Runner): Batch {
  const isLong = runner.batchesAhead > 0 && bytes > LONG_STREAM_BYTES;
  const batch = isLong ? (spareBatches.pop() ?? new SharedBatch()) : first;
  batch.records.clear();
  batch.firstRecord = firstRecord;
  return batch;
}

export async function* batchesOfTable(
  converter: MessageConverter,
  format: TableFormat,
  file: Seekable,
  runner: Runner,
): Batches {
  const hold = holderOf(runner.memory);
  const first = new Batch();
  let [rows, bytes] = [0, 0];
  try {
    for (const table of slicesOf(converter, format, file, hold)) {
      const batch = nextBatch(first, rows, bytes, runner);
      batch.table = table;
      rows = batch.end;
      bytes += batch.bytes;
      yield batch;
    }
  } catch (error) {
    // The rows before the damage may have an earlier error.
    yield undefined;
    throw error;
  }
  yield undefined;
  hold(0);
}

export async function* batchesOf(
  task: Task,
  splitter: Splitter,
  chunks: AsyncIterable<Buffer>,
  runner: Runner,
): Batches {
  const hold = holderOf(runner.memory);
  // A table's batches should be large, so they are not handed over just because a chunk has ended.
  const waitsUntilFull = isTable(task.job.format);
  const [inferring, first] = [firstBatchOf(task), new Batch()];
  let batch = inferring ?? first;
  let bytes = 0;

  function* handOver(): Generator<Batch> {
    const { end, records } = batch;
    if (records.count > 0) yield batch;
    else if (batch !== first) return;
    batch = nextBatch(first, end, bytes, runner);
  }
  function* flush(): Generator<Batch | undefined> {
    yield* handOver();
    yield undefined;
  }
  function* split(): Generator<Batch> {
    hold(splitter.heldBytes);
    while (splitter.fill(batch.records)) yield* handOver();
    if (batch === first && !waitsUntilFull) yield* handOver();
  }

  try {
    for (const iterator = chunks[Symbol.asyncIterator](); ; ) {
      const arriving = iterator.next();
      if (batch !== inferring && (batch !== first || waitsUntilFull) && (await isLate(arriving)))
        yield* flush();
      const { done, value: chunk } = await arriving;
      if (done) break;
      bytes += chunk.length;
      splitter.push(chunk);
      yield* split();
    }
    splitter.finish();
    yield* split();
  } catch (error) {
    // The records before a break may have an earlier error.
    yield* flush();
    throw error;
  }
  // Even a payload without records gives a piece of the result, which shows a table's columns.
  if (batch.end === 0) yield batch;
  yield* flush();
  hold(0);
}

function isLate(arriving: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, PAUSE_MILLISECONDS, true);
    const onArrival = (): void => {
      clearTimeout(timer);
      resolve(false);
    };
    arriving.then(onArrival, onArrival);
  });
}
