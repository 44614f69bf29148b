/** Spreads a payload of many records over the pool, keeping their order, their numbers and the first error. */
import { withinUsualMemory } from "../codec/index.js";
import { KiB, MiB } from "../common/limits.js";
import { RecordBatch } from "../common/record-batch.js";
import { allocateShared, received } from "../common/shared-memory.js";
import type { Chunks } from "../common/transcoder.js";
import { Conversion } from "../convert/conversion.js";
import type { Direction } from "../convert/directions.js";
import { batchesOf, type MemoryLease, type Pipeline, Turns } from "../convert/pipeline.js";
import type { Splitter } from "../payload/framings/splitter.js";
import { BatchConverter, type Progress } from "./batch-converter.js";
import { isLight, isTooHeavy, lightConverterOf } from "./light-work.js";
import { unpackError } from "./messages.js";
import type { Pool } from "./pool.js";
import { PooledConversion } from "./pooled-conversion.js";
import type { Target } from "./shared-schema.js";

/** A payload that is shorter than this is done before a thread would have started. */
const SPREAD_BYTES = 2 * MiB;

/** A job costs a fifth of a millisecond, so batches are joined until it has this much. */
const JOB_BYTES = 512 * KiB;
const JOB_RECORDS = 32_768;

/** When the next records take longer than this to come, those before them are finished without them. */
const PATIENCE_MILLISECONDS = 50;

/** The shared memory of one job, which is used again and again. Only the pages that are touched cost anything. */
class Workspace {
  /** About how much that is. */
  static readonly USED_BYTES = 2 * MiB;
  readonly batch = new RecordBatch(allocateShared(2 * JOB_BYTES));
  readonly target = allocateShared(8 * MiB);
  /** The number, in the payload, of the batch's first record. */
  firstRecord = 0;
}

const spareWorkspaces: Workspace[] = [];
let lastStream = 0;

/** It serves one payload. */
export class Spreader {
  private readonly stream = ++lastStream;
  private readonly pooled: PooledConversion;
  private readonly light: Pipeline;
  private readonly turns = new Turns();
  private readonly jobs: { workspace: Workspace; progress: Promise<Progress> }[] = [];
  /** The most jobs that are under way, or done and waiting for an earlier one. */
  private readonly window: number;
  /** Converts jobs on this thread while the pool is busy, or has not started yet. */
  private readonly helper: BatchConverter | undefined;
  private hasPoolStarted = false;
  /** The records that wait for more to join them. */
  private gathering: Workspace | undefined;

  constructor(
    private readonly pool: Pool,
    private readonly direction: Direction,
    target: Target,
    private readonly conversion: Conversion,
    private readonly memory: MemoryLease,
    private readonly signal?: AbortSignal,
  ) {
    this.pooled = new PooledConversion(direction, target, conversion);
    this.light = direction.pipeline(conversion.through(lightConverterOf(target.converter)));
    this.window = pool.isHelped ? 3 * pool.capacity : pool.capacity;
    if (!pool.isHelped) return;
    this.helper = new BatchConverter(direction, new Conversion(target.converter, conversion.isNdjson));
    pool.run("check", this.pooled.ticket).then(
      () => {
        this.hasPoolStarted = true;
      },
      () => undefined,
    );
  }

  async *convert(splitter: Splitter, chunks: Chunks): AsyncGenerator<Buffer> {
    const { pool, jobs, conversion } = this;
    let [records, bytes] = [0, 0];
    const batches = batchesOf(splitter, chunks, this.memory);
    for (;;) {
      const arriving = batches.next();
      if ((jobs.length > 0 || this.gathering) && (await isLate(arriving))) yield* this.finishAll();
      const { value: batch, done } = await arriving;
      if (done) break;
      if ("error" in batch) {
        yield* this.finishAll();
        throw batch.error;
      }
      const firstRecord = records;
      records += batch.count;
      bytes += batch.data.length;
      // When others keep the pool busy, a light batch does not queue behind them.
      const staysHere = bytes <= SPREAD_BYTES || pool.jobCount - jobs.length >= pool.capacity;
      if (staysHere && isLight(batch.data.length, this.direction, conversion.converter)) {
        yield* this.finishAll();
        yield* this.convertHere(batch);
      }
      const next = Math.max(firstRecord, conversion.summary.records);
      if (next < records) this.gather(batch, next - firstRecord, next);
      if (this.helper) await this.turns.share();
      while (jobs.length >= this.window) yield* this.finishOldest();
    }
    yield* this.finishAll();
  }

  /** It stops before a record that turns out heavy. */
  private async *convertHere(batch: RecordBatch): AsyncGenerator<Buffer> {
    const { light, conversion } = this;
    const steps = light.convert(batch)[Symbol.iterator]();
    let done = conversion.summary.records;
    try {
      for (
        let step = withinUsualMemory(() => steps.next());
        !step.done;
        step = withinUsualMemory(() => steps.next())
      ) {
        done = conversion.summary.records;
        if (step.value instanceof Promise) await step.value;
        else yield step.value;
        await this.turns.share();
      }
    } catch (error) {
      if (!isTooHeavy(error, conversion.converter, light.conversion.converter)) throw error;
      conversion.summary.records = done;
    }
  }

  /** Adds the batch's records from the index `first` on, whose number in the payload is `firstRecord`. */
  private gather(batch: RecordBatch, first: number, firstRecord: number): void {
    if (this.gathering === undefined) {
      this.memory.take(Workspace.USED_BYTES);
      this.gathering = Object.assign(spareWorkspaces.pop() ?? new Workspace(), { firstRecord });
    }
    const joined = this.gathering.batch;
    joined.append(batch, first);
    if (joined.data.length >= JOB_BYTES || joined.count >= JOB_RECORDS) this.sendGathered();
  }

  private sendGathered(): void {
    const workspace = this.gathering;
    if (workspace === undefined) return;
    this.gathering = undefined;
    const progress = this.send(workspace, workspace.firstRecord);
    // Its error is thrown when its turn comes, if no earlier one has ended the payload.
    progress.catch(() => undefined);
    this.jobs.push({ workspace, progress });
  }

  private send({ batch, target, firstRecord: origin }: Workspace, firstRecord: number): Promise<Progress> {
    const { helper, pool } = this;
    if (helper && (!this.hasPoolStarted || pool.jobCount >= pool.capacity))
      return helper.convert(RecordBatch.unpack(batch.pack(firstRecord - origin)), firstRecord, target);
    const job = { stream: this.stream, batch: batch.pack(firstRecord - origin), firstRecord, target };
    // An ordinary batch is done sooner than its thread could be replaced.
    const signal = batch.data.length > 2 * JOB_BYTES ? this.signal : undefined;
    return this.pooled.run((ticket) => pool.run("convertBatch", { ...ticket, ...job }, signal));
  }

  private async *finishAll(): AsyncGenerator<Buffer> {
    this.sendGathered();
    while (this.jobs.length > 0) yield* this.finishOldest();
  }

  private async *finishOldest(): AsyncGenerator<Buffer> {
    const { conversion, jobs } = this;
    const [{ workspace, progress }] = jobs;
    for (let pending = progress; ; pending = this.send(workspace, conversion.summary.records)) {
      const { length, overflow, summary, error } = await pending;
      if (length > 0) yield workspace.target.subarray(0, length);
      if (overflow) yield received(overflow);
      conversion.addProgress(summary);
      if (error) throw unpackError(error);
      if (summary.records === workspace.firstRecord + workspace.batch.count) break;
    }
    jobs.shift();
    this.memory.give(Workspace.USED_BYTES);
    workspace.batch.clear();
    if (spareWorkspaces.length <= this.window) spareWorkspaces.push(workspace);
  }
}

function isLate(arriving: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, PATIENCE_MILLISECONDS, true);
    void arriving.then(() => {
      clearTimeout(timer);
      resolve(false);
    });
  });
}
