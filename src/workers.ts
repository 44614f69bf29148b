/** Several processes on one port: the primary keeps them alive and adds up their metrics. */
import cluster from "node:cluster";
import { AggregatorRegistry, type Registry } from "prom-client";
import { createLog } from "./log.js";
import type { Settings } from "./settings.js";

/** Keeps a worker that crashes at once from being restarted in a tight loop. */
const RESTART_MILLISECONDS = 250;

const METRICS_REQUEST = "protoshift:metrics";

interface MetricsReply {
  type: typeof METRICS_REQUEST;
  /** Absent if a worker did not answer. */
  text?: string;
}

export function superviseWorkers({ workers, logLevel }: Settings): void {
  const log = createLog(logLevel);
  const aggregator = new AggregatorRegistry();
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
  cluster.on("message", async (worker, message) => {
    if (message !== METRICS_REQUEST) return;
    const text = await aggregator.clusterMetrics().catch(() => undefined);
    worker.send({ type: METRICS_REQUEST, text } satisfies MetricsReply);
  });
  process.on("SIGTERM", stop).on("SIGINT", stop);
  for (let count = 0; count < workers; count++) start();
}

/** In a worker: offers its metrics to the primary, and returns a function that gives those of all workers. */
export function shareMetrics(own: Registry): () => Promise<string> {
  AggregatorRegistry.setRegistries([own]);
  // Creating one is what makes a worker answer the primary.
  new AggregatorRegistry();
  const waiting: ((text: string | Promise<string>) => void)[] = [];
  process.on("message", (message: Partial<MetricsReply>) => {
    if (message.type === METRICS_REQUEST) waiting.shift()?.(message.text ?? own.metrics());
  });
  return () =>
    new Promise((resolve) => {
      waiting.push(resolve);
      process.send?.(METRICS_REQUEST);
    });
}
