/** What the main thread does itself. It tries, within lower limits, and leaves to the pool whatever passes them. */
import { ProtoshiftError } from "../common/errors.js";
import { HeavyWork } from "../common/heavy-work.js";
import { KiB, type Limits, MiB } from "../common/limits.js";
import { Converter } from "../convert/conversion.js";
import type { Direction } from "../convert/directions.js";

/** The codec takes a few milliseconds for this much Protobuf, and for twice as much JSON. */
export const LIGHT_BYTES = MiB;

/** The text format, and inspecting, are about this many times slower. */
const SLOW_FACTOR = 32;

const LIGHT_UNROLLED_BYTES = 64 * KiB;

const lightConverters = new WeakMap<Converter, Converter>();

export function isLight(length: number, { name }: Direction, { stack, plans }: Converter): boolean {
  const factor = stack.isTextFormat || name === "inspect" ? SLOW_FACTOR : name === "encode" ? 0.5 : 1;
  return factor * length <= LIGHT_BYTES && plans.isElsewhere !== true;
}

/** The same converter, but it refuses to unpack or to describe much. */
export function lightConverterOf(converter: Converter): Converter {
  let light = lightConverters.get(converter);
  if (light === undefined) {
    const { plans, options, limits, stack } = converter;
    const lower: Limits = {
      ...limits,
      messageBytes: Math.min(
        limits.messageBytes,
        stack.isTextFormat ? LIGHT_BYTES / SLOW_FACTOR : LIGHT_BYTES,
      ),
      unrolledBytes: Math.min(limits.unrolledBytes, LIGHT_UNROLLED_BYTES),
    };
    light = new Converter(plans, options, lower);
    lightConverters.set(converter, light);
  }
  return light;
}

/** Whether the error ended a try that the pool should repeat under the real limits. */
export function isTooHeavy(error: unknown, { limits }: Converter, light: Converter): boolean {
  const limit = error instanceof ProtoshiftError ? error.facts.limit : undefined;
  return error instanceof HeavyWork || (limit !== undefined && light.limits[limit] < limits[limit]);
}
