/** Converts a payload as it arrives. */

import { ByteBuffer } from "../common/byte-buffer.js";
import { ProtoshiftError } from "../common/errors.js";
import { MiB } from "../common/limits.js";
import type { MaybePromise } from "../common/maybe-promise.js";
import { holderOf, UNCOUNTED } from "../common/memory-lease.js";
import { type Chunks, withHead } from "../common/transcoder.js";
import { inPieces, Turns } from "../common/turns.js";
import { ArrivingPayload } from "../payload/arriving.js";
import type { Stage } from "../payload/stage.js";
import { accept, type Batch } from "./batch.js";
import { type Batches, batchesOf, batchesOfTable, keepForNextStream, SharedBatch } from "./batches.js";
import type { Conversion, Converted } from "./conversion.js";
import type { Runner } from "./runner.js";
import { isMostlyUnknown } from "./summary.js";
import { convertWhole } from "./whole.js";

/**
 * The result in chunks, each good until the next is asked for. If a record fails, the chunks before the error hold the
 * records before it. To explain the error the payload is read on, unless it pauses for `patienceMilliseconds`.
 */
export async function* convertStream(
  conversion: Conversion,
  payload: Chunks,
  runner: Runner,
  patienceMilliseconds = 100,
): AsyncGenerator<Buffer> {
  const { direction, summary } = conversion;
  const { head, chunks } = await withHead(payload, (start) => conversion.canTellBy(start));
  const table = conversion.meet(head);
  if (!table && !conversion.hasMany) return yield* convertOne(conversion, chunks, runner);
  const lastStages = conversion.isPart ? [] : direction.lastStages(conversion);
  const written = (batches: Batches): Chunks =>
    streamThrough(lastStages, convertRecords(conversion, batches, runner), runner.memory);
  if (table) return yield* written(batchesOfTable(conversion, table, await runner.spool(chunks), runner));
  const { stages, splitter } = direction.reader(conversion, summary);
  const arriving = new ArrivingPayload(chunks, stages, runner.memory);
  try {
    yield* written(batchesOf(splitter, arriving.chunks, runner, conversion.writtenTable !== undefined));
    if (isMostlyUnknown(summary)) conversion.sample = arriving.sample;
  } catch (thrown) {
    if (!(thrown instanceof ProtoshiftError) || thrown.code === "OVERLOADED") throw thrown;
    const error = (await arriving.readOn(patienceMilliseconds)) ?? thrown;
    conversion.sample = arriving.sample;
    Object.assign(error.facts, await runner.advise(conversion, error, conversion.sample));
    throw error;
  } finally {
    await arriving.close();
  }
}

export function streamThrough(stages: readonly Stage[], source: Chunks, memory = UNCOUNTED): Chunks {
  return stages.reduce<Chunks>(
    (chunks, stage) => stage.stream(stage.takesWholeChunks ? chunks : inPieces(chunks), memory),
    source,
  );
}

async function* convertOne(conversion: Conversion, payload: Chunks, runner: Runner): AsyncGenerator<Buffer> {
  const maxBytes = Math.max(MiB, conversion.direction.singleLimit(conversion.converter).bytes);
  const whole = new ByteBuffer();
  for await (const chunk of payload) {
    whole.writeBytes(chunk);
    if (whole.length > maxBytes) break;
  }
  const result = await convertWhole(conversion, whole.written(), runner);
  const isLine =
    conversion.direction.name !== "encode" &&
    (conversion.isPart || conversion.rows.writer.separator === "line");
  if (result) yield isLine ? Buffer.concat([result, Buffer.from("\n")]) : result;
}

/** Has the batches converted, some at a time, and gives their results in order. */
async function* convertRecords(
  conversion: Conversion,
  batches: Batches,
  runner: Runner,
): AsyncGenerator<Buffer> {
  const { summary } = conversion;
  const underWay: { batch: Batch; converting: MaybePromise<Converted> }[] = [];
  const hold = holderOf(runner.memory);
  const turns = new Turns();

  async function* finishAllBut(kept: number): AsyncGenerator<Buffer> {
    for (const { batch, converting } of underWay.splice(0, underWay.length - kept)) {
      for (let next = converting; ; next = runner.convertBatch(conversion, batch, summary.records)) {
        const converted = await next;
        conversion.shape ??= converted.shape;
        yield converted.bytes as Buffer;
        accept(conversion, summary, converted);
        if (converted.wanted !== undefined) await conversion.fetch(converted.wanted);
        await turns.share();
        if (summary.records === batch.end) break;
      }
      keepForNextStream(batch, runner);
    }
  }

  for await (const batch of batches) {
    if (batch === undefined) {
      yield* finishAllBut(0);
      hold(0);
      continue;
    }
    const isShared = batch instanceof SharedBatch;
    const held = [batch, ...underWay.map((earlier) => earlier.batch)];
    if (isShared) hold(held.reduce((sum, { bytes }) => sum + Math.max(SharedBatch.USED_BYTES, bytes), 0));
    const converting = runner.convertBatch(conversion, batch, batch.firstRecord);
    // Its failure is thrown when its turn comes, if no earlier one has ended the payload.
    if (converting instanceof Promise) converting.catch(() => undefined);
    underWay.push({ batch, converting });
    // The next batch of a table needs the columns that this one will show.
    yield* finishAllBut(isShared && (conversion.shape || !conversion.writtenTable) ? runner.batchesAhead : 0);
    await turns.share();
  }
  conversion.direction.finish?.(conversion, summary);
}
