/** Runs a payload through its stages and its records through the codec, all at once or as it arrives. */

import { setImmediate as yieldToEventLoop } from "node:timers/promises";
import { ProtoshiftError } from "../common/errors.js";
import type { MaybePromise } from "../common/maybe-promise.js";
import { RecordBatch } from "../common/record-batch.js";
import type { Chunks } from "../common/transcoder.js";
import type { Splitter } from "../payload/framings/splitter.js";
import type { Stage } from "../payload/stage.js";
import type { Conversion } from "./conversion.js";
import { Sampler } from "./sampler.js";

/** A piece of the result, which is good until the next is asked for, or something to wait for before that. */
export type Step = Buffer | Promise<unknown>;

/** The step of records that gave nothing, as distinct from an empty message. */
export const NOTHING: Buffer = Buffer.alloc(0);

/** The way from a payload to its result. It serves one payload. */
export interface Pipeline {
  conversion: Conversion;
  before: Stage[];
  splitter: Splitter;
  convert(batch: RecordBatch): Iterable<Step>;
  after: Stage[];
  /** Adds to an error what would mend it. */
  explain(error: ProtoshiftError): void;
}

/** Memory that the caller accounts for. `take` may throw. */
export interface MemoryLease {
  take(bytes: number): void;
  give(bytes: number): void;
}

export const UNCOUNTED: MemoryLease = { take: () => undefined, give: () => undefined };

/** Other work gets its turn after this long. */
const TURN_MILLISECONDS = 3;

/**
 * The result, which is the caller's to keep. Undefined if the payload has one record, and that gives nothing. It is a
 * promise only if a schema had to be fetched.
 */
export function runWhole(pipeline: Pipeline, payload: Buffer): MaybePromise<Buffer | undefined> {
  const steps = convertWhole(pipeline, payload);
  const resume = (): MaybePromise<Buffer | undefined> => {
    const next = steps.next();
    return next.done ? next.value : next.value.then(resume);
  };
  return resume();
}

function* convertWhole(pipeline: Pipeline, payload: Buffer): Generator<Promise<unknown>, Buffer | undefined> {
  const { conversion, before, splitter, after } = pipeline;
  const { hasMany } = conversion.converter.stack.framing;
  conversion.sample = { bytes: payload, isWhole: true };
  try {
    splitter.pushWhole(before.reduce((bytes, stage) => stage.whole(bytes), payload));
    const pieces: Buffer[] = [];
    for (const batch of drain(splitter, new RecordBatch())) {
      for (const step of pipeline.convert(batch)) {
        if (step instanceof Promise) yield step;
        // Nothing comes after the one record of a payload that would write over it.
        else if (step !== NOTHING) pieces.push(hasMany ? Buffer.from(step) : step);
      }
    }
    if (pieces.length === 0 && !hasMany) return undefined;
    return after.reduce<Buffer>(
      (bytes, stage) => stage.whole(bytes),
      pieces.length === 1 ? pieces[0] : Buffer.concat(pieces),
    );
  } catch (error) {
    throw explained(error, pipeline);
  }
}

/**
 * The result in chunks, each good until the next is asked for. Records are converted as soon as they have arrived.
 * If one fails, the chunks before the error hold the records before it. A single record that gives nothing gives no
 * chunk at all.
 */
export async function* runStream(
  pipeline: Pipeline,
  payload: Chunks,
  convertAll = (splitter: Splitter, chunks: Chunks): AsyncIterable<Buffer> =>
    convertChunks(pipeline.convert, splitter, chunks),
): AsyncGenerator<Buffer> {
  const { conversion, before, after } = pipeline;
  const sampler = new Sampler(payload);
  try {
    const framed = before.reduce<Chunks>((chunks, stage) => stage.stream(chunks), sampler.chunks());
    let converted: Chunks = convertAll(pipeline.splitter, framed);
    if (!conversion.converter.stack.framing.hasMany) {
      const pieces: Buffer[] = [];
      for await (const piece of converted) if (piece !== NOTHING) pieces.push(piece);
      if (pieces.length === 0) return;
      converted = pieces;
    }
    yield* after.reduce<Chunks>((chunks, stage) => stage.stream(chunks), converted);
  } catch (error) {
    conversion.sample = await sampler.finish();
    throw explained(error, pipeline);
  } finally {
    sampler.close();
  }
}

async function* convertChunks(
  convert: Pipeline["convert"],
  splitter: Splitter,
  chunks: Chunks,
): AsyncGenerator<Buffer> {
  const turns = new Turns();
  for await (const batch of batchesOf(splitter, chunks, UNCOUNTED)) {
    if ("error" in batch) throw batch.error;
    for (const step of convert(batch)) {
      if (step instanceof Promise) await step;
      else yield step;
      await turns.share();
    }
  }
}

/**
 * The records as they arrive, each batch good until the next is asked for. If the payload breaks, the last is its error,
 * which is not thrown so that the records before it can be finished first.
 */
export async function* batchesOf(
  splitter: Splitter,
  chunks: Chunks,
  memory: MemoryLease,
): AsyncGenerator<RecordBatch | { error: unknown }> {
  const batch = new RecordBatch();
  let heldBytes = 0;
  function* arrived(): Generator<RecordBatch> {
    if (splitter.heldBytes > heldBytes) memory.take(splitter.heldBytes - heldBytes);
    else memory.give(heldBytes - splitter.heldBytes);
    heldBytes = splitter.heldBytes;
    yield* drain(splitter, batch);
  }
  try {
    for await (const chunk of chunks) {
      splitter.push(chunk);
      yield* arrived();
    }
    splitter.finish();
    yield* arrived();
    memory.give(heldBytes);
  } catch (error) {
    yield { error };
  }
}

/** Lets other work in every few milliseconds. */
export class Turns {
  private end = performance.now() + TURN_MILLISECONDS;

  async share(): Promise<void> {
    if (performance.now() < this.end) return;
    await yieldToEventLoop();
    this.end = performance.now() + TURN_MILLISECONDS;
  }
}

/** The records that the splitter has. Those before a break in the framing come before its error. */
function* drain(splitter: Splitter, batch: RecordBatch): Generator<RecordBatch> {
  for (let hasMore = true; hasMore; ) {
    batch.clear();
    try {
      hasMore = splitter.fill(batch);
    } finally {
      if (batch.count > 0) yield batch;
    }
  }
}

function explained(error: unknown, { conversion, explain }: Pipeline): unknown {
  if (!(error instanceof ProtoshiftError)) return error;
  if (!conversion.converter.stack.framing.hasMany) error.facts.record = undefined;
  explain(error);
  return error;
}
