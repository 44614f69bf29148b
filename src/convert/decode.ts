/** Protobuf to JSON. */

import { type Allocator, decodeBatch, decodeMessage } from "../codec/index.js";
import type { MessagePlan } from "../codec/plan/plan.js";
import { checkDecodable } from "../codec/plan/recursion.js";
import { ByteBuffer } from "../common/byte-buffer.js";
import { ProtoshiftError } from "../common/errors.js";
import type { MaybePromise } from "../common/maybe-promise.js";
import { type BadRecord, RecordBatch } from "../common/record-batch.js";
import type { Conversion, Converter } from "./conversion.js";
import { diagnoseProtobuf } from "./diagnosis.js";
import { NOTHING, type Pipeline, runWhole, type Step } from "./pipeline.js";
import { openRecord, planOfHeader, readingPipeline, separatorOf } from "./reading.js";
import { messageOfText } from "./text-format.js";

export function checkCanDecode(converter: Converter): void {
  if (converter.plans.named || converter.stack.header === undefined) checkDecodable(converter.plan);
}

/** The JSON of a whole payload. Undefined if it is one record, which the mode drops. */
export function decode(
  conversion: Conversion,
  payload: Buffer,
  allocator?: Allocator,
): MaybePromise<Buffer | undefined> {
  const { converter, summary } = conversion;
  if (!converter.stack.isBare) return runWhole(decoding(conversion), payload);
  try {
    return decodeMessage(converter.plan, payload, summary, allocator);
  } catch (error) {
    conversion.sample = { bytes: payload, isWhole: true };
    if (error instanceof ProtoshiftError) diagnoseProtobuf(error, conversion);
    throw error;
  }
}

/** The JSON of a null record. */
export function decodeNull(conversion: Conversion): Buffer {
  const { converter, summary } = conversion;
  const [batch, json] = [new RecordBatch(), new ByteBuffer()];
  batch.add(null);
  decodeBatch(withoutPlan(converter), batch, 0, "none", json, summary);
  return json.written();
}

export function decoding(conversion: Conversion): Pipeline {
  const decoder = new BatchDecoder(conversion);
  return readingPipeline(conversion, (batch) => decoder.decode(batch));
}

function withoutPlan({ options }: Converter): Parameters<typeof decodeBatch>[0] {
  return { rules: { mode: options.mode, reports: options.report } };
}

class BatchDecoder {
  private readonly json = new ByteBuffer();
  /** A run of messages of one type, out of their record layers. */
  private readonly run = new RecordBatch();

  constructor(private readonly conversion: Conversion) {}

  *decode(batch: RecordBatch): Generator<Step> {
    const { converter } = this.conversion;
    const { stack, plans } = converter;
    if (!stack.hasRecordLayers) return yield* this.decodeRun(converter.plan, batch);
    let plan = plans.named;
    let headerKey: string | undefined;
    /** Why the header at hand names no message. */
    let unnamed: BadRecord | undefined;
    try {
      for (let index = 0; index < batch.count; index++) {
        const { header, message } = openRecord(batch.frameAt(index), this.conversion);
        const isOtherType = header !== undefined && header.key !== headerKey;
        if ((isOtherType && !plans.named) || this.run.isFull) yield* this.finishRun(plan);
        if (isOtherType) {
          const found = yield* planOfHeader(header, this.conversion);
          if (!("code" in found)) checkDecodable(found);
          [plan, unnamed] = "code" in found ? [plan, found] : [found, undefined];
          headerKey = header.key;
        }
        if (!Buffer.isBuffer(message)) this.run.add(message);
        else
          this.run.add(
            unnamed ?? (stack.isTextFormat ? messageOfText(message, plan as MessagePlan) : message),
          );
      }
    } finally {
      yield* this.finishRun(plan);
    }
  }

  private *finishRun(plan: MessagePlan | undefined): Generator<Step> {
    try {
      yield* this.decodeRun(plan, this.run);
    } finally {
      this.run.clear();
    }
  }

  private *decodeRun(plan: MessagePlan | undefined, run: RecordBatch): Generator<Step> {
    const { conversion, json } = this;
    const separator = separatorOf(conversion);
    for (let next = 0; next < run.count; ) {
      json.clear();
      try {
        next = decodeBatch(
          plan ?? withoutPlan(conversion.converter),
          run,
          next,
          separator,
          json,
          conversion.summary,
        );
      } finally {
        yield json.length > 0 ? json.written() : NOTHING;
      }
    }
  }
}
