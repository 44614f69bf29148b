/** Adds to a payload's error what would read it. It only ever advises: nothing is converted on a guess. */

import { Counts, encodeMessage, fitOf, inspectMessage } from "../codec/index.js";
import { type ErrorCode, type ErrorFacts, ProtoshiftError, unlessRefused } from "../common/errors.js";
import { HeavyWork } from "../common/heavy-work.js";
import { MiB } from "../common/limits.js";
import { toUtf8 } from "../common/utf8.js";
import { chooseLayers, type Judge } from "../payload/diagnosis/choice.js";
import { damageToJson, damageToProtobuf } from "../payload/diagnosis/damage.js";
import { fixFor, hintFor } from "../payload/diagnosis/fix.js";
import { readingsOf } from "../payload/diagnosis/readings.js";
import type { Sample } from "../payload/diagnosis/sample.js";
import type { Conversion, Converter } from "./conversion.js";
import { messageOfText } from "./text-format.js";

type Advice = Pick<ErrorFacts, "hint" | "fix">;

/** The errors that a payload in another format would cause. */
const DIAGNOSED_CODES: ErrorCode[] = [
  "MALFORMED_PROTOBUF",
  "MALFORMED_JSON",
  "INVALID_REQUEST",
  "LIMIT_EXCEEDED",
  "UNKNOWN_FIELD",
  "NON_STRUCT_TYPE",
  "INVALID_VALUE",
];

export function diagnoseProtobuf(error: ProtoshiftError, { sample, converter }: Conversion): void {
  if (sample && DIAGNOSED_CODES.includes(error.code))
    Object.assign(error.facts, adviceOn(sample, converter, error.record));
}

/** `record` is the number of the one that failed. */
export function adviceOn(sample: Sample, converter: Converter, record = 0): Advice | undefined {
  const { options, stack, plans } = converter;
  if (plans.isElsewhere) return undefined;
  // A stream is diagnosed on the thread that serves all the others.
  const limits = stack.framing.hasMany
    ? { ...converter.limits, messageBytes: Math.min(converter.limits.messageBytes, MiB) }
    : converter.limits;
  const judge = judgeOf(converter);
  try {
    const layers = chooseLayers(readingsOf(sample, limits), (message, tried) =>
      // That the bare payload fails is known.
      stack.isBare && message === sample.bytes && tried.encoding === "binary"
        ? undefined
        : judge(message, tried),
    );
    if (layers) {
      const fix = fixFor(layers, options);
      return Object.keys(fix).length > 0 ? { hint: hintFor(layers, fix), fix } : undefined;
    }
    const reads = (bytes: Buffer): boolean =>
      chooseLayers(readingsOf({ bytes, isWhole: true }, limits), judge) !== undefined;
    const hint = record === 0 && damageToProtobuf(sample, reads);
    return hint ? { hint } : undefined;
  } catch (error) {
    // A reading that passes a limit is no advice, and must not hide the first error.
    if (error instanceof ProtoshiftError || (error instanceof HeavyWork && stack.framing.hasMany))
      return undefined;
    throw error;
  }
}

/** Without a named message, all that can be asked is whether the bytes are well formed. */
function judgeOf({ plans: { named }, limits, stack }: Converter): Judge {
  return (message, { encoding, header }) => {
    if (named === undefined) {
      if (encoding === "text" || (stack.header && header === "none") || inspectMessage(message, limits).error)
        return undefined;
      return { unknownFields: 0, hasKnownField: true };
    }
    const binary = encoding === "text" ? messageOfText(message, named) : message;
    return Buffer.isBuffer(binary) ? fitOf(named, binary) : undefined;
  };
}

export function diagnoseJson(error: ProtoshiftError, { sample, converter }: Conversion): void {
  if (sample === undefined || !DIAGNOSED_CODES.includes(error.code) || error.record) return;
  const isOneRecord = !converter.stack.framing.hasMany;
  const hint = damageToJson(sample, isOneRecord);
  if (hint) {
    error.facts.hint = hint;
  } else if (
    error.code === "INVALID_VALUE" &&
    isOneRecord &&
    sample.isWhole &&
    encodesLeniently(sample.bytes, converter)
  ) {
    error.facts.hint = `${error.hint ?? ""} With lenient=true it is taken as it is.`.trim();
    error.facts.fix = { lenient: "true" };
  }
}

function encodesLeniently(json: Buffer, { plans, options }: Converter): boolean {
  const plan = options.lenient ? undefined : plans.namedUnder?.({ lenient: true });
  if (plan === undefined) return false;
  return unlessRefused(() => encodeMessage(plan, toUtf8(json, "MALFORMED_JSON"), new Counts())) !== undefined;
}
