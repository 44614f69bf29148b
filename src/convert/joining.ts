/** Joins the results of batches, and of several files, to one result. */

import { NO_BYTES } from "../common/byte-buffer.js";
import { holderOf, UNCOUNTED } from "../common/memory-lease.js";
import type { Chunks } from "../common/transcoder.js";
import { inPieces } from "../common/turns.js";
import type { Stage } from "../payload/stage.js";
import { ROW_FORMATS } from "../rows/formats.js";
import { CONCATENATION, type Joiner, type Piece } from "../rows/joiner.js";
import type { Job } from "./job.js";
import type { Converted, TableLayout, Task } from "./pass.js";

/** A piece with the task that it came from. */
export type TaskPiece = Piece & { task: Task };

export function pieceOf({ bytes, rows, nullRows }: Converted, layout: TableLayout | undefined): Piece {
  return { bytes: bytes ?? NO_BYTES, rows, nullRows, columns: layout?.columns };
}

export function joinerOf({ format, isSingle }: Job): Joiner {
  return format === "protobuf" || isSingle ? CONCATENATION : ROW_FORMATS[format].joiner();
}

/** The layers around the whole result. A single message has them already. */
export function lastStagesOf({ job, converter }: Task): Stage[] {
  return job.format === "protobuf" && !job.isSingle ? converter.stack.writingStages : [];
}

/** The result in chunks, each good until the next is asked for. The first piece says what format it has. */
export async function* joinPieces(
  pieces: AsyncGenerator<TaskPiece>,
  memory = UNCOUNTED,
): AsyncGenerator<Buffer> {
  const first = await pieces.next();
  if (first.done) return;
  const { task } = first.value;
  const joiner = joinerOf(task.job);
  const hold = holderOf(memory);

  async function* joined(): AsyncGenerator<Buffer> {
    try {
      yield* joiner.add(first.value);
      for await (const piece of pieces) {
        yield* joiner.add(piece);
        hold(joiner.heldBytes?.() ?? 0);
      }
    } catch (error) {
      const end = joiner.brokenEnd?.();
      if (end) yield end;
      throw error;
    }
    yield* joiner.end();
    hold(0);
  }

  try {
    yield* lastStagesOf(task).reduce<Chunks>(
      (chunks, stage) => stage.stream(inPieces(chunks), memory),
      joined(),
    );
  } finally {
    await pieces.return(undefined);
  }
}
