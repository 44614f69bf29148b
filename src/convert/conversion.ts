import { Counts, MAX_LISTED_RECORDS } from "../codec/index.js";
import type { MessagePlan } from "../codec/plan/plan.js";
import { type Limits, limitExceeded } from "../common/limits.js";
import type { Sample } from "../payload/diagnosis/sample.js";
import type { PayloadNotes } from "../payload/framings/framing.js";
import type { RecordHeader } from "../payload/headers/header.js";
import { LayerStack } from "../payload/stack.js";
import type { Options } from "./option-table.js";

/** Finds the plans of a conversion, wherever its schema lives. */
export interface PlanSource {
  /** The plan of the message that the caller named. Undefined if each record's header names its own. */
  readonly named: MessagePlan | undefined;
  /** The schema is not linked on this thread, so there are no plans here. */
  readonly isElsewhere?: boolean;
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
  /** The bytes of the messages that lay inside other layers. */
  unpackedBytes = 0;

  /** Only the first counts. */
  noteHeader({ id, guid }: Pick<RecordHeader, "id" | "guid">): void {
    if (this.confluentId !== undefined || this.confluentGuid !== undefined) return;
    this.confluentId = id;
    this.confluentGuid = guid;
  }

  noteMessage(typeName: string): void {
    this.messages ??= [];
    if (this.messages.length < MAX_LISTED_MESSAGES && !this.messages.includes(typeName))
      this.messages.push(typeName);
  }
}

/** A summary as it comes from another thread. */
export type SummaryData = Omit<Summary, "noteHeader" | "noteMessage">;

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
  /** The start of the payload, for the diagnosis if it fails. */
  sample: Sample | undefined = undefined;
  /** The conversion that this is a try of, if it is one. */
  private original: Conversion | undefined = undefined;
  private lookedUp: Set<unknown> | undefined = undefined;

  /** `isNdjson` says that the JSON side is a line for each record, and not an array or one value. */
  constructor(
    readonly converter: Converter,
    readonly isNdjson = false,
    readonly summary = new Summary(),
  ) {}

  /** The same conversion, with the same summary, through another converter. */
  through(converter: Converter): Conversion {
    const conversion = new Conversion(converter, this.isNdjson, this.summary);
    conversion.original = this;
    return conversion;
  }

  /** Throws once too many of the registry's schemas have had to be waited for. */
  countLookup(id: unknown, finding: unknown): void {
    if (!(finding instanceof Promise)) return;
    const counted = this.original ?? this;
    counted.lookedUp ??= new Set();
    const { limits } = this.converter;
    if (counted.lookedUp.add(id).size <= limits.registryLookups) return;
    finding.catch(() => undefined);
    throw limitExceeded("registryLookups", limits);
  }

  /** Throws once the records have been unpacked to more than a body may have. */
  countUnpacked(bytes: number): void {
    const { limits, stack } = this.converter;
    this.summary.unpackedBytes += bytes;
    if (this.summary.unpackedBytes > limits.bodyBytes && stack.framing.hasMany)
      throw limitExceeded("bodyBytes", limits);
  }

  /** Adds the summary of the next records, which were converted elsewhere. */
  addProgress(next: SummaryData): void {
    const { summary } = this;
    summary.records = next.records;
    summary.malformed += next.malformed;
    summary.malformedRecords = [...summary.malformedRecords, ...next.malformedRecords].slice(
      0,
      MAX_LISTED_RECORDS,
    );
    summary.unknownFields += next.unknownFields;
    summary.noteHeader({ id: next.confluentId, guid: next.confluentGuid });
    for (const typeName of next.messages ?? []) summary.noteMessage(typeName);
    this.countUnpacked(next.unpackedBytes);
  }
}
