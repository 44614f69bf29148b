/** What decoding and inspecting share: the way from a payload to its messages, and from JSON values to one text. */
import type { Separator } from "../codec/index.js";
import { Char } from "../common/chars.js";
import { ProtoshiftError } from "../common/errors.js";
import type { BadRecord } from "../common/record-batch.js";
import type { Transcoder } from "../common/transcoder.js";
import { type OpenRecord, readRecord } from "../payload/record-reader.js";
import { stageOf } from "../payload/stage.js";
import type { Conversion } from "./conversion.js";
import { diagnoseProtobuf } from "./diagnosis.js";
import type { Pipeline } from "./pipeline.js";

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
