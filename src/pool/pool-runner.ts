import type { Candidate } from "../advice/messages.js";
import type { Advice } from "../advice/payloads.js";
import { type Allocator, type JsonMember, membersOf } from "../codec/index.js";
import { asBuffer } from "../common/byte-buffer.js";
import { type ProtoshiftError, packError } from "../common/errors.js";
import { guarded, OUTGROWN } from "../common/growth-guard.js";
import { type Limits, MiB } from "../common/limits.js";
import type { MaybePromise } from "../common/maybe-promise.js";
import { type MemoryLease, UNCOUNTED } from "../common/memory-lease.js";
import type { Seekable } from "../common/seekable.js";
import { received, shared } from "../common/shared-memory.js";
import type { Chunks } from "../common/transcoder.js";
import { detached } from "../common/vectors.js";
import { type Batch, SharedBatch } from "../convert/batches.js";
import { checkConversion } from "../convert/check.js";
import type { Conversion, Direction } from "../convert/job.js";
import { convertBatch } from "../convert/loop.js";
import type { Converted, Task } from "../convert/pass.js";
import { type Runner, THIS_THREAD } from "../convert/runner.js";
import { convertPayload } from "../convert/whole.js";
import type { Options } from "../options/option-table.js";
import type { Sample } from "../payload/sample.js";
import type { Contents } from "../schema/contents.js";
import type { MessageConverter } from "../target/converter.js";
import type { Description, DescriptionFormat } from "../target/describe.js";
import type { LoadedSchema } from "../target/loaded-schema.js";
import { usableCores } from "./cores.js";
import { type PackedTask, packConverter, packTask, unpackConverted } from "./jobs.js";
import { isReadyHere, noteUseOnPool } from "./linking.js";
import { Pool } from "./pool.js";

/** Who the work is for. */
export interface Caller extends Allocator {
  /** `count` is for memory that is in use already, and so cannot be refused. */
  readonly memory: MemoryLease & { count(bytes: number): void };
  spool: Runner["spool"];
  /** Aborted when the result is no longer wanted. */
  readonly signal?: AbortSignal;
}

/** The codec takes a few milliseconds for this much Protobuf, and for twice as much JSON. */
const SMALL_BYTES = MiB;

/** With so many jobs for each thread, the pool has enough to do. */
const BUSY_JOBS_PER_THREAD = 3;

/** Beside the payload, a thread needs its own copy and at most as much again to find the fields in it. */
const WORKING_MEMORY_FACTOR = 2;

/** For a program that has nobody else to serve. Its own thread counts among `threads`, unless that leaves the pool none. */
export function runnerForOneCaller(limits: Limits, spool: Runner["spool"], threads = usableCores()): Runner {
  const pool = new Pool(Math.max(1, threads - 1), limits, BUSY_JOBS_PER_THREAD);
  const caller = { memory: { ...UNCOUNTED, count: () => undefined }, allocate: Buffer.allocUnsafe, spool };
  return new PoolRunner(pool, caller, 3 * BUSY_JOBS_PER_THREAD * (threads - 1));
}

/** Does one caller's small work on this thread and the rest on the pool, so that no request stalls another. */
export class PoolRunner implements Runner {
  /** A client that pauses for this long after a failure is answered without the rest of its body. */
  readonly patienceMilliseconds = 2000;
  private starting: Promise<unknown> | undefined = undefined;
  private hasPoolStarted = false;

  /** With more `batchesAhead` than keep the pool busy, this thread converts the others. */
  constructor(
    private readonly pool: Pool,
    private readonly caller: Caller,
    readonly batchesAhead = BUSY_JOBS_PER_THREAD * pool.size - 1,
  ) {}

  get memory(): MemoryLease {
    return this.caller.memory;
  }

  spool(chunks: Chunks): Promise<Seekable> {
    return this.caller.spool(chunks);
  }

  check(conversion: Conversion): MaybePromise<void> {
    const { converter, direction } = conversion;
    if (converter.checked.has(direction)) return;
    if (isReadyHere(converter.schema) && this.guarded(() => checkConversion(conversion)) !== OUTGROWN) return;
    return this.checkOnPool(direction, converter).then(() => void converter.checked.add(direction));
  }

  convertPayload(task: Task, payload: Buffer | null): MaybePromise<Converted> | undefined {
    const converted = this.here(task, payload?.length ?? 0, () => convertPayload(task, payload, this.caller));
    if (converted !== OUTGROWN) return converted;
    return task.job.isSingle ? this.convertPayloadOnPool(task, payload) : undefined;
  }

  convertBatch(task: Task, batch: Batch, from: number): MaybePromise<Converted> {
    const converted =
      batch instanceof SharedBatch && this.hasRoomOnPool(task)
        ? OUTGROWN
        : this.here(task, batch.bytes, () => convertBatch(task, batch, from));
    return converted === OUTGROWN ? this.convertBatchOnPool(task, batch, from) : converted;
  }

  advise(task: Task, error: ProtoshiftError, sample: Sample): MaybePromise<Advice | undefined> {
    const advice = this.here(task, sample.bytes.length, () => THIS_THREAD.advise(task, error, sample));
    if (advice !== OUTGROWN) return advice;
    const job = {
      ...packTask(task),
      error: packError(error),
      sample: { ...sample, bytes: shared(sample.bytes) },
    };
    // The error stands even if the pool has no time for advice.
    return this.pool.run("advise", job, this.caller.signal).catch(() => undefined);
  }

  /** Always on the pool: the size of a description cannot be told from that of its schema. */
  describe(converter: MessageConverter, format: DescriptionFormat): Promise<Description> {
    return this.pool.run("describe", { ...packConverter(converter), format }, this.caller.signal);
  }

  /** Always on the pool, since it tries every message of the schema. */
  identify(schema: LoadedSchema, sample: Sample, options: Options): Promise<Candidate[]> {
    const job = {
      schema: schema.origin,
      sample: { ...sample, bytes: asBuffer(shared(sample.bytes)) },
      options,
    };
    return this.pool.run("identify", job, this.caller.signal);
  }

  listContents(schema: LoadedSchema): Promise<Contents> {
    return this.pool.run("listContents", schema.origin, this.caller.signal);
  }

  /** As the codec's `membersOf`. */
  membersOf(json: Buffer, maxMembers: number): MaybePromise<JsonMember[] | undefined> {
    if (json.length <= 2 * SMALL_BYTES) return membersOf(json, this.pool.limits, maxMembers);
    return this.pool
      .run("findMembers", { json: shared(json), maxMembers }, this.caller.signal)
      .then((members) =>
        members?.map(({ key, json, text }) => ({ key, json: asBuffer(json), text: text && received(text) })),
      );
  }

  /** Does the work here if its input is small and its schemas are ready, unless it outgrows the guard. */
  private here<Result>(
    { job, converter, schemas }: Task,
    bytes: number,
    work: () => Result,
  ): Result | typeof OUTGROWN {
    const isSmall = bytes <= (job.direction === "encode" ? 2 * SMALL_BYTES : SMALL_BYTES);
    const isReady =
      isSmall && isReadyHere(converter.schema) && (!schemas || [...schemas.values()].every(isReadyHere));
    return isReady ? this.guarded(work) : OUTGROWN;
  }

  protected guarded<Result>(work: () => Result): Result | typeof OUTGROWN {
    return guarded(work);
  }

  private checkOnPool(direction: Direction, converter: MessageConverter): Promise<void> {
    noteUseOnPool(converter.schema);
    return this.pool.run("check", { ...packConverter(converter), direction }, this.caller.signal);
  }

  /** A batch waits neither for a thread to start, nor behind the jobs of others. */
  private hasRoomOnPool({ job, converter }: Task): boolean {
    const { pool } = this;
    this.starting ??= this.checkOnPool(job.direction, converter).then(
      () => {
        this.hasPoolStarted = true;
      },
      () => undefined,
    );
    return this.hasPoolStarted && pool.jobCount < BUSY_JOBS_PER_THREAD * pool.size;
  }

  private async convertPayloadOnPool(task: Task, payload: Buffer | null): Promise<Converted> {
    const { memory, signal } = this.caller;
    const working = WORKING_MEMORY_FACTOR * (payload?.length ?? 0);
    const job = { ...packForPool(task), payload: payload && shared(payload) };
    // A job that still waits for a thread needs no working memory.
    const packed = await this.pool.run("convertPayload", job, signal, () => memory.count(working));
    memory.give(working);
    return unpackConverted(packed);
  }

  private async convertBatchOnPool(task: Task, batch: Batch, from: number): Promise<Converted> {
    const { records, table, firstRecord, output } = batch;
    output.clear();
    const job = {
      ...packForPool(task),
      records: records.pack(),
      table: table && { ...table, vectors: table.vectors.map(detached) },
      firstRecord,
      from,
      output: batch instanceof SharedBatch ? output.bytes : undefined,
    };
    return unpackConverted(await this.pool.run("convertBatch", job, this.caller.signal), output.bytes);
  }
}

function packForPool(task: Task): PackedTask {
  for (const schema of [task.converter.schema, ...(task.schemas?.values() ?? [])]) noteUseOnPool(schema);
  return packTask(task);
}
