import type { Candidate } from "../advice/messages.js";
import type { Advice } from "../advice/payloads.js";
import { type Allocator, type JsonMember, membersOf } from "../codec/index.js";
import { asBuffer } from "../common/byte-buffer.js";
import { type ProtoshiftError, packError, unpackError } from "../common/errors.js";
import { guarded, OUTGROWN } from "../common/growth-guard.js";
import { type Limits, MiB } from "../common/limits.js";
import { andThen, type MaybePromise } from "../common/maybe-promise.js";
import { type MemoryLease, UNCOUNTED } from "../common/memory-lease.js";
import type { Seekable } from "../common/seekable.js";
import { received, shared } from "../common/shared-memory.js";
import type { Chunks } from "../common/transcoder.js";
import { detached } from "../common/vectors.js";
import { type Batch, convertBatch } from "../convert/batch.js";
import { SharedBatch } from "../convert/batches.js";
import type { Conversion, Converted } from "../convert/conversion.js";
import { type Runner, THIS_THREAD } from "../convert/runner.js";
import { convertPayload } from "../convert/whole.js";
import type { Options } from "../options/option-table.js";
import type { Sample } from "../payload/sample.js";
import type { Contents } from "../schema/contents.js";
import type { Description, DescriptionFormat } from "../target/describe.js";
import { LoadedSchema } from "../target/loaded-schema.js";
import { usableCores } from "./cores.js";
import { packConversion } from "./jobs.js";
import { isUsableHere, noteUseOnPool } from "./linking.js";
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
const LIGHT_BYTES = MiB;

/** A short payload starts again for each schema that it wants. With more, it is streamed, which goes on where it stopped. */
const LIGHT_TRIES = 4;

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

/** Does one caller's light work on this thread and the rest on the pool, so that no request stalls another. */
export class PoolRunner implements Runner {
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
    if (
      converter.checked.has(direction) ||
      this.here(conversion, 0, () => THIS_THREAD.check(conversion)) !== OUTGROWN
    )
      return;
    return this.pool
      .run("check", packConversion(conversion), this.caller.signal)
      .then(() => void converter.checked.add(direction));
  }

  convertPayload(conversion: Conversion, payload: Buffer): MaybePromise<Converted> {
    const converted = this.here(conversion, payload.length, () =>
      convertPayload(conversion, payload, this.caller),
    );
    return converted === OUTGROWN ? this.convertPayloadOnPool(conversion, payload) : converted;
  }

  /** The result of a short payload of many records. Undefined if it must be streamed after all, since it may be huge. */
  convertIfLight(
    conversion: Conversion,
    payload: Buffer,
    triesLeft = LIGHT_TRIES,
  ): MaybePromise<Buffer | undefined> {
    const converted = this.here(conversion, payload.length, () => convertPayload(conversion, payload));
    if (converted === OUTGROWN) return undefined;
    if (converted.wanted !== undefined)
      return andThen(conversion.fetch(converted.wanted), () =>
        triesLeft > 1 ? this.convertIfLight(conversion, payload, triesLeft - 1) : undefined,
      );
    conversion.summary = converted.summary;
    return converted.bytes;
  }

  convertBatch(conversion: Conversion, batch: Batch, from: number): MaybePromise<Converted> {
    const converted =
      batch instanceof SharedBatch && this.hasRoomOnPool(conversion)
        ? OUTGROWN
        : this.here(conversion, batch.bytes, () => convertBatch(conversion, batch, from));
    return converted === OUTGROWN ? this.convertBatchOnPool(conversion, batch, from) : converted;
  }

  advise(conversion: Conversion, error: ProtoshiftError, sample: Sample): MaybePromise<Advice | undefined> {
    const advice = this.here(conversion, sample.bytes.length, () =>
      THIS_THREAD.advise(conversion, error, sample),
    );
    if (advice !== OUTGROWN) return advice;
    return this.pool.run(
      "advise",
      { ...packConversion(conversion), error: packError(error), sample },
      this.caller.signal,
    );
  }

  /** Always on the pool: the size of a description cannot be told from that of its schema. */
  describe(conversion: Conversion, format: DescriptionFormat): Promise<Description> {
    return this.pool.run("describe", { ...packConversion(conversion), format }, this.caller.signal);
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
    if (json.length <= 2 * LIGHT_BYTES) return membersOf(json, this.pool.limits, maxMembers);
    return this.pool
      .run("findMembers", { json: shared(json), maxMembers }, this.caller.signal)
      .then((members) =>
        members?.map(({ key, json, text }) => ({ key, json: asBuffer(json), text: text && received(text) })),
      );
  }

  /** Does the work here if its input is small and its schemas are ready, unless it outgrows the guard. */
  protected here<Result>(
    conversion: Conversion,
    bytes: number,
    work: () => Result,
  ): Result | typeof OUTGROWN {
    const { direction, converter, fetched } = conversion;
    if (bytes > (direction.name === "encode" ? 2 * LIGHT_BYTES : LIGHT_BYTES)) return OUTGROWN;
    for (const schema of fetched ? [converter.schema, ...fetched.values()] : [converter.schema]) {
      if (!(schema instanceof LoadedSchema) || isUsableHere(schema)) continue;
      noteUseOnPool(schema);
      return OUTGROWN;
    }
    return guarded(work);
  }

  /** A batch waits neither for a thread to start, nor behind the jobs of others. */
  private hasRoomOnPool(conversion: Conversion): boolean {
    const { pool } = this;
    this.starting ??= pool.run("check", packConversion(conversion), this.caller.signal).then(
      () => {
        this.hasPoolStarted = true;
      },
      () => undefined,
    );
    return this.hasPoolStarted && pool.jobCount < BUSY_JOBS_PER_THREAD * pool.size;
  }

  private async convertPayloadOnPool(conversion: Conversion, payload: Buffer): Promise<Converted> {
    const { memory, signal } = this.caller;
    const working = WORKING_MEMORY_FACTOR * payload.length;
    conversion.sample = { bytes: payload, isWhole: true };
    const job = { ...packConversion(conversion), payload: shared(payload) };
    // A job that still waits for a thread needs no working memory.
    const { bytes, summary, wanted } = await this.pool.run("convertPayload", job, signal, () =>
      memory.count(working),
    );
    memory.give(working);
    return { bytes: bytes instanceof Uint8Array ? received(bytes) : undefined, summary, wanted };
  }

  private async convertBatchOnPool(conversion: Conversion, batch: Batch, from: number): Promise<Converted> {
    const { records, table, firstRecord, output } = batch;
    output.clear();
    const job = {
      records: records.pack(),
      table: table && { ...table, vectors: table.vectors.map(detached) },
      firstRecord,
      from,
      output: batch instanceof SharedBatch ? output.bytes : undefined,
    };
    const {
      bytes = 0,
      summary,
      wanted,
      shape,
      error,
    } = await this.pool.run("convertBatch", { ...packConversion(conversion), ...job }, this.caller.signal);
    const result = typeof bytes === "number" ? output.bytes.subarray(0, bytes) : received(bytes);
    return { bytes: result, summary, wanted, shape, error: error && unpackError(error) };
  }
}
