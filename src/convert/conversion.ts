import { Counts } from "../codec/index.js";
import type { MessagePlan } from "../codec/plan/plan.js";
import type { Limits } from "../common/limits.js";
import type { Sample } from "../payload/diagnosis/sample.js";
import type { PayloadNotes } from "../payload/framings/framing.js";
import type { RecordHeader } from "../payload/headers/header.js";
import { LayerStack } from "../payload/stack.js";
import type { Options } from "./option-table.js";

/** Finds the plans of a conversion, wherever its schema lives. */
export interface PlanSource {
  /** The plan of the message that the caller named. Undefined if each record's header names its own. */
  readonly named: MessagePlan | undefined;
  /** The plan of the message that a header names. Throws at once for a header that names none. */
  planFor(header: RecordHeader): MessagePlan | Promise<MessagePlan>;
  /** The plan of the named message under other options, for trying a fix. */
  namedUnder?(changes: Partial<Options>): MessagePlan;
}

/** More would not fit in a header. */
const MAX_LISTED_MESSAGES = 20;

const NO_HEADER: RecordHeader = { key: "" };

/** What a conversion found out, beside its result. */
export class Summary extends Counts implements PayloadNotes {
  /** The schema's id or GUID in the first record's Confluent header. */
  confluentId: number | undefined = undefined;
  confluentGuid: string | undefined = undefined;
  /** The full names of the first messages that records with a header were read as. */
  messages: string[] | undefined = undefined;
  grpcStatus: number | undefined = undefined;
  grpcMessage: string | undefined = undefined;

  noteMessage(typeName: string): void {
    this.messages ??= [];
    if (this.messages.length < MAX_LISTED_MESSAGES && !this.messages.includes(typeName))
      this.messages.push(typeName);
  }
}

/** A message and its options, ready to convert any number of payloads. */
export class Converter {
  readonly stack: LayerStack;

  constructor(
    readonly plans: PlanSource,
    readonly options: Options,
    readonly limits: Limits,
  ) {
    this.stack = new LayerStack(options, limits);
  }

  /** The plan of the message that the caller named. Throws if there is none. */
  get plan(): MessagePlan {
    return this.plans.named ?? (this.plans.planFor(NO_HEADER) as MessagePlan);
  }
}

/** One payload on its way through a converter. */
export class Conversion {
  readonly summary = new Summary();
  /** The start of the payload, for the diagnosis if it fails. */
  sample: Sample | undefined = undefined;

  /** `isNdjson` says that the JSON side is a line for each record, and not an array or one value. */
  constructor(
    readonly converter: Converter,
    readonly isNdjson = false,
  ) {}
}
