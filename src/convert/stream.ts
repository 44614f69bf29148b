/** Has the batches of a payload that is arriving converted, some at a time, and gives their results in order. */

import type { MaybePromise } from "../common/maybe-promise.js";
import { holderOf } from "../common/memory-lease.js";
import { Turns } from "../common/turns.js";
import { type Batch, type Batches, keepForNextStream, SharedBatch } from "./batches.js";
import { isTable } from "./job.js";
import { pieceOf, type TaskPiece } from "./joining.js";
import type { Converted } from "./pass.js";
import type { Run } from "./run.js";
import type { Runner } from "./runner.js";
import { addConverted } from "./summary.js";

export async function* convertInOrder(run: Run, batches: Batches, runner: Runner): AsyncGenerator<TaskPiece> {
  const { summary } = run;
  const underWay: { batch: Batch; converting: MaybePromise<Converted> }[] = [];
  const hold = holderOf(runner.memory);
  const turns = new Turns();

  async function* finishAllBut(kept: number): AsyncGenerator<TaskPiece> {
    for (const { batch, converting } of underWay.splice(0, underWay.length - kept)) {
      for (let next = converting; ; next = runner.convertBatch(run.task, batch, summary.records)) {
        const converted = await next;
        run.layout ??= converted.layout;
        const { task } = run;
        yield { ...pieceOf(converted, task.layout), task };
        addConverted(summary, converted, task.converter.limits);
        if (converted.missingSchema !== undefined)
          await run.schemas?.fetch(converted.missingSchema, summary.records);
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
    const { task } = run;
    const converting = runner.convertBatch(task, batch, batch.firstRecord);
    // Its failure is thrown when its turn comes, if no earlier one has ended the payload.
    if (converting instanceof Promise) converting.catch(() => undefined);
    underWay.push({ batch, converting });
    // The next batch of a table needs the columns that this one will show.
    yield* finishAllBut(isShared && (task.layout || !isTable(task.job.format)) ? runner.batchesAhead : 0);
    await turns.share();
  }
}
