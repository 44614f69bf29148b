import { fileURLToPath } from "node:url";
import { Worker } from "node:worker_threads";
import { ProtoshiftError, systemCodeOf, unpackError } from "../common/errors.js";
import { describeLimit, type Limits, limitExceeded, MiB } from "../common/limits.js";
import { PACKAGE_ROOT } from "../common/package-root.js";
import type { Jobs } from "./jobs.js";
import type { JobReply } from "./worker.js";

/** A thread that has had no job for this long ends, and its memory goes with it. */
const IDLE_MILLISECONDS = 30_000;

/** A job that nobody wants any more may still run for this long, which is about what a new thread costs. */
const GRACE_MILLISECONDS = 100;

/** A quarter of the default, which each thread would fill with what is soon garbage. */
const YOUNG_MEGABYTES = 12;

interface Job {
  name: string;
  input: unknown;
  resolve(result: never): void;
  reject(error: unknown): void;
  onStart: (() => void) | undefined;
  /** Ends it if it waits, or runs, for too long. */
  deadline?: NodeJS.Timeout;
}

interface Thread {
  worker: Worker;
  /** The first is running. */
  jobs: Job[];
  idleTimer?: NodeJS.Timeout;
}

/**
 * Threads for heavy work, which start when they are needed. Every job ends: it is done, or passes its time or its heap
 * and ends with its thread, or has waited too long. (piscina replaces no thread that ends while jobs are waiting.)
 */
export class Pool {
  /** How many jobs have been done. */
  doneCount = 0;
  private readonly threads = new Set<Thread>();
  private readonly waiting = new Set<Job>();

  /**
   * With more than one of `jobsPerThread`, a thread has its next job at hand while the main one is busy. Those jobs end
   * with the thread too, so that is for a pool with one caller.
   */
  constructor(
    readonly size: number,
    readonly limits: Limits,
    private readonly jobsPerThread = 1,
  ) {}

  /** The jobs that run or wait. */
  get jobCount(): number {
    return [...this.threads].reduce((count, { jobs }) => count + jobs.length, this.waiting.size);
  }

  async run<Name extends keyof Jobs>(
    name: Name,
    input: Parameters<Jobs[Name]>[0],
    signal?: AbortSignal,
    onStart?: () => void,
  ): Promise<Awaited<ReturnType<Jobs[Name]>>> {
    const { limits } = this;
    signal?.throwIfAborted();
    if (this.jobCount >= this.size * this.jobsPerThread + limits.queuedJobs)
      throw new ProtoshiftError("OVERLOADED", describeLimit("queuedJobs", limits), { limit: "queuedJobs" });
    let job!: Job;
    const result = new Promise<never>((resolve, reject) => {
      job = { name, input, resolve, reject, onStart };
    });
    const abandon = (): void =>
      this.endAfter(job, this.waiting.has(job) ? 0 : GRACE_MILLISECONDS, () => signal?.reason);
    signal?.addEventListener("abort", abandon);
    this.waiting.add(job);
    // Twice a job's time, so that one job which takes all of its own does not end those behind it.
    this.endAfter(job, 2000 * limits.jobSeconds, waitedTooLong);
    this.dispatch();
    try {
      return await result;
    } finally {
      clearTimeout(job.deadline);
      signal?.removeEventListener("abort", abandon);
    }
  }

  async close(): Promise<void> {
    const error = new ProtoshiftError("OVERLOADED", "The service is stopping.");
    for (const job of this.waiting) job.reject(error);
    this.waiting.clear();
    await Promise.all([...this.threads].map((thread) => this.stop(thread, error)));
  }

  private dispatch(): void {
    for (const job of this.waiting) {
      const [freest] = [...this.threads].sort((one, other) => one.jobs.length - other.jobs.length);
      const thread = freest?.jobs.length !== 0 && this.threads.size < this.size ? this.startThread() : freest;
      if (thread.jobs.length >= this.jobsPerThread) return;
      this.waiting.delete(job);
      clearTimeout(thread.idleTimer);
      thread.jobs.push(job);
      this.endAfter(job, 1000 * this.limits.jobSeconds, () => limitExceeded("jobSeconds", this.limits));
      job.onStart?.();
      thread.worker.postMessage([job.name, job.input]);
    }
  }

  private endAfter(job: Job, milliseconds: number, errorOf: () => unknown): void {
    clearTimeout(job.deadline);
    job.deadline = setTimeout(() => {
      if (this.waiting.delete(job)) job.reject(errorOf());
      for (const thread of this.threads) if (thread.jobs.includes(job)) void this.stop(thread, errorOf());
    }, milliseconds);
  }

  private startThread(): Thread {
    const { limits } = this;
    const worker = new Worker(fileURLToPath(new URL("dist/worker.js", PACKAGE_ROOT)), {
      workerData: limits,
      execArgv: [],
      resourceLimits: {
        maxYoungGenerationSizeMb: YOUNG_MEGABYTES,
        maxOldGenerationSizeMb: Math.ceil(limits.jobHeapBytes / MiB),
      },
    });
    const thread: Thread = { worker, jobs: [] };
    worker
      .on("message", (reply) => this.finish(thread, reply))
      .on("error", (error) => {
        const isFull = systemCodeOf(error) === "ERR_WORKER_OUT_OF_MEMORY";
        void this.stop(thread, isFull ? limitExceeded("jobHeapBytes", limits) : error);
      })
      .on("exit", () => this.stop(thread, new Error("A thread of the pool has ended by itself.")));
    this.threads.add(thread);
    return thread;
  }

  private finish(thread: Thread, reply: JobReply): void {
    const job = thread.jobs.shift();
    if (job === undefined) return;
    this.doneCount++;
    if ("result" in reply) job.resolve(reply.result as never);
    else job.reject("refusal" in reply ? unpackError(reply.refusal) : reply.fault);
    this.dispatch();
    if (thread.jobs.length === 0)
      thread.idleTimer = setTimeout(() => this.stop(thread), IDLE_MILLISECONDS).unref();
  }

  private async stop(thread: Thread, error?: unknown): Promise<void> {
    if (!this.threads.delete(thread)) return;
    clearTimeout(thread.idleTimer);
    for (const job of thread.jobs.splice(0)) job.reject(error);
    this.dispatch();
    await thread.worker.terminate();
  }
}

function waitedTooLong(): ProtoshiftError {
  return new ProtoshiftError("OVERLOADED", "No thread became free in twice the time that one job may take.", {
    limit: "jobSeconds",
  });
}
