/** Protobuf to a description of its fields, as JSON. It needs no schema, but with `annotate` it uses one. */
import { countMalformed, type Inspection, inspectMessage } from "../codec/index.js";
import type { MessagePlan } from "../codec/plan/plan.js";
import { ProtoshiftError } from "../common/errors.js";
import { KiB, type Limits } from "../common/limits.js";
import type { BadRecord, RecordBatch } from "../common/record-batch.js";
import { annotate } from "../describe/annotate.js";
import type { RecordHeader } from "../payload/headers/header.js";
import { type Conversion, Converter, type PlanSource } from "./conversion.js";
import { adviceOn } from "./diagnosis.js";
import type { Options } from "./option-table.js";
import type { Pipeline, Step } from "./pipeline.js";
import { openRecord, planOfHeader, readingPipeline, separatorOf } from "./reading.js";
import { messageOfText } from "./text-format.js";

const NO_PLANS: PlanSource = {
  named: undefined,
  planFor() {
    throw new ProtoshiftError("INVALID_REQUEST", "There is no schema.");
  },
};

const PIECE_LENGTH = 64 * KiB;

/** How much of each message an annotated inspection repeats. */
const MAX_SHOWN_BYTES = 64 * KiB;

/** A converter that can only inspect. */
export function schemalessConverter(options: Options, limits: Limits): Converter {
  if (options.encoding === "text")
    throw new ProtoshiftError("INVALID_OPTION", "The text format cannot be read without a schema.");
  return new Converter(NO_PLANS, options, limits);
}

export function inspecting(conversion: Conversion): Pipeline {
  const separator = separatorOf(conversion);
  const [before, after] = [separator === "comma" ? "," : "", separator === "line" ? "\n" : ""];
  return readingPipeline(conversion, function* (batch: RecordBatch): Generator<Step> {
    let json = "";
    try {
      for (let index = 0; index < batch.count; index++) {
        const { header, message } = openRecord(batch.frameAt(index), conversion);
        const plan = Buffer.isBuffer(message) ? yield* planOf(header, conversion) : undefined;
        conversion.summary.records++;
        json += before + JSON.stringify(message && inspectRecord(message, plan, conversion)) + after;
        if (json.length < PIECE_LENGTH) continue;
        const piece = Buffer.from(json);
        json = "";
        yield piece;
      }
    } finally {
      if (json !== "") yield Buffer.from(json);
    }
  });
}

function* planOf(
  header: RecordHeader | undefined,
  conversion: Conversion,
): Generator<Step, MessagePlan | undefined> {
  const { converter } = conversion;
  if (converter.plans === NO_PLANS) return undefined;
  const found = header ? yield* planOfHeader(header, conversion) : converter.plan;
  return "code" in found ? undefined : found;
}

function inspectRecord(
  record: Buffer | BadRecord,
  plan: MessagePlan | undefined,
  { converter, summary, sample }: Conversion,
): Inspection & { bytes?: string } {
  const { stack, limits, options } = converter;
  const message =
    plan && stack.isTextFormat && Buffer.isBuffer(record) ? messageOfText(record, plan) : record;
  const inspection: Inspection = Buffer.isBuffer(message)
    ? inspectMessage(message, limits)
    : { length: 0, fields: [], error: { ...message, offset: message.offset ?? 0 } };
  if (inspection.error) {
    countMalformed(summary);
    if (sample && !stack.framing.hasMany) Object.assign(inspection.error, adviceOn(sample, converter));
  }
  if (!options.annotate || !Buffer.isBuffer(message)) return inspection;
  if (plan) annotate(inspection.fields, plan, message);
  return { ...inspection, bytes: message.toString("base64", 0, MAX_SHOWN_BYTES) };
}
