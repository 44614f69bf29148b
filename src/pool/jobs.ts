/** What the pool's threads can do. What passes to and from them is plain data, and large bytes in it are shared. */

import { LRUCache } from "lru-cache";
import type { Candidate } from "../advice/messages.js";
import type { Advice } from "../advice/payloads.js";
import { type JsonMember, membersOf } from "../codec/index.js";
import { asBuffer, ByteBuffer, NO_BYTES } from "../common/byte-buffer.js";
import {
  type BreakingChange,
  type PackedError,
  type ProtoshiftError,
  packError,
  unpackError,
} from "../common/errors.js";
import type { Limits } from "../common/limits.js";
import { type PackedRecords, Records } from "../common/records.js";
import { allocateShared, received, shared } from "../common/shared-memory.js";
import type { Table } from "../common/table.js";
import { Batch } from "../convert/batches.js";
import { checkConversion } from "../convert/check.js";
import type { Direction } from "../convert/job.js";
import { convertBatch } from "../convert/loop.js";
import type { Converted, Task } from "../convert/pass.js";
import { THIS_THREAD } from "../convert/runner.js";
import { convertPayload } from "../convert/whole.js";
import type { Options } from "../options/option-table.js";
import type { ConverterRequest } from "../options/parameters.js";
import type { Sample } from "../payload/sample.js";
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

/** A converter as plain data, from which a worker thread rebuilds it. */
export interface PackedConverter {
  request: ConverterRequest;
  schema: KeyedOrigin | undefined;
}

export interface PackedTask extends PackedConverter, Pick<Task, "job" | "layout"> {
  schemas: [RegistryId, KeyedOrigin | PackedError][] | undefined;
}

export function packConverter({ request, schema }: MessageConverter): PackedConverter {
  return { request, schema: schema?.origin };
}

export function packTask({ job, converter, schemas, layout }: Task): PackedTask {
  return {
    ...packConverter(converter),
    job,
    layout,
    schemas:
      schemas &&
      [...schemas].map(([id, found]) => [
        id,
        found instanceof LoadedSchema ? found.origin : packError(found),
      ]),
  };
}

/** `bytes` is only their length if they are in the memory that the job brought for them. */
export type PackedConverted = Omit<Converted, "bytes" | "error"> & {
  bytes: Uint8Array | number | undefined;
  error: PackedError | undefined;
};

function packConverted(converted: Converted, output?: Uint8Array): PackedConverted {
  const { bytes, error } = converted;
  return {
    ...converted,
    bytes: bytes && (bytes.buffer === output?.buffer ? bytes.length : shared(bytes)),
    error: error && packError(error),
  };
}

export function unpackConverted(packed: PackedConverted, output = NO_BYTES): Converted {
  const { bytes, error } = packed;
  return {
    ...packed,
    bytes: typeof bytes === "number" ? output.subarray(0, bytes) : bytes && received(bytes),
    error: error && unpackError(error),
  };
}

export interface Jobs {
  load(origin: KeyedOrigin): Promise<SchemaFacts>;
  compare(job: {
    last: KeyedOrigin;
    next: KeyedOrigin;
    compatibility: Compatibility;
  }): Promise<BreakingChange[]>;
  check(job: PackedConverter & { direction: Direction }): Promise<void>;
  describe(job: PackedConverter & { format: DescriptionFormat }): Promise<Description>;
  identify(job: { schema: KeyedOrigin; sample: Sample; options: Options }): Promise<Candidate[]>;
  listContents(schema: KeyedOrigin): Promise<Contents>;
  convertPayload(job: PackedTask & { payload: Uint8Array | null }): Promise<PackedConverted>;
  convertBatch(
    job: PackedTask & {
      records: PackedRecords;
      table: Table | undefined;
      firstRecord: number;
      from: number;
      output?: Uint8Array;
    },
  ): Promise<PackedConverted>;
  advise(job: PackedTask & { error: PackedError; sample: Sample }): Promise<Advice | undefined>;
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

  async function converterOf({ request, schema }: PackedConverter): Promise<MessageConverter> {
    return schema ? (await schemaOf(schema)).converterFor(request) : new MessageConverter(request, limits);
  }

  async function taskOf(packed: PackedTask): Promise<Task> {
    const schemas = packed.schemas && new Map<RegistryId, LoadedSchema | ProtoshiftError>();
    for (const [id, found] of packed.schemas ?? [])
      schemas?.set(id, "code" in found ? unpackError(found) : await schemaOf(found));
    return { job: packed.job, converter: await converterOf(packed), schemas, layout: packed.layout };
  }

  return {
    async load(origin) {
      const schema = await load(origin);
      return { ...keep(schema.origin.key, schema).facts, descriptorSet: shared(schema.descriptorSet) };
    },
    compare: async ({ last, next, compatibility }) =>
      breakingChanges((await schemaOf(last)).linked, (await schemaOf(next)).linked, compatibility),
    check: async (job) => checkConversion({ direction: job.direction, converter: await converterOf(job) }),
    describe: async (job) => describeResult(await converterOf(job), job.format),
    identify: async ({ schema, sample, options }) =>
      THIS_THREAD.identify(await schemaOf(schema), { ...sample, bytes: received(sample.bytes) }, options),
    listContents: async (schema) => contentsOf((await schemaOf(schema)).linked),
    async convertPayload(job) {
      const payload = job.payload && received(job.payload);
      return packConverted(convertPayload(await taskOf(job), payload, { allocate: allocateShared }));
    },
    async convertBatch(job) {
      const batch = new Batch(
        Records.unpack(job.records),
        new ByteBuffer(job.output && asBuffer(job.output)),
      );
      batch.firstRecord = job.firstRecord;
      batch.table = job.table;
      return packConverted(convertBatch(await taskOf(job), batch, job.from), job.output);
    },
    advise: async ({ error, sample, ...job }) =>
      THIS_THREAD.advise(await taskOf(job), unpackError(error), { ...sample, bytes: received(sample.bytes) }),
    findMembers: ({ json, maxMembers }) =>
      membersOf(received(json), limits, maxMembers)?.map((member) => ({
        ...member,
        text: member.text && shared(member.text),
      })),
  };
}
