/** Adds to a payload's error what would read it. It only ever advises: nothing is converted on a guess. */

import { Counts, encodeMessage, fitOf, inspectMessage } from "../codec/index.js";
import { type ErrorCode, type ErrorFacts, ProtoshiftError, unlessRefused } from "../common/errors.js";
import { MiB } from "../common/limits.js";
import { toUtf8 } from "../common/utf8.js";
import { converterRequest } from "../options/parameters.js";
import { type Sample, startOfText } from "../payload/sample.js";
import { parseTextFormat } from "../payload/text-format/text-format.js";
import type { MessageConverter } from "../target/converter.js";
import { adviseOnRecords } from "./columns.js";
import { chooseLayers, type Judge } from "./layers/choice.js";
import { damageToJson, damageToProtobuf } from "./layers/damage.js";
import { fixFor, hintFor } from "./layers/fix.js";
import { readingsOf } from "./layers/readings.js";

export type Advice = Pick<ErrorFacts, "hint" | "fix">;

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

/** Whether the error calls for a look at the payload. One that has a fix already does not. */
export function mayBeOtherFormat({ code, facts }: ProtoshiftError): boolean {
  return DIAGNOSED_CODES.includes(code) && facts.fix === undefined;
}

export function adviseOnProtobuf(
  converter: MessageConverter,
  error: ProtoshiftError,
  sample: Sample,
): Advice | undefined {
  if (!mayBeOtherFormat(error)) return undefined;
  const mayBeRecords =
    /^\s*[[{]/.test(sample.bytes.toString("latin1", 0, 16)) || startOfText(sample.bytes) !== undefined;
  const advice = adviceOn(sample, converter, error.record);
  return (!advice?.fix && mayBeRecords && adviseOnRecords(converter, sample)) || advice;
}

/** `record` is the number of the one that failed. */
export function adviceOn(sample: Sample, converter: MessageConverter, record = 0): Advice | undefined {
  const { options, stack } = converter;
  // Of many records only the start is looked at, so none of them can be long.
  const limits = stack.framing.hasMany
    ? { ...converter.limits, messageBytes: Math.min(converter.limits.messageBytes, MiB) }
    : converter.limits;
  const isBare = stack.readingStages.length === 0 && !stack.hasRecordLayers && !stack.framing.hasMany;
  const judge = judgeOf(converter);
  try {
    const layers = chooseLayers(readingsOf(sample, limits, options), (message, tried) =>
      // That the bare payload fails is known.
      isBare && message === sample.bytes && tried.encoding === "binary" ? undefined : judge(message, tried),
    );
    if (layers) {
      const fix = fixFor(layers, options);
      return Object.keys(fix).length > 0 ? { hint: hintFor(layers, fix), fix } : undefined;
    }
    const reads = (bytes: Buffer): boolean =>
      chooseLayers(readingsOf({ bytes, isWhole: true }, limits, options), judge) !== undefined;
    const hint = record === 0 && damageToProtobuf(sample, reads, limits);
    return hint ? { hint } : undefined;
  } catch (error) {
    // A reading that passes a limit is no advice, and must not hide the first error.
    if (error instanceof ProtoshiftError) return undefined;
    throw error;
  }
}

/** Without a named message, all that can be asked is whether the bytes are well formed. */
export function judgeOf(converter: MessageConverter): Judge {
  const { limits, stack } = converter;
  return (message, { encoding, header }) => {
    if (!converter.hasPlan) {
      if (encoding === "text" || (stack.header && header === "none") || inspectMessage(message, limits).error)
        return undefined;
      return { unknownFields: 0, overwrittenFields: 0, hasKnownField: true };
    }
    if (encoding !== "text") return fitOf(converter.plan, message);
    // Reading more of the text format than this could take more time and heap than advice is worth.
    const binary = message.length <= MiB && parseTextFormat(message, converter.plan);
    return Buffer.isBuffer(binary) ? fitOf(converter.plan, binary) : undefined;
  };
}

export function adviseOnJson(
  converter: MessageConverter,
  error: ProtoshiftError,
  sample: Sample,
): Advice | undefined {
  if (!DIAGNOSED_CODES.includes(error.code) || error.record) return undefined;
  const isOneRecord = !converter.stack.framing.hasMany;
  const hint = damageToJson(sample, isOneRecord);
  if (hint) return { hint };
  if (
    (error.code !== "INVALID_VALUE" && error.code !== "UNKNOWN_FIELD") ||
    !isOneRecord ||
    !sample.isWhole ||
    !encodesLeniently(sample.bytes, converter)
  )
    return undefined;
  return {
    hint:
      error.code === "UNKNOWN_FIELD"
        ? error.hint
        : `${error.hint ?? ""} With lenient=true it is taken as it is.`.trim(),
    fix: { lenient: "true" },
  };
}

function encodesLeniently(json: Buffer, { schema, request, options }: MessageConverter): boolean {
  if (options.lenient || schema === undefined) return false;
  const { plan } = schema.converterFor(converterRequest(request.message, { ...options, lenient: true }));
  return unlessRefused(() => encodeMessage(plan, toUtf8(json, "MALFORMED_JSON"), new Counts())) !== undefined;
}
