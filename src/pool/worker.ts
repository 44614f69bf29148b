/** The entry of each of the pool's threads. */
import { parentPort } from "node:worker_threads";
import { workerData } from "piscina";
import { createJobs, type Jobs } from "./jobs.js";
import { packError, type Reply, type Task } from "./messages.js";

const jobs = createJobs(workerData);

export async function runTask({ id, name, job }: Task): Promise<Reply> {
  parentPort?.postMessage(id);
  try {
    return { result: await jobs[name as keyof Jobs](job as never) };
  } catch (error) {
    return { error: packError(error) };
  }
}
