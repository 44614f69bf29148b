/** Does what `convert/` does, but leaves what is heavy to the pool, so that no request stalls another. */
import { type Allocator, type JsonMember, membersOf, withinUsualMemory } from "../codec/index.js";
import { HeavyWork } from "../common/heavy-work.js";
import type { MaybePromise } from "../common/maybe-promise.js";
import { received, shared } from "../common/shared-memory.js";
import type { Chunks } from "../common/transcoder.js";
import type { Conversion } from "../convert/conversion.js";
import { type Description, describeResult, type Format } from "../convert/describe.js";
import type { Direction } from "../convert/directions.js";
import { type MemoryLease, runStream, UNCOUNTED } from "../convert/pipeline.js";
import { isLight, isTooHeavy, LIGHT_BYTES, lightConverterOf } from "./light-work.js";
import type { Pool } from "./pool.js";
import { converterTicketOf, PooledConversion } from "./pooled-conversion.js";
import { SharedSchema, type Target } from "./shared-schema.js";
import { Spreader } from "./spread.js";

/** Who the work is for. */
export interface Caller extends Allocator {
  readonly memory: MemoryLease & { count(bytes: number): void };
  /** Aborted when the result is no longer wanted. */
  readonly signal: AbortSignal;
}

/** Beside the payload, a thread needs its own copy and at most as much again to find the fields in it. */
const WORKING_MEMORY_FACTOR = 2;

export class Dispatcher {
  constructor(readonly pool: Pool) {}

  /** Throws what any payload would cause. */
  check(direction: Direction, target: Target): MaybePromise<void> {
    try {
      return direction.check(target.converter);
    } catch (error) {
      if (!(error instanceof HeavyWork)) throw error;
      return this.pool.run("check", {
        ...converterTicketOf(target),
        direction: direction.name,
        isNdjson: false,
      });
    }
  }

  /** Converts one record. At once if it is light, and its schema is at hand. */
  whole(
    direction: Direction,
    target: Target,
    conversion: Conversion,
    payload: Buffer,
    caller: Caller,
  ): MaybePromise<Buffer | undefined> {
    const { converter } = target;
    if (!isLight(payload.length, direction, converter))
      return this.wholeOnPool(direction, target, conversion, payload, caller);
    const light = conversion.through(lightConverterOf(converter));
    const fallBack = (error: unknown): Promise<Buffer | undefined> => {
      if (isTooHeavy(error, converter, light.converter))
        return this.wholeOnPool(direction, target, conversion, payload, caller);
      conversion.sample = light.sample;
      throw error;
    };
    try {
      const result = withinUsualMemory(() => direction.whole(light, payload, caller));
      return result instanceof Promise ? result.catch(fallBack) : result;
    } catch (error) {
      return fallBack(error);
    }
  }

  /** Converts many records, as `runStream` does. */
  stream(
    direction: Direction,
    target: Target,
    conversion: Conversion,
    payload: Chunks,
    caller?: Caller,
  ): AsyncGenerator<Buffer> {
    const memory = caller?.memory ?? UNCOUNTED;
    const spreader = new Spreader(this.pool, direction, target, conversion, memory, caller?.signal);
    return runStream(direction.pipeline(conversion), payload, (splitter, chunks) =>
      spreader.convert(splitter, chunks),
    );
  }

  describe(target: Target, format: Format, caller: Caller): MaybePromise<Description> {
    const { converter, schema } = target;
    const light = lightConverterOf(converter);
    try {
      if (!(schema instanceof SharedSchema) || schema.isLight) return describeResult(light, format);
    } catch (error) {
      if (!isTooHeavy(error, converter, light)) throw error;
    }
    return this.pool.run("describe", { ...converterTicketOf(target), format }, caller.signal);
  }

  /** As the codec's `membersOf`. */
  async membersOf(json: Buffer, maxMembers: number, caller: Caller): Promise<JsonMember[] | undefined> {
    if (json.length <= 4 * LIGHT_BYTES) return membersOf(json, this.pool.limits, maxMembers);
    const bytes = shared(json);
    const members = await this.pool.run("findMembers", { json: bytes, maxMembers }, caller.signal);
    return members?.map(([key, start, end]) => [key, bytes.subarray(start, end)]);
  }

  private async wholeOnPool(
    direction: Direction,
    target: Target,
    conversion: Conversion,
    payload: Buffer,
    { memory, signal }: Caller,
  ): Promise<Buffer | undefined> {
    let working = 0;
    // A job that still waits for a thread needs none.
    const onStart = (): void => {
      memory.count(WORKING_MEMORY_FACTOR * payload.length - working);
      working = WORKING_MEMORY_FACTOR * payload.length;
    };
    const bytes = shared(payload);
    conversion.sample = { bytes: payload, isWhole: true };
    const { result, summary } = await new PooledConversion(direction, target, conversion).run((ticket) =>
      this.pool.run("convert", { ...ticket, payload: bytes }, signal, onStart),
    );
    memory.give(working);
    Object.assign(conversion.summary, summary);
    return result && received(result);
  }
}
