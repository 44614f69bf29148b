import cluster from "node:cluster";
import { buildApp } from "../../server/app.js";
import { shareMetrics } from "./cluster-metrics.js";
import { createLog } from "./log.js";
import type { Settings } from "./settings.js";

/** Serves in this process until SIGTERM or SIGINT, then lets the requests in flight finish. */
export async function serve(settings: Settings): Promise<void> {
  const { host, port } = settings;
  const log = createLog(settings.logLevel);
  const app = buildApp(settings, log, cluster.isWorker ? shareMetrics : undefined);
  const address = await app.listen({ host, port });

  let isStopping = false;
  const stop = async (): Promise<void> => {
    // A terminal signals every worker, and the primary then does so again.
    if (isStopping) return;
    isStopping = true;
    log.info("stopping");
    await app.close();
    process.exit(0);
  };
  process.on("SIGTERM", stop).on("SIGINT", stop);
  log.info({ address }, `listening at ${address}`);
  log.flush();
}
