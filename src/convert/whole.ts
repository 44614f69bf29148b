/** Converts a payload that is all there, in one synchronous call. */

import type { Allocator } from "../codec/index.js";
import { ProtoshiftError } from "../common/errors.js";
import { countGrowth } from "../common/growth-guard.js";
import { checkByteLimit } from "../common/limits.js";
import { seekableBytes } from "../common/seekable.js";
import { toUtf8 } from "../common/utf8.js";
import { throughStages } from "../payload/stage.js";
import { Batch, firstBatchOf, slicesOf } from "./batches.js";
import { singleLimitOf } from "./job.js";
import { joinerOf, lastStagesOf, pieceOf } from "./joining.js";
import { convertBatch, messagesOf } from "./loop.js";
import { SINKS, SOURCES } from "./parts.js";
import { type Converted, Pass, type Task } from "./pass.js";
import { addConverted, type ConversionSummary } from "./summary.js";

/** The bytes are the caller's to keep. Nothing is done unless all of it is: a schema that is missing ends the call. */
export function convertPayload(task: Task, payload: Buffer | null, allocator?: Allocator): Converted {
  const pass = new Pass(task, allocator);
  try {
    if (task.job.isSingle) convertMessage(pass, payload);
    else convertBatches(pass, payload as Buffer);
  } catch (error) {
    if (!(error instanceof ProtoshiftError)) throw error;
    pass.result.error = error;
  }
  return pass.result;
}

function convertMessage(pass: Pass, payload: Buffer | null): void {
  const { job, converter, result } = pass;
  if (payload) checkByteLimit(payload.length, singleLimitOf(job.direction, converter));
  const content =
    payload &&
    (job.source === "protobuf"
      ? throughStages(converter.stack.readingStages, payload)
      : toUtf8(payload, "MALFORMED_JSON"));
  const [message] = messagesOf(pass, { content });
  if (message) result.bytes = SINKS[job.sink].single?.(pass, message, payload);
  else if (job.skipsOtherTypes) result.summary.skipped++;
  result.summary.records = 1;
}

/** Every payload uses this one batch. That is safe, since converting is synchronous. */
const usualBatch = new Batch();

function convertBatches({ task, job, converter, result }: Pass, payload: Buffer): void {
  const { summary } = result;
  const joiner = joinerOf(job);
  const chunks: Buffer[] = [];
  const keep = (given: Iterable<Buffer>): void => {
    for (const chunk of given) {
      countGrowth(chunk.length);
      chunks.push(Buffer.from(chunk));
    }
  };
  let { layout } = task;
  try {
    for (const batch of batchesIn(task, payload, summary)) {
      do {
        const converted = convertBatch({ ...task, layout }, batch, summary.records);
        layout ??= converted.layout;
        addConverted(summary, converted, converter.limits);
        result.missingSchema = converted.missingSchema;
        if (result.missingSchema !== undefined) return;
        keep(joiner.add(pieceOf(converted, layout)));
      } while (summary.records < batch.end);
    }
  } finally {
    usualBatch.table = undefined;
    usualBatch.records.clear();
    usualBatch.output.clear();
  }
  keep(joiner.end());
  result.bytes = throughStages(lastStagesOf(task), chunks.length === 1 ? chunks[0] : Buffer.concat(chunks));
}

/** There is at least one, which shows a table's columns or checks them even if it has no record. */
function* batchesIn(task: Task, payload: Buffer, summary: ConversionSummary): Generator<Batch> {
  const source = SOURCES[task.job.source];
  if (source.table) {
    for (const table of slicesOf(task.converter, source.table, seekableBytes(payload)))
      yield Object.assign(usualBatch, { table, firstRecord: summary.records });
    return;
  }
  const { stages, splitter } = source.reader(task.converter, summary);
  splitter.pushWhole(throughStages(stages, payload));
  for (let batch = firstBatchOf(task) ?? usualBatch, hasMore = true; hasMore; batch = usualBatch) {
    batch.records.clear();
    batch.firstRecord = summary.records;
    hasMore = splitter.fill(batch.records);
    yield batch;
  }
}
