/** Protobuf to JSON. */
import { type Allocator, decodeBatch, decodeMessage } from "../codec/index.js";
import type { MessagePlan } from "../codec/plan/plan.js";
import { checkDecodable } from "../codec/plan/recursion.js";
import { ByteBuffer } from "../common/byte-buffer.js";
import { ProtoshiftError } from "../common/errors.js";
import { RecordBatch } from "../common/record-batch.js";
import { sniffProtobuf } from "../payload/sniff.js";
import type { Conversion, Converter } from "./conversion.js";
import { addHint } from "./hints.js";
import { NOTHING, type Pipeline, runWhole, type Step } from "./pipeline.js";
import { openRecord, readingPipeline, separatorOf } from "./reading.js";

export function checkCanDecode(converter: Converter): void {
  if (converter.plans.named || converter.stack.header === undefined) checkDecodable(converter.plan);
}

/** The JSON of a whole payload. Undefined if it is one record, which the mode drops. */
export function decode(conversion: Conversion, payload: Buffer, allocator?: Allocator): Buffer | undefined {
  const { converter, summary } = conversion;
  if (!converter.stack.isBare) return runWhole(decoding(conversion), payload);
  try {
    return decodeMessage(converter.plan, payload, summary, allocator);
  } catch (error) {
    conversion.sample = { bytes: payload, isWhole: true };
    if (error instanceof ProtoshiftError) addHint(error, sniffProtobuf, conversion);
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
    const { conversion, run } = this;
    const { converter } = conversion;
    if (!converter.stack.hasRecordLayers) return yield* this.decodeRun(converter.plan, batch);
    let plan = converter.plans.named;
    let headerKey: string | undefined;
    for (let index = 0; index < batch.count; index++) {
      const { header, message } = openRecord(batch.frameAt(index), conversion);
      const isOtherType =
        converter.plans.named === undefined && header !== undefined && header.key !== headerKey;
      if (isOtherType || run.isFull) yield* this.finishRun(plan);
      if (isOtherType) {
        plan = yield* settled(converter.plans.planFor(header));
        headerKey = header.key;
        checkDecodable(plan);
      }
      run.add(message);
    }
    yield* this.finishRun(plan);
  }

  private *finishRun(plan: MessagePlan | undefined): Generator<Step> {
    yield* this.decodeRun(plan, this.run);
    this.run.clear();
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
