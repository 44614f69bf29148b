/** Converts a payload that is all there. */

import type { Allocator } from "../codec/index.js";
import { ProtoshiftError } from "../common/errors.js";
import { countGrowth } from "../common/growth-guard.js";
import { checkByteLimit } from "../common/limits.js";
import { andThen, type MaybePromise } from "../common/maybe-promise.js";
import { seekableBytes } from "../common/seekable.js";
import { sampleOf } from "../payload/sample.js";
import { throughStages } from "../payload/stage.js";
import type { TableFormat } from "../rows/tables/table-format.js";
import { accept, Batch, convertBatch } from "./batch.js";
import type { Conversion, Converted } from "./conversion.js";
import type { Runner } from "./runner.js";
import { ConversionSummary } from "./summary.js";

/**
 * The result, which is the caller's to keep. Undefined if the payload has one record, and that gives nothing. It is a
 * promise only if it was left to another thread, or a schema had to be fetched.
 */
export function convertWhole(
  conversion: Conversion,
  payload: Buffer,
  runner: Runner,
): MaybePromise<Buffer | undefined> {
  return andThen(runner.convertPayload(conversion, payload), ({ bytes, summary, wanted }) => {
    if (wanted !== undefined)
      return andThen(conversion.fetch(wanted), () => convertWhole(conversion, payload, runner));
    conversion.summary = summary;
    return bytes;
  });
}

/** Converts a payload that is one null record, whatever the framing. */
export function convertNull(conversion: Conversion): Buffer | undefined {
  if (conversion.rows.table && !conversion.isInColumn)
    throw new ProtoshiftError("INVALID_REQUEST", "The data is null, which is no table and gives none.");
  const converted: Converted = { bytes: undefined, summary: conversion.summary };
  conversion.direction.convertOne(conversion, null, converted);
  return converted.bytes;
}

/** The work itself, for whichever thread a runner chooses. Its error has been diagnosed. */
export function convertPayload(conversion: Conversion, payload: Buffer, allocator?: Allocator): Converted {
  const { direction, converter } = conversion;
  const converted: Converted = { bytes: undefined, summary: new ConversionSummary() };
  try {
    const table = conversion.meet(payload);
    if (table || conversion.hasMany) {
      conversion.sample = table ? undefined : sampleOf(payload);
      convertRecords(conversion, payload, table, converted);
    } else {
      const limit = direction.singleLimit(converter);
      // A stream is not read beyond the limit, so nor is more than its start diagnosed here.
      conversion.sample = sampleOf(payload, limit.bytes);
      checkByteLimit(payload.length, limit);
      direction.convertOne(conversion, payload, converted, allocator);
    }
    if (converted.wanted === undefined) direction.finish?.(conversion, converted.summary);
    return converted;
  } catch (error) {
    if (error instanceof ProtoshiftError && conversion.sample)
      Object.assign(error.facts, direction.advise(converter, error, conversion.sample));
    throw error;
  }
}

/** Every payload uses this one batch. That is safe, since `convertRecords` is synchronous. */
const batch = new Batch();

function convertRecords(
  conversion: Conversion,
  payload: Buffer,
  table: TableFormat | undefined,
  into: Converted,
): void {
  const { summary } = into;
  const { stages, splitter } = conversion.direction.reader(conversion, summary);
  const lastStages = conversion.direction.lastStages(conversion);
  const pieces: Buffer[] = [];
  const slices = table && conversion.readTable(table, seekableBytes(payload))[Symbol.iterator]();
  if (!slices) splitter.pushWhole(throughStages(stages, payload));
  try {
    for (let hasMore = true; hasMore; ) {
      batch.records.clear();
      batch.firstRecord = summary.records;
      batch.table = slices?.next().value;
      hasMore = slices ? batch.table !== undefined : splitter.fill(batch.records);
      // Even without a record, the first batch shows a table's columns or checks them.
      while (summary.records < batch.end || pieces.length === 0) {
        const converted = convertBatch(conversion, batch, summary.records);
        accept(conversion, summary, converted);
        into.wanted = converted.wanted;
        if (into.wanted !== undefined) return;
        countGrowth(batch.output.length);
        pieces.push(Buffer.from(batch.output.written()));
      }
    }
  } finally {
    batch.table = undefined;
    batch.records.clear();
    batch.output.clear();
  }
  // Without a framing, no bytes would pass for an empty message.
  if (
    table &&
    summary.records === summary.malformed &&
    !conversion.isInColumn &&
    !conversion.converter.stack.framing.hasMany
  )
    return;
  into.bytes = throughStages(lastStages, pieces.length === 1 ? pieces[0] : Buffer.concat(pieces));
}
