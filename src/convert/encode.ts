/** JSON to Protobuf. */

import { type Allocator, encodeBatch, encodeMessage } from "../codec/index.js";
import type { MessagePlan } from "../codec/plan/plan.js";
import { ByteBuffer, viewOf } from "../common/byte-buffer.js";
import { ProtoshiftError, quote } from "../common/errors.js";
import type { MaybePromise } from "../common/maybe-promise.js";
import { NoBytes, RecordBatch } from "../common/record-batch.js";
import { ToUtf8, toUtf8 } from "../common/utf8.js";
import { WholeSplitter } from "../payload/framings/none.js";
import { JsonSplitter } from "../payload/json-records.js";
import { stageOf } from "../payload/stage.js";
import { indexesOf } from "../schema/header-lookup.js";
import type { Conversion, Converter } from "./conversion.js";
import { diagnoseJson } from "./diagnosis.js";
import { NOTHING, type Pipeline, runWhole, type Step } from "./pipeline.js";
import { textOfMessage } from "./text-format.js";

export function checkCanEncode(converter: Converter): void {
  if (converter.stack.isBare) return void converter.plan;
  converter.stack.checkWritable();
  headerOf(converter);
}

/** The payload for a whole JSON text. Undefined if that is one record, which is null or which the mode drops. */
export function encode(
  conversion: Conversion,
  json: Buffer,
  allocator?: Allocator,
): MaybePromise<Buffer | undefined> {
  const { converter, summary } = conversion;
  if (!converter.stack.isBare) return runWhole(encoding(conversion), json);
  const { plan } = converter;
  try {
    return encodeMessage(plan, toUtf8(json, "MALFORMED_JSON"), summary, allocator);
  } catch (error) {
    conversion.sample = { bytes: json, isWhole: true };
    if (error instanceof ProtoshiftError) diagnoseJson(error, conversion);
    throw error;
  }
}

/** A null record has no message, but is counted. */
export function encodeNull({ summary }: Conversion): undefined {
  summary.records++;
}

export function encoding(conversion: Conversion): Pipeline {
  const { converter, isNdjson, summary } = conversion;
  const { stack, limits, options } = converter;
  const { framing } = stack;
  const write = framing.write as NonNullable<typeof framing.write>;
  const [messages, framed] = [new RecordBatch(), new ByteBuffer()];
  if (stack.header?.write)
    summary.noteHeader({ id: options.confluentId, guid: options.confluentGuid || undefined });

  function frameMessages(plan: MessagePlan, header: Buffer | undefined): Buffer {
    const { bounds, count, data } = messages;
    framed.clear();
    for (let index = 0; index < count; index++) {
      const start = bounds[2 * index];
      const end = bounds[2 * index + 1];
      if (start === NoBytes.Null) {
        if (framing.nullRecord) framed.writeBytes(framing.nullRecord);
      } else if (stack.hasRecordLayers) {
        const binary = data.bytes.subarray(start, end);
        const message = stack.isTextFormat
          ? textOfMessage(binary, plan, options.framing === "lines")
          : binary;
        const record = stack.wrapRecord(header ? Buffer.concat([header, message]) : message);
        write(viewOf(record), 0, record.length, framed);
      } else {
        write(data.view, start, end, framed);
      }
    }
    return framed.length > 0 || (count > 0 && bounds[0] >= 0) ? framed.written() : NOTHING;
  }

  return {
    conversion,
    before: [stageOf(() => new ToUtf8("MALFORMED_JSON"))],
    splitter: framing.hasMany
      ? new JsonSplitter(limits, isNdjson)
      : new WholeSplitter(limits, limits.jsonBytes, "jsonBytes"),
    *convert(batch): Generator<Step> {
      const [plan, header] = [converter.plan, headerOf(converter)];
      for (let next = 0; next < batch.count; ) {
        messages.clear();
        try {
          next = encodeBatch(plan, batch, next, framing.nullRecord !== undefined, messages, summary);
        } finally {
          yield frameMessages(plan, header);
        }
      }
    },
    after: stack.writingStages(),
    explain: (error) => diagnoseJson(error, conversion),
  };
}

function headerOf({ stack, plan, options }: Converter): Buffer | undefined {
  if (stack.header?.write === undefined) return undefined;
  const { confluentId: id, confluentGuid: guid, confluentIndexes } = options;
  if ((id === undefined) === (guid === "")) {
    const detail = "A Confluent header needs either confluent.id or confluent.guid, from your registry.";
    throw new ProtoshiftError("INVALID_OPTION", detail);
  }
  if (guid !== "" && !/^[\da-f]{32}$/i.test(guid.replaceAll("-", "")))
    throw new ProtoshiftError("INVALID_OPTION", `confluent.guid takes 32 hex digits, not ${quote(guid)}.`);
  return stack.header.write({ id, guid, indexes: indexesOf(plan.desc, confluentIndexes) });
}
