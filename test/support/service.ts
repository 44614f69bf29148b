import { pino } from "pino";
import { readSettings } from "../../src/cli/serve/settings.js";
import { buildApp } from "../../src/server/app.js";
import { onCleanup } from "./cleanup.js";
import { clientOf } from "./client.js";
import { folderWith } from "./files.js";

/** The service in this process, on a free port and an empty store. */
export async function startService(env: Record<string, string> = {}) {
  const settings = readSettings({
    PROTOSHIFT_DATA_DIR: folderWith(),
    PROTOSHIFT_SHUTDOWN_TIMEOUT_SECONDS: "1",
    ...env,
  });
  const logs: string[] = [];
  const app = buildApp(settings, pino({ level: "trace" }, { write: (line) => void logs.push(line) }));
  onCleanup(() => app.close());
  return { ...clientOf(await app.listen({ port: 0, host: "127.0.0.1" })), app, logs, settings };
}
