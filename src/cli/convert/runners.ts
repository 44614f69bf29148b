import { MiB } from "../../common/limits.js";
import { type Runner, THIS_THREAD } from "../../convert/runner.js";
import type { MessageConverter } from "../../target/converter.js";
import type { OpenInput } from "./input.js";

/** A smaller file is done before threads would have warmed up. */
const LARGE_FILE_BYTES = 16 * MiB;

/**
 * The records of a large file are spread over threads. Those of a pipe are not, so that each comes out as it arrives.
 * The text format can fill the heap, which only a thread of the pool can do without ending the process.
 */
export function runnersFor(
  { stack, limits, options }: MessageConverter,
  threads: number | undefined,
): (input: OpenInput) => Promise<Runner> {
  let pooled: Runner | undefined;
  let current: OpenInput;
  return async (input) => {
    const isSpread =
      (stack.framing.hasMany || options.dataColumn !== "") &&
      (input.size ?? 0) >= LARGE_FILE_BYTES &&
      threads !== 1;
    if (!isSpread && !stack.isTextFormat) return { ...THIS_THREAD, spool: input.spool };
    current = input;
    const { runnerForOneCaller } = await import("../../pool/pool-runner.js");
    pooled ??= runnerForOneCaller(limits, (chunks) => current.spool(chunks), isSpread ? threads : 1);
    return pooled;
  };
}
