/** The metrics of all workers, added up by the primary so that no counter ever falls. */
import cluster, { type Worker } from "node:cluster";
import { setTimeout as sleep } from "node:timers/promises";
import { AggregatorRegistry, type Registry } from "prom-client";

type Snapshot = Awaited<ReturnType<Registry["getMetricsAsJSON"]>>;

type Message =
  | { type: "metrics:scrape" | "metrics:collect" }
  | { type: "metrics:snapshot"; snapshot: Snapshot }
  | { type: "metrics:sum"; text: string };

/** A worker that takes longer to answer is counted as it last was. */
const ANSWER_MILLISECONDS = 1000;

/** In the primary: answers the workers' scrapes. */
export function sumWorkerMetrics(): void {
  const snapshots = new Map<Worker, Snapshot>();
  /** The counters and histograms of the workers that have exited. */
  let retired: Snapshot[] = [];
  let collecting: Promise<unknown> | undefined;
  const awaited = new Map<Worker, () => void>();

  const collect = (): Promise<unknown> => {
    const workers = Object.values(cluster.workers ?? {}).flatMap((worker) =>
      worker?.isConnected() ? worker : [],
    );
    const answers = workers.map(
      (worker) =>
        new Promise<void>((resolve) => {
          awaited.set(worker, resolve);
          worker.send({ type: "metrics:collect" } satisfies Message);
        }),
    );
    return Promise.race([Promise.all(answers), sleep(ANSWER_MILLISECONDS)]).finally(() => {
      collecting = undefined;
    });
  };

  cluster.on("message", async (worker, message: Message) => {
    if (message.type === "metrics:snapshot" && !worker.isDead()) {
      snapshots.set(worker, message.snapshot);
      awaited.get(worker)?.();
    } else if (message.type === "metrics:scrape") {
      collecting ??= collect();
      await collecting;
      const text = await AggregatorRegistry.aggregate([...snapshots.values(), ...retired]).metrics();
      worker.send({ type: "metrics:sum", text } satisfies Message);
    }
  });
  cluster.on("exit", async (worker) => {
    const totals = (snapshots.get(worker) ?? []).filter(({ type }) => String(type) !== "gauge");
    snapshots.delete(worker);
    awaited.get(worker)?.();
    awaited.delete(worker);
    retired.push(totals);
    retired = [await AggregatorRegistry.aggregate(retired).getMetricsAsJSON()];
  });
}

/** In a worker: offers its metrics to the primary, and returns a function that gives those of all workers. */
export function shareMetrics(own: Registry): () => Promise<string> {
  const send = (message: Message): unknown => process.send?.(message);
  const waiting: ((text: string) => void)[] = [];
  process.on("message", async (message: Message) => {
    if (message.type === "metrics:collect")
      send({ type: "metrics:snapshot", snapshot: await own.getMetricsAsJSON() });
    else if (message.type === "metrics:sum") waiting.shift()?.(message.text);
  });
  return () =>
    new Promise((resolve) => {
      waiting.push(resolve);
      send({ type: "metrics:scrape" });
    });
}
