/** What decoding and inspecting share: the way from a payload to its messages, and from JSON values to one text. */
import type { Separator } from "../codec/index.js";
import { Char } from "../common/chars.js";
import { ProtoshiftError } from "../common/errors.js";
import type { BadRecord } from "../common/record-batch.js";
import type { Transcoder } from "../common/transcoder.js";
import type { RecordHeader } from "../payload/headers/header.js";
import { sniffProtobuf } from "../payload/sniff.js";
import { stageOf } from "../payload/stage.js";
import type { Conversion } from "./conversion.js";
import { addHint } from "./hints.js";
import type { Pipeline } from "./pipeline.js";

export function readingPipeline(conversion: Conversion, convert: Pipeline["convert"]): Pipeline {
  const { stack } = conversion.converter;
  return {
    conversion,
    before: stack.readingStages(),
    splitter: stack.splitter(),
    convert,
    after: separatorOf(conversion) === "comma" ? [stageOf(asJsonArray)] : [],
    explain: (error) => addHint(error, sniffProtobuf, conversion),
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

export interface OpenRecord {
  header?: RecordHeader;
  message: Buffer | null | BadRecord;
}

/** Takes off the layers between a record's framing and its message. */
export function openRecord(frame: Buffer | null | BadRecord, { converter, summary }: Conversion): OpenRecord {
  const { stack, options } = converter;
  const record = Buffer.isBuffer(frame) ? stack.unwrapRecord(frame) : frame;
  if (stack.header === undefined || !Buffer.isBuffer(record)) return { message: record };
  const opened = stack.header.read(record);
  if ("header" in opened) {
    summary.confluentId ??= opened.header.id;
    return opened;
  }
  // There the header is the framing, and no mode forgives broken framing.
  if (options.framing === "confluent")
    throw new ProtoshiftError(opened.code, opened.detail, { offset: opened.offset });
  return { message: opened };
}
