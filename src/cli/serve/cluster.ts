/** Several processes on one port: the primary keeps them alive and adds up their metrics. */
import cluster from "node:cluster";
import { sumWorkerMetrics } from "./cluster-metrics.js";
import { createLog } from "./log.js";
import type { Settings } from "./settings.js";

/** Keeps a worker that crashes at once from being restarted in a tight loop. */
const RESTART_MILLISECONDS = 250;

export function superviseWorkers({ workers, logLevel }: Settings): void {
  const log = createLog(logLevel);
  let hasListened = false;
  let isStopping = false;
  const running = (): NonNullable<typeof cluster.worker>[] =>
    Object.values(cluster.workers ?? {}).flatMap((worker) => worker ?? []);
  const exitIfDone = (): void => {
    if (running().every((worker) => worker.isDead())) process.exit();
  };
  const stop = (): void => {
    isStopping = true;
    for (const worker of running()) worker.process.kill("SIGTERM");
    exitIfDone();
  };
  const start = (): void => {
    // A message to a worker that has just died fails; its exit is handled below.
    if (!isStopping) {
      cluster.fork().on("error", (error) => log.warn({ err: error }, "a worker cannot be reached"));
    }
  };

  cluster.once("listening", () => {
    hasListened = true;
  });
  cluster.on("exit", (worker, code, signal) => {
    if (isStopping) {
      exitIfDone();
    } else if (hasListened) {
      log.error({ worker: worker.process.pid, code, signal }, "a worker died and is replaced");
      setTimeout(start, RESTART_MILLISECONDS);
    } else {
      // It could not start, as when the port is taken, and neither could another.
      process.exitCode = 1;
      stop();
    }
  });
  sumWorkerMetrics();
  process.on("SIGTERM", stop).on("SIGINT", stop);
  for (let count = 0; count < workers; count++) start();
}
