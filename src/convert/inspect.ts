/** Protobuf without a schema to a description of its fields, as JSON. */

import { countMalformed, type Inspection, inspectMessage } from "../codec/index.js";
import { ProtoshiftError } from "../common/errors.js";
import type { Limits } from "../common/limits.js";
import type { BadRecord, RecordBatch } from "../common/record-batch.js";
import { type Conversion, Converter, type PlanSource } from "./conversion.js";
import { adviceOn } from "./diagnosis.js";
import type { Options } from "./option-table.js";
import type { Pipeline, Step } from "./pipeline.js";
import { openRecord, readingPipeline, separatorOf } from "./reading.js";

const NO_PLANS: PlanSource = {
  named: undefined,
  planFor() {
    throw new ProtoshiftError("INVALID_REQUEST", "There is no schema.");
  },
};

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
        const { message } = openRecord(batch.frameAt(index), conversion);
        conversion.summary.records++;
        json += before + JSON.stringify(message && inspectRecord(message, conversion)) + after;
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

const PIECE_LENGTH = 1 << 16;

function inspectRecord(message: Buffer | BadRecord, { converter, summary, sample }: Conversion): Inspection {
  const inspection = Buffer.isBuffer(message)
    ? inspectMessage(message, converter.limits)
    : { length: 0, fields: [], error: { ...message, offset: message.offset ?? 0 } };
  if (inspection.error === undefined) return inspection;
  countMalformed(summary);
  if (sample && !converter.stack.framing.hasMany)
    Object.assign(inspection.error, adviceOn(sample, converter));
  return inspection;
}
