/** The record loop. It is synchronous and has no effects, so it can run on any thread. */

import { adviseOnCell } from "../advice/columns.js";
import { addFieldCounts, Counts, countMalformed, fateOfBadRecord } from "../codec/index.js";
import { ProtoshiftError, withFacts } from "../common/errors.js";
import { MiB } from "../common/limits.js";
import type { Batch } from "./batches.js";
import type { Cell, Item, OpenSource, Sink } from "./interfaces.js";
import { SINKS, SOURCES, STEPS } from "./parts.js";
import { type Converted, Pass, type Task } from "./pass.js";
import { ConversionSummary } from "./summary.js";

/** A call ends once its records have unpacked to this much, or their result has, which bounds its work. */
const CALL_BYTES = 2 * MiB;

/**
 * Converts the batch's records from the number `from` on. It stops early at a record that fails or lacks its schema, and
 * once the result is large. The bytes are good until the batch is converted again.
 */
export function convertBatch(task: Task, batch: Batch, from: number): Converted {
  const pass = new Pass(task);
  const { result } = pass;
  result.summary.records = from;
  batch.output.clear();
  try {
    const source = SOURCES[task.job.source].open(pass, batch);
    const sink = SINKS[task.job.sink].open(pass, batch, source);
    try {
      if (!sink.addBatch?.(from - batch.firstRecord)) convertRecords(pass, batch, source, sink);
    } catch (error) {
      // Any other error may have come in the middle of a row, which the sink must not write.
      if (!(error instanceof ProtoshiftError)) throw error;
      result.error = error;
    }
    // A table that has no columns yet starts the batch again, once the schema that may give them is there.
    if (result.missingSchema !== undefined && sink.lacksColumns?.())
      result.summary = Object.assign(new ConversionSummary(), { records: from });
    else sink.finish?.();
  } catch (error) {
    if (!(error instanceof ProtoshiftError)) throw error;
    result.error ??= error;
  }
  result.bytes = batch.output.written();
  return result;
}

function convertRecords(pass: Pass, batch: Batch, source: OpenSource, sink: Sink): void {
  const { result } = pass;
  const { summary } = result;
  const isFull = (): boolean =>
    !sink.lacksColumns?.() &&
    (summary.unpackedBytes >= CALL_BYTES || batch.output.length >= CALL_BYTES || sink.isFull?.() === true);
  while (summary.records < batch.end && !isFull()) {
    pass.unpackedBefore = summary.unpackedBytes;
    pass.counts = new Counts();
    try {
      convertRecord(pass, summary.records - batch.firstRecord, source, sink);
    } catch (error) {
      throw error instanceof ProtoshiftError ? withFacts(error, { record: summary.records }) : error;
    }
    if (result.missingSchema !== undefined) {
      summary.unpackedBytes = pass.unpackedBefore;
      return;
    }
    summary.records++;
    if (pass.counts.malformed > 0) countMalformed(summary);
    addFieldCounts(summary, pass.counts);
  }
}

/** A record is bad if any of its cells is. The codec applies the mode to each message, and this applies it to the record. */
function convertRecord(pass: Pass, index: number, source: OpenSource, sink: Sink): void {
  const cells = source.cellsAt(index);
  const fault = cells instanceof ProtoshiftError ? cells : convertCells(pass, cells, sink);
  if (fault && pass.settleFault(fault)) sink.addNull?.();
}

function convertCells(pass: Pass, cells: Cell[], sink: Sink): ProtoshiftError | undefined {
  const { job, result, counts } = pass;
  const messages: Iterable<Item>[] = [];
  let isWhole = true;
  let cell: Cell | undefined;
  try {
    // Nothing is written until every cell has its schema.
    for (cell of cells) {
      messages.push(messagesOf(pass, cell));
      if (result.missingSchema !== undefined) return undefined;
    }
    const { skipsOtherTypes } = job;
    if (skipsOtherTypes && messages.every(isEmpty)) return void result.summary.skipped++;
    for (let place = 0; place < cells.length; place++) {
      cell = cells[place];
      // A report has the number of its record or, inside a cell, that of its message.
      counts.records = job.column === "" ? result.summary.records : 0;
      if (!sink.add(messages[place], cell) && !(skipsOtherTypes && isEmpty(messages[place]))) isWhole = false;
    }
  } catch (error) {
    throw error instanceof ProtoshiftError && cell?.place ? errorInCell(pass, error, cell) : error;
  }
  return sink.endRecord?.(isWhole || fateOfBadRecord(job.mode, true) === "null");
}

/** What comes out when an item goes through the job's steps, from the one at `stepIndex` on. */
export function messagesOf(pass: Pass, item: Item, stepIndex = 0): Iterable<Item> {
  const { steps } = pass.job;
  let last = item;
  for (let index = stepIndex; index < steps.length; index++) {
    const next = STEPS[steps[index]](last, pass);
    if (next === undefined) return [];
    if (!("content" in next)) {
      const messages = messagesOfEach(pass, next, index + 1);
      return Array.isArray(next) ? [...messages] : messages;
    }
    last = next;
  }
  return [last];
}

function* messagesOfEach(pass: Pass, items: Iterable<Item>, stepIndex: number): Generator<Item> {
  for (const item of items)
    if (pass.result.missingSchema === undefined) yield* messagesOf(pass, item, stepIndex);
}

function isEmpty(messages: Iterable<Item>): boolean {
  return Array.isArray(messages) && messages.length === 0;
}

function errorInCell({ job, converter }: Pass, error: ProtoshiftError, cell: Cell): ProtoshiftError {
  const { place, content, isText = false } = cell;
  const advice =
    job.direction === "decode" && Buffer.isBuffer(content) && adviseOnCell(converter, error, content, isText);
  return withFacts(error, { ...advice, path: error.path ? `${place}.${error.path}` : place });
}
