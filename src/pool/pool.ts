import { fileURLToPath } from "node:url";
import type { Piscina } from "piscina";
import { ProtoshiftError, systemCodeOf } from "../common/errors.js";
import { describeLimit, type Limits, limitExceeded, MiB } from "../common/limits.js";
import { PACKAGE_ROOT } from "../common/package-info.js";
import type { Jobs } from "./jobs.js";
import { type Reply, type Task, unpackError } from "./messages.js";

/** A thread that has had no job for this long ends, and its memory goes with it. */
const IDLE_MILLISECONDS = 30_000;

/** A quarter of the default, which each thread would fill with what is soon garbage. */
const YOUNG_MEGABYTES = 12;

/** With so many jobs for each thread, the pool has enough to do. */
const JOBS_PER_THREAD = 3;

/** Threads for heavy work. The first starts with the first job. */
export class Pool {
  /** The jobs that run or wait. */
  jobCount = 0;
  private piscina: Promise<Piscina> | undefined;
  private lastId = 0;
  /** By id, what starts each job's clock. Waiting for a thread does not count. */
  private readonly clocks = new Map<number, () => void>();

  /**
   * `isHelped` says that the main thread has nobody else to serve, and converts batches too. A thread is then given its
   * next jobs in advance, so that it need not wait for the main one.
   */
  constructor(
    readonly threads: number,
    readonly limits: Limits,
    readonly isHelped = false,
  ) {}

  /** How many jobs keep all the threads busy. */
  get capacity(): number {
    return JOBS_PER_THREAD * this.threads;
  }

  /** A job that passes a limit, or whose `signal` is aborted, is ended with its thread. No other job is on that. */
  async run<Name extends keyof Jobs>(
    name: Name,
    job: Parameters<Jobs[Name]>[0],
    signal?: AbortSignal,
    onStart?: () => void,
  ): Promise<Awaited<ReturnType<Jobs[Name]>>> {
    const { limits } = this;
    signal?.throwIfAborted();
    if (this.jobCount >= this.threads + limits.queuedJobs)
      throw new ProtoshiftError("OVERLOADED", describeLimit("queuedJobs", limits), { limit: "queuedJobs" });
    const task: Task = { id: ++this.lastId, name, job };
    const ending = new AbortController();
    const onAbort = (): void => ending.abort(signal?.reason);
    let timer: NodeJS.Timeout | undefined;
    signal?.addEventListener("abort", onAbort);
    this.clocks.set(task.id, () => {
      onStart?.();
      timer = setTimeout(() => ending.abort(limitExceeded("jobSeconds", limits)), 1000 * limits.jobSeconds);
    });
    this.jobCount++;
    try {
      this.piscina ??= this.start();
      const reply: Reply = await (await this.piscina).run(
        task,
        this.isHelped ? {} : { signal: ending.signal },
      );
      if ("error" in reply) throw unpackError(reply.error);
      return reply.result as Awaited<ReturnType<Jobs[Name]>>;
    } catch (error) {
      ending.signal.throwIfAborted();
      throw systemCodeOf(error) === "ERR_WORKER_OUT_OF_MEMORY"
        ? limitExceeded("jobHeapBytes", limits)
        : error;
    } finally {
      this.jobCount--;
      clearTimeout(timer);
      this.clocks.delete(task.id);
      signal?.removeEventListener("abort", onAbort);
    }
  }

  async close(): Promise<void> {
    await (await this.piscina)?.destroy();
  }

  private async start(): Promise<Piscina> {
    const { Piscina } = await import("piscina");
    const piscina = new Piscina({
      filename: fileURLToPath(new URL("dist/worker.js", PACKAGE_ROOT)),
      name: "runTask",
      minThreads: 0,
      maxThreads: this.threads,
      concurrentTasksPerWorker: this.isHelped ? JOBS_PER_THREAD : 1,
      idleTimeout: IDLE_MILLISECONDS,
      resourceLimits: {
        maxYoungGenerationSizeMb: YOUNG_MEGABYTES,
        maxOldGenerationSizeMb: Math.ceil(this.limits.jobHeapBytes / MiB),
      },
      workerData: this.limits,
      execArgv: [],
      recordTiming: false,
    });
    // A thread that fails between jobs is replaced, and no job is the worse for it.
    piscina.on("error", () => undefined).on("message", (id: number) => this.clocks.get(id)?.());
    return piscina;
  }
}
