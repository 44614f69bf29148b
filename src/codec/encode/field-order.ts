import type { Limits } from "../../common/limits.js";
import { input, output } from "../memory.js";
import { int64, readTag, skipField } from "../wire.js";
import { widenLengths } from "./writer.js";

/** Up to this many bytes, a loop is quicker than a call. */
const FEW_BYTES = 64;

/** Puts the fields of the message that was written from `start` on in the order of their numbers. */
export function sortFields(start: number, pendingBefore: number, limits: Limits): void {
  widenLengths(start, pendingBefore);
  const inputEnd = input.end;
  const copyStart = input.append(output.bytes.subarray(start, output.length));
  const copyEnd = input.end;
  input.end = inputEnd;

  // The elements of a list stay together, as one run.
  const runs: { number: number; start: number; end: number }[] = [];
  for (let pos = copyStart; pos < copyEnd; ) {
    const valueStart = readTag(pos, copyEnd);
    const tag = int64.low;
    const end = skipField(tag, pos, valueStart, copyEnd, 0, limits);
    const last = runs.at(-1);
    if (last?.number === tag >>> 3) last.end = end;
    else runs.push({ number: tag >>> 3, start: pos, end });
    pos = end;
  }

  let at = start;
  for (const run of runs.sort((a, b) => a.number - b.number)) {
    if (run.end - run.start > FEW_BYTES) at += input.bytes.copy(output.bytes, at, run.start, run.end);
    else for (let pos = run.start; pos < run.end; pos++) output.bytes[at++] = input.bytes[pos];
  }
}
