/**
 * One payload's way from the request to the result: check, resolve, convert, fetch schemas, advise and sum up. The
 * service, the command and the library all convert through this.
 */

import { betterMessagesFor } from "../advice/messages.js";
import { ByteBuffer } from "../common/byte-buffer.js";
import { ProtoshiftError, withFacts } from "../common/errors.js";
import { type ByteLimit, byteLimitOf, KiB } from "../common/limits.js";
import { andThen, type MaybePromise } from "../common/maybe-promise.js";
import { type Chunks, withHead } from "../common/transcoder.js";
import { ArrivingPayload } from "../payload/arriving.js";
import { SAMPLE_BYTES, type Sample, sampleOf } from "../payload/sample.js";
import { batchesOf, batchesOfTable } from "./batches.js";
import { FetchedSchemas } from "./fetched-schemas.js";
import {
  type Conversion,
  canResolveBy,
  hasManyRecords,
  isTable,
  type Job,
  resolve,
  singleLimitOf,
} from "./job.js";
import { joinPieces, type TaskPiece } from "./joining.js";
import { SOURCES } from "./parts.js";
import type { Converted, TableLayout, Task } from "./pass.js";
import type { Runner } from "./runner.js";
import { convertInOrder } from "./stream.js";
import { ConversionSummary, completeSummary, isMostlyUnknown, noteWarning } from "./summary.js";

/** Bytes that are yet to be read. They are read once: whole, or in chunks that do not last. */
export interface Payload {
  /** Infinity if it is not known before the bytes are read. */
  readonly length: number;
  whole(limit: ByteLimit): MaybePromise<Buffer>;
  chunks(limit: ByteLimit): Chunks;
}

/** A long result comes in chunks. There is none if the payload has one record, and that gives nothing. */
export type Result = Buffer | AsyncGenerator<Buffer> | undefined;

/** Up to this many bytes of records are read whole, since setting up a stream costs more than converting them. */
const SHORT_BYTES = 128 * KiB;

/**
 * A payload that is converted in one call starts again from its first record after each fetch of a schema. After this many
 * tries it is streamed instead, since a stream goes on from the record that lacked the schema.
 */
const WHOLE_TRIES = 4;

const NOTHING_YET = Object.freeze(new ConversionSummary());

export class Run {
  summary: ConversionSummary = NOTHING_YET;
  /** Set once the start of the payload has been seen. */
  job: Job | undefined = undefined;
  /** The payload or its start, once it has failed. A table leaves none. */
  sample: Sample | undefined = undefined;
  layout: TableLayout | undefined;
  readonly schemas: FetchedSchemas | undefined;
  private readonly joinedFormat: Job["format"] | undefined;

  /** `previous` is the run of the file before this one, whose format and columns the result keeps. */
  constructor(
    readonly conversion: Conversion,
    private readonly runner: Runner,
    previous?: Run,
  ) {
    const { direction, converter } = conversion;
    this.schemas = converter.findSchema && direction !== "encode" ? new FetchedSchemas(converter) : undefined;
    this.layout = previous?.layout;
    this.joinedFormat = previous?.job?.format;
  }

  get task(): Task {
    const { job, conversion, schemas, layout } = this;
    return { job: job as Job, converter: conversion.converter, schemas: schemas?.byId, layout };
  }

  /** Whether a table that was to give one message has given none. No bytes would pass for an empty message. */
  get givesNoMessage(): boolean {
    const { job, summary, conversion } = this;
    return (
      job?.format === "protobuf" &&
      !conversion.converter.stack.framing.hasMany &&
      summary.records === summary.malformed
    );
  }

  /** It gives a promise only if it has to wait: for the payload, for another thread or for a schema. Null is a null record. */
  convert(payload: Payload | Buffer | null): MaybePromise<Result> {
    const checking = this.runner.check(this.conversion);
    if (checking) return checking.then(() => this.convert(payload));
    if (payload === null || Buffer.isBuffer(payload)) return this.convertWhole(payload);
    const { direction, converter } = this.conversion;
    const hasMany = hasManyRecords(this.conversion);
    const limit = hasMany ? byteLimitOf("bodyBytes", converter.limits) : singleLimitOf(direction, converter);
    if (hasMany && payload.length > SHORT_BYTES) return this.stream(payload.chunks(limit));
    return andThen(payload.whole(limit), (bytes) => this.convertWhole(bytes));
  }

  /** The result in chunks, each good until the next is asked for. If a record fails, the chunks have the records before it. */
  stream(payload: Chunks): AsyncGenerator<Buffer> {
    return joinPieces(this.pieces(payload), this.runner.memory);
  }

  /** The same before it is joined, so that the pieces of several files can make one result. */
  async *pieces(payload: Chunks): AsyncGenerator<TaskPiece> {
    const { conversion, runner } = this;
    await runner.check(conversion);
    this.summary = new ConversionSummary();
    const { head, chunks } = await withHead(payload, (start) => canResolveBy(conversion, start));
    this.job ??= resolve(conversion, head, this.joinedFormat);
    if (this.job.isSingle) return yield* this.pieceOfMessage(chunks);
    const source = SOURCES[this.job.source];
    if (source.table) {
      const batches = batchesOfTable(conversion.converter, source.table, await runner.spool(chunks), runner);
      yield* convertInOrder(this, batches, runner);
      await this.sumUp(undefined, null);
      return;
    }
    const { stages, splitter } = source.reader(conversion.converter, this.summary);
    const arriving = new ArrivingPayload(chunks, stages, runner.memory);
    try {
      let failure: ProtoshiftError | undefined;
      try {
        yield* convertInOrder(this, batchesOf(this.task, splitter, arriving.chunks, runner), runner);
      } catch (error) {
        if (!(error instanceof ProtoshiftError) || error.code === "OVERLOADED") throw error;
        failure = (await arriving.readOn(runner.patienceMilliseconds)) ?? error;
      }
      await this.sumUp(failure, arriving);
    } finally {
      await arriving.close();
    }
  }

  private async *pieceOfMessage(chunks: Chunks): AsyncGenerator<TaskPiece> {
    const { direction, converter } = this.conversion;
    const maxBytes = Math.max(SAMPLE_BYTES, singleLimitOf(direction, converter).bytes);
    const whole = new ByteBuffer();
    for await (const chunk of chunks) {
      whole.writeBytes(chunk);
      if (whole.length > maxBytes) break;
    }
    const result = (await this.convertWhole(whole.written())) as Buffer | undefined;
    const bytes =
      result && this.job?.format === "ndjson" ? Buffer.concat([result, Buffer.from("\n")]) : result;
    if (bytes) yield { bytes, rows: 0, nullRows: 0, columns: undefined, task: this.task };
  }

  private convertWhole(payload: Buffer | null, triesLeft = WHOLE_TRIES): MaybePromise<Result> {
    this.job ??= resolve(this.conversion, payload);
    const converted =
      this.job.isSingle || triesLeft > 0 ? this.runner.convertPayload(this.task, payload) : undefined;
    if (converted === undefined) return this.stream([payload as Buffer]);
    // This is the way of every small request, so it makes no closure unless it has to wait.
    if (converted instanceof Promise)
      return converted.then((done) => this.takeWhole(done, payload, triesLeft));
    return this.takeWhole(converted, payload, triesLeft);
  }

  private takeWhole(
    { bytes, summary, error, missingSchema }: Converted,
    payload: Buffer | null,
    triesLeft: number,
  ): MaybePromise<Result> {
    if (missingSchema !== undefined)
      return andThen(this.schemas?.fetch(missingSchema, summary.records), () =>
        this.convertWhole(payload, triesLeft - 1),
      );
    this.summary = summary;
    const summing = this.sumUp(error, payload);
    const result = this.givesNoMessage ? undefined : bytes;
    return summing ? summing.then(() => result) : result;
  }

  /** Ends the run: it throws the payload's error with advice, or completes the summary. A table gives no advice. */
  private sumUp(
    failure: ProtoshiftError | undefined,
    payload: Buffer | ArrivingPayload | null,
  ): MaybePromise<void> {
    const { runner, summary } = this;
    const job = this.job as Job;
    const { converter } = this.conversion;
    const error = failure ?? completeSummary(summary, job, converter);
    if (error === undefined && !isMostlyUnknown(summary)) return;
    // A stream is not read beyond the limit of a single message, so no more than its start is diagnosed if it is whole.
    const wholeBytes = job.isSingle ? singleLimitOf(job.direction, converter).bytes : undefined;
    if (!isTable(job.source))
      this.sample = Buffer.isBuffer(payload) ? sampleOf(payload, wholeBytes) : payload?.sample;
    const { sample } = this;
    if (error) {
      return andThen(sample && runner.advise(this.task, error, sample), (advice) => {
        throw advice ? withFacts(error, advice) : error;
      });
    }
    if (sample === undefined || job.column !== "" || runner.identify === undefined) return;
    return andThen(betterMessagesFor(converter, sample, runner.identify.bind(runner)), (warning) => {
      if (warning) noteWarning(summary, warning);
    });
  }
}
