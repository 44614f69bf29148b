/** What the pool's threads can do. What passes to and from them is plain data, and large bytes in it are shared. */

import { LRUCache } from "lru-cache";
import type { Candidate } from "../advice/messages.js";
import type { Advice } from "../advice/payloads.js";
import { type JsonMember, membersOf } from "../codec/index.js";
import { asBuffer, ByteBuffer } from "../common/byte-buffer.js";
import { type BreakingChange, type PackedError, packError, unpackError } from "../common/errors.js";
import type { Limits } from "../common/limits.js";
import { type PackedRecords, Records } from "../common/records.js";
import { allocateShared, received, shared } from "../common/shared-memory.js";
import type { Table } from "../common/table.js";
import { Batch, convertBatch } from "../convert/batch.js";
import { Conversion, type Converted, type Direction } from "../convert/conversion.js";
import { DIRECTIONS } from "../convert/directions.js";
import { THIS_THREAD } from "../convert/runner.js";
import { convertPayload } from "../convert/whole.js";
import type { Options } from "../options/option-table.js";
import type { ConverterRequest } from "../options/parameters.js";
import type { Sample } from "../payload/sample.js";
import { ROW_FORMATS, type RowFormat } from "../rows/formats.js";
import { breakingChanges, type Compatibility } from "../schema/compatibility/compatibility.js";
import { type Contents, contentsOf } from "../schema/contents.js";
import { MessageConverter, type RegistryId } from "../target/converter.js";
import { type Description, type DescriptionFormat, describeResult } from "../target/describe.js";
import {
  type KeyedOrigin,
  LoadedSchema,
  loaderOnThisThread,
  type SchemaFacts,
} from "../target/loaded-schema.js";

/** All that a thread needs to make a conversion's like. */
export interface PackedConversion {
  direction: Direction["name"];
  rows: RowFormat["name"];
  areRowsChosen: boolean;
  /** What the start of the payload has settled. */
  settled: Pick<Conversion, "shape" | "carrier">;
  request: ConverterRequest;
  schema: KeyedOrigin | undefined;
  fetched: [RegistryId, KeyedOrigin | PackedError][] | undefined;
}

export function packConversion({
  direction,
  rows,
  shape,
  carrier,
  chosenRows,
  converter,
  fetched,
}: Conversion): PackedConversion {
  return {
    direction: direction.name,
    rows: rows.name,
    areRowsChosen: chosenRows !== undefined,
    settled: { shape, carrier },
    request: converter.request,
    schema: converter.schema?.origin,
    fetched:
      fetched &&
      [...fetched].map(([id, found]) => [
        id,
        found instanceof LoadedSchema ? found.origin : packError(found),
      ]),
  };
}

/** `bytes` is only their length if they are in the memory that the job brought for them. */
export type PackedConverted = Pick<Converted, "summary" | "wanted" | "shape"> & {
  bytes?: Uint8Array | number;
  error?: PackedError;
};

export interface Jobs {
  load(origin: KeyedOrigin): Promise<SchemaFacts>;
  compare(job: {
    last: KeyedOrigin;
    next: KeyedOrigin;
    compatibility: Compatibility;
  }): Promise<BreakingChange[]>;
  check(job: PackedConversion): Promise<void>;
  describe(job: PackedConversion & { format: DescriptionFormat }): Promise<Description>;
  identify(job: { schema: KeyedOrigin; sample: Sample; options: Options }): Promise<Candidate[]>;
  listContents(schema: KeyedOrigin): Promise<Contents>;
  convertPayload(job: PackedConversion & { payload: Uint8Array }): Promise<PackedConverted>;
  convertBatch(
    job: PackedConversion & {
      records: PackedRecords;
      table: Table | undefined;
      firstRecord: number;
      from: number;
      output?: Uint8Array;
    },
  ): Promise<PackedConverted>;
  advise(job: PackedConversion & { error: PackedError; sample: Sample }): Promise<Advice | undefined>;
  findMembers(job: { json: Uint8Array; maxMembers: number }): JsonMember[] | undefined;
}

export function createJobs(limits: Limits): Jobs {
  const load = loaderOnThisThread(limits);
  // Most of the heap is left for the job. A schema that is heavier than the cache fills it alone.
  const maxSize = Math.ceil(Math.min(limits.cacheBytes, limits.jobHeapBytes / 4));
  const cache = new LRUCache<string, LoadedSchema>({
    maxSize,
    sizeCalculation: ({ weight }) => Math.min(weight, maxSize),
  });

  function keep(key: string, schema: LoadedSchema): LoadedSchema {
    // An LRUCache weighs an entry only as it is added.
    schema.onResize = () => cache.peek(key) === schema && cache.delete(key) && cache.set(key, schema);
    cache.set(key, schema);
    return schema;
  }

  async function schemaOf(origin: KeyedOrigin): Promise<LoadedSchema> {
    return cache.get(origin.key) ?? keep(origin.key, await load(origin));
  }

  async function unpack({
    direction,
    rows,
    areRowsChosen,
    settled,
    request,
    schema,
    fetched,
  }: PackedConversion): Promise<Conversion> {
    const converter = schema
      ? (await schemaOf(schema)).converterFor(request)
      : new MessageConverter(request, limits);
    const conversion = new Conversion(DIRECTIONS[direction], converter, ROW_FORMATS[rows]);
    Object.assign(conversion, settled, { chosenRows: areRowsChosen ? conversion.rows : undefined });
    conversion.fetched = fetched && new Map();
    for (const [id, found] of fetched ?? [])
      conversion.fetched?.set(id, "code" in found ? unpackError(found) : await schemaOf(found));
    return conversion;
  }

  return {
    async load(origin) {
      const schema = await load(origin);
      return { ...keep(schema.origin.key, schema).facts, descriptorSet: shared(schema.descriptorSet) };
    },
    compare: async ({ last, next, compatibility }) =>
      breakingChanges((await schemaOf(last)).linked, (await schemaOf(next)).linked, compatibility),
    check: async (job) => DIRECTIONS[job.direction].check((await unpack(job)).converter),
    describe: async (job) => describeResult((await unpack(job)).converter, job.format),
    identify: async ({ schema, sample, options }) =>
      THIS_THREAD.identify(await schemaOf(schema), { ...sample, bytes: received(sample.bytes) }, options),
    listContents: async (schema) => contentsOf((await schemaOf(schema)).linked),
    async convertPayload(job) {
      const { bytes, summary, wanted } = convertPayload(await unpack(job), received(job.payload), {
        allocate: allocateShared,
      });
      return { bytes: bytes && shared(bytes), summary, wanted };
    },
    async convertBatch(job) {
      const batch = new Batch(
        Records.unpack(job.records),
        new ByteBuffer(job.output && asBuffer(job.output)),
      );
      batch.firstRecord = job.firstRecord;
      batch.table = job.table;
      const { summary, wanted, shape, error } = convertBatch(await unpack(job), batch, job.from);
      const result = batch.output.written();
      const bytes = result.buffer === job.output?.buffer ? result.length : shared(result);
      return { bytes, summary, wanted, shape, error: error && packError(error) };
    },
    async advise({ error, sample, ...job }) {
      const { direction, converter } = await unpack(job);
      return direction.advise(converter, unpackError(error), { ...sample, bytes: asBuffer(sample.bytes) });
    },
    findMembers: ({ json, maxMembers }) =>
      membersOf(received(json), limits, maxMembers)?.map((member) => ({
        ...member,
        text: member.text && shared(member.text),
      })),
  };
}
