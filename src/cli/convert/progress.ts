import type { Chunks } from "../../common/transcoder.js";
import type { Run } from "../../convert/run.js";

const INTERVAL_MILLISECONDS = 500;
const CLEAR_LINE = "\r\x1b[K";

/** Passes the input on. Once that takes a while, a line on standard error tells how far it has come. */
export async function* withProgress(
  chunks: Chunks,
  size: number | undefined,
  run: Run,
): AsyncGenerator<Buffer> {
  let bytes = 0;
  let shownAt = performance.now();
  let isShown = false;
  try {
    for await (const chunk of chunks) {
      bytes += chunk.length;
      yield chunk;
      if (performance.now() - shownAt < INTERVAL_MILLISECONDS) continue;
      const share = size ? `, ${Math.floor((100 * bytes) / size)}%` : "";
      process.stderr.write(
        `${CLEAR_LINE}${run.summary.records} records, ${(bytes / 1e6).toFixed(1)} MB${share}`,
      );
      shownAt = performance.now();
      isShown = true;
    }
  } finally {
    if (isShown) process.stderr.write(CLEAR_LINE);
  }
}
