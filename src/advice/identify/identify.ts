/** Ranks a schema's messages by how well they fit a payload, under any layers. It only advises: decode never guesses. */

import { type Fix, unlessRefused } from "../../common/errors.js";
import type { Limits } from "../../common/limits.js";
import type { Layers, PayloadOptions } from "../../payload/options.js";
import type { Sample } from "../../payload/sample.js";
import { declarationsIn } from "../../schema/contents.js";
import type { LinkedSchema } from "../../schema/schema.js";
import { shortNameOf } from "../../schema/tree/source-file.js";
import { fixFor } from "../layers/fix.js";
import { readingsOf } from "../layers/readings.js";
import { type Evidence, Scales, sumOf, type Weight } from "./evidence.js";
import { fieldsIn, type WireFields } from "./wire-tree.js";

export interface Candidate {
  message: string;
  /** The file that declares it, as `root` takes it. */
  file: string;
  /** From 1. Messages that fit equally well share one. */
  rank: number;
  /** The options to add or change, for the layers under which it fits. */
  options: Fix;
  evidence: Evidence;
}

interface Weighed extends Pick<Candidate, "message" | "file"> {
  layers: Layers;
  weight: Weight;
}

const MAX_CANDIDATES = 10;
const MAX_RECORDS = 8;

/** A type that is a field of another is less often a payload itself. */
const POINTS_FOR_ROOT = 0.5;

/** The best first. Messages that cannot read the payload, or know none of its fields, are left out. */
export function identify(
  schema: LinkedSchema,
  sample: Sample,
  options: PayloadOptions,
  limits: Limits,
): Candidate[] {
  const readings = (unlessRefused(() => [...readingsOf(sample, limits, options)]) ?? []).flatMap(
    ({ layers, messages, isUnlikely }) => {
      const records = layers.encoding === "text" ? [] : messages.slice(0, MAX_RECORDS).map(fieldsIn);
      return records.length === 0 || records.includes(null)
        ? []
        : [{ layers, isUnlikely, records: records as WireFields[] }];
    },
  );
  const declarations = declarationsIn(schema);
  const held = new Set(
    declarations.flatMap(({ message }) => message.fields.map((field) => field.message?.typeName)),
  );
  const scales = new Scales();
  const weighed = declarations.flatMap(({ message, file }) =>
    readings.flatMap(({ layers, isUnlikely, records }) => {
      const weights = records.map((fields) => scales.weigh(message, fields));
      if (weights.includes(undefined)) return [];
      const bonus = (held.has(message.typeName) ? 0 : POINTS_FOR_ROOT) - Number(isUnlikely);
      const weight = sumOf(weights as Weight[], bonus);
      return weight.fitting > 0 ? [{ message: message.typeName, file, layers, weight }] : [];
    }),
  );
  // A name counts once, by the version and the layers that fit best.
  const seen = new Set<string>();
  const distinct = weighed.sort(byPoints).filter(({ message }) => !seen.has(message) && seen.add(message));
  const ranked = withVersionsLevelled(distinct).sort(byPoints);
  return ranked
    .slice(0, MAX_CANDIDATES)
    .map(({ message, file, layers, weight: { points, ...evidence } }) => ({
      message,
      file,
      rank: 1 + ranked.findIndex(({ weight }) => weight.points - points < 1e-6),
      options: fixFor(layers, options),
      evidence,
    }));
}

function byPoints(one: Weighed, other: Weighed): number {
  return other.weight.points - one.weight.points;
}

/**
 * v2.Order and v3.Order are equals if the evidence is, though the older has fewer fields left over. `sorted` has the
 * best first.
 */
function withVersionsLevelled(sorted: Weighed[]): Weighed[] {
  const best = new Map<string, Weight>();
  return sorted.map((one) => {
    const { fitting, unknown, odd } = one.weight;
    const key = `${shortNameOf(one.message)} ${fitting} ${unknown} ${odd}`;
    if (!best.has(key)) best.set(key, one.weight);
    return { ...one, weight: best.get(key) as Weight };
  });
}
