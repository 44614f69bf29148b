/** What the pool's threads can do. */
import { type Allocator, membersOf } from "../codec/index.js";
import { asBuffer } from "../common/byte-buffer.js";
import type { BreakingChange } from "../common/errors.js";
import type { Limits } from "../common/limits.js";
import { type PackedBatch, RecordBatch } from "../common/record-batch.js";
import { allocateShared, received, shared } from "../common/shared-memory.js";
import { Conversion, type SummaryData } from "../convert/conversion.js";
import { type Description, describeResult, type Format } from "../convert/describe.js";
import { DIRECTIONS } from "../convert/directions.js";
import { breakingChanges, type Compatibility } from "../schema/compatibility/compatibility.js";
import { BatchConverter, type Progress } from "./batch-converter.js";
import type { ConversionTicket, ConverterTicket, SchemaTicket, Wanted } from "./messages.js";
import { factsOf, keyOf, type SchemaFacts } from "./recipe.js";
import { SchemaWanted, ThreadSchemas } from "./thread-schemas.js";

export interface Jobs {
  /** The thread keeps the schema, under `key` if it was cut from a tree. */
  load(job: SchemaTicket): Promise<SchemaFacts>;
  compare(job: {
    last: SchemaTicket;
    next: SchemaTicket;
    compatibility: Compatibility;
  }): Promise<BreakingChange[]>;
  check(job: ConversionTicket): Promise<void>;
  describe(job: ConverterTicket & { format: Format }): Promise<Description>;
  convert(
    job: ConversionTicket & { payload: Uint8Array },
  ): Promise<{ result?: Uint8Array; summary: SummaryData } | Wanted>;
  /** Jobs with one `stream` are of one payload. The result is put in `target`, unless it is too long for that. */
  convertBatch(
    job: ConversionTicket & { stream: number; batch: PackedBatch; firstRecord: number; target: Uint8Array },
  ): Promise<Progress | Wanted>;
  /** The keys of a JSON object, each with the start and the end of its value. */
  findMembers(job: {
    json: Uint8Array;
    maxMembers: number;
  }): [key: string, start: number, end: number][] | undefined;
}

const SHARED: Allocator = { allocate: allocateShared };

export function createJobs(limits: Limits): Jobs {
  const schemas = new ThreadSchemas(limits);
  /** A stream's batches mostly come one after another, and can use the same buffers. */
  let last: { stream: number; converter: BatchConverter } | undefined;

  async function begin(ticket: ConversionTicket): Promise<Conversion> {
    const converter = await schemas.converterFor(ticket);
    DIRECTIONS[ticket.direction].check(converter);
    return new Conversion(converter, ticket.isNdjson);
  }

  return {
    async load({ key, recipe }) {
      const schema = await schemas.reader.load(recipe);
      const facts = factsOf(schema);
      schemas.keep(facts.isCut ? key : keyOf(facts), schema);
      return { ...facts, descriptorSet: shared(facts.descriptorSet) };
    },
    compare: async ({ last, next, compatibility }) =>
      breakingChanges((await schemas.find(last)).schema, (await schemas.find(next)).schema, compatibility),
    check: async (ticket) => void (await begin(ticket)),
    describe: async (job) => describeResult(await schemas.converterFor(job), job.format),
    convert: (job) =>
      orWanted(async () => {
        const conversion = await begin(job);
        const result = await DIRECTIONS[job.direction].whole(conversion, received(job.payload), SHARED);
        return { result: result && shared(result), summary: conversion.summary };
      }),
    convertBatch: (job) =>
      orWanted(async () => {
        const { stream, schema, direction } = job;
        // With a registry, each job may know more schemas than the last.
        if (last?.stream !== stream || schema instanceof Map)
          last = { stream, converter: new BatchConverter(DIRECTIONS[direction], await begin(job)) };
        return last.converter.convert(RecordBatch.unpack(job.batch), job.firstRecord, asBuffer(job.target));
      }),
    findMembers({ json, maxMembers }) {
      const members = membersOf(received(json), limits, maxMembers);
      return members?.map(([key, { byteOffset, length }]) => [
        key,
        byteOffset - json.byteOffset,
        byteOffset - json.byteOffset + length,
      ]);
    },
  };
}

async function orWanted<Result>(run: () => Promise<Result>): Promise<Result | Wanted> {
  try {
    return await run();
  } catch (error) {
    if (error instanceof SchemaWanted) return { wanted: error.id };
    throw error;
  }
}
