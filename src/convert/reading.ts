/** What decoding and inspecting share: the way from a payload to its messages, and from JSON values to one text. */

import type { Separator } from "../codec/index.js";
import type { MessagePlan } from "../codec/plan/plan.js";
import { Char } from "../common/chars.js";
import { ProtoshiftError } from "../common/errors.js";
import type { BadRecord } from "../common/record-batch.js";
import type { Transcoder } from "../common/transcoder.js";
import type { RecordHeader } from "../payload/headers/header.js";
import { type OpenRecord, readRecord } from "../payload/record-reader.js";
import { stageOf } from "../payload/stage.js";
import type { Conversion } from "./conversion.js";
import { diagnoseProtobuf } from "./diagnosis.js";
import type { Pipeline, Step } from "./pipeline.js";

export function readingPipeline(conversion: Conversion, convert: Pipeline["convert"]): Pipeline {
  const { stack } = conversion.converter;
  return {
    conversion,
    before: stack.readingStages(),
    splitter: stack.splitter(conversion.summary),
    convert,
    after: separatorOf(conversion) === "comma" ? [stageOf(asJsonArray)] : [],
    explain: (error) => diagnoseProtobuf(error, conversion),
  };
}

export function separatorOf({ converter, isNdjson }: Conversion): Separator {
  return isNdjson ? "line" : converter.stack.framing.hasMany ? "comma" : "none";
}

/** Makes an array of values that each come after a comma. */
function asJsonArray(): Transcoder {
  let isEmpty = true;
  return {
    push(chunk) {
      if (isEmpty && chunk.length > 0) chunk[0] = Char.OpenBracket;
      isEmpty &&= chunk.length === 0;
      return chunk;
    },
    end: () => Buffer.from(isEmpty ? "[]" : "]"),
  };
}

/** Takes off the layers between a record's framing and its message. */
export function openRecord(frame: Buffer | null | BadRecord, conversion: Conversion): OpenRecord {
  const { stack, options } = conversion.converter;
  const record = readRecord(frame, stack);
  const { header, message } = record;
  if (header) conversion.summary.noteHeader(header);
  if (Buffer.isBuffer(message)) conversion.countUnpacked(message.length);
  // There the header is the framing, and no mode forgives broken framing.
  else if (message && options.framing === "confluent")
    throw new ProtoshiftError(message.code, message.detail, { offset: message.offset });
  return record;
}

/** A record whose header names nothing is a bad record like any other. */
export function* planOfHeader(
  header: RecordHeader,
  conversion: Conversion,
): Generator<Step, MessagePlan | BadRecord> {
  const { converter, summary } = conversion;
  try {
    const finding = converter.plans.planFor(header);
    conversion.countLookup(header.id ?? header.guid, finding);
    const plan = yield* settled(finding);
    summary.noteMessage(plan.desc.typeName);
    return plan;
  } catch (error) {
    // With framing=confluent the indexes are part of the framing, which no mode forgives.
    const codes = ["SCHEMA_NOT_FOUND", converter.options.framing !== "confluent" && "MESSAGE_NOT_FOUND"];
    if (!(error instanceof ProtoshiftError && codes.includes(error.code))) throw error;
    return { code: error.code, detail: error.message, hint: error.hint };
  }
}

/** Has the pipeline wait for the value, if it is a promise. */
function* settled<Value>(value: Value | Promise<Value>): Generator<Step, Value> {
  if (!(value instanceof Promise)) return value;
  let outcome!: PromiseSettledResult<Value>;
  yield Promise.allSettled([value]).then(([result]) => {
    outcome = result;
  });
  if (outcome.status === "rejected") throw outcome.reason;
  return outcome.value;
}
