import type { DescMessage } from "@bufbuild/protobuf";
import type { MessagePlan } from "../codec/plan/plan.js";
import { compilePlan } from "../codec/plan/planner.js";
import { ProtoshiftError } from "../common/errors.js";
import type { Limits } from "../common/limits.js";
import type { MaybePromise } from "../common/maybe-promise.js";
import type { Options } from "../options/option-table.js";
import type { ConverterRequest } from "../options/parameters.js";
import type { RecordHeader } from "../payload/headers/header.js";
import { LayerStack } from "../payload/stack.js";
import { messagesOfHeader } from "../schema/header-lookup.js";
import { findMessage } from "../schema/lookup.js";
import type { LoadedSchema } from "./loaded-schema.js";

/** A schema's id or its GUID in a registry. */
export type RegistryId = number | string;

/** `candidates` are the messages that might be named, if any are known. */
export function unnamedMessage(hint: string, candidates: string[] = []): ProtoshiftError {
  return new ProtoshiftError("INVALID_REQUEST", "The message is not named.", { hint, candidates });
}

const PLAN_BYTES = 2000;
const MAX_HEADERS = 256;

/** A message and its options, ready to convert any number of payloads. Nothing is linked or compiled until it is needed. */
export class MessageConverter {
  readonly request: ConverterRequest;
  readonly options: Options;
  readonly stack: LayerStack;
  /** The names of the columns that are added to each row. */
  readonly labels: string[];
  /** The directions whose check it has passed. */
  readonly checked = new Set<string>();
  private namedPlan: MessagePlan | undefined;
  private readonly plans = new Map<DescMessage, MessagePlan>();
  /** A look-up by name searches the whole schema, and a dump may change between types at every record. */
  private readonly messagesByHeader = new WeakMap<LoadedSchema, Map<string, DescMessage[]>>();

  /** `findSchema` fetches the schemas that records name in a registry. With neither, it can only inspect. */
  constructor(
    { message, options, key }: ConverterRequest,
    readonly limits: Limits,
    readonly schema?: LoadedSchema,
    readonly findSchema?: (id: RegistryId) => MaybePromise<LoadedSchema>,
  ) {
    this.options = options;
    this.labels = [options.typeColumn, options.schemaColumn].filter(Boolean);
    this.stack = new LayerStack(options, limits);
    const messages = schema?.summary.messages;
    const onlyMessage = messages?.length === 1 && this.stack.header === undefined ? messages[0] : undefined;
    // A copy, since the request may be a member of something that holds a whole upload.
    this.request = { message: message ?? onlyMessage, options, key };
  }

  /** Whether the caller named the message and gave its schema. If not, each record's header names its own. */
  get hasPlan(): boolean {
    return this.schema !== undefined && this.request.message !== undefined;
  }

  /** Whether its records are messages as they stand, and its rows just theirs, so that the codec can take a whole batch. */
  get isPlain(): boolean {
    return !this.stack.hasRecordLayers && this.labels.length === 0;
  }

  /** The plan of the message that the caller named. Throws if there is none. */
  get plan(): MessagePlan {
    if (this.namedPlan !== undefined) return this.namedPlan;
    const { schema, request } = this;
    if (schema === undefined || request.message === undefined) throw this.unnamed();
    this.namedPlan = this.compile(schema, findMessage(schema.linked, request.message));
    return this.namedPlan;
  }

  /** The messages that a header may mean in the schema that wrote it, the likeliest first. */
  messagesOf(header: RecordHeader, writer: LoadedSchema): DescMessage[] {
    const byHeader = this.messagesByHeader.get(writer) ?? new Map<string, DescMessage[]>();
    const known = byHeader.get(header.key);
    if (known) return known;
    const messages = messagesOfHeader(writer.linked, header, this.options.confluentIndexes);
    if (byHeader.size === MAX_HEADERS) byHeader.clear();
    this.messagesByHeader.set(writer, byHeader.set(header.key, messages));
    return messages;
  }

  /** The plan of one of its schema's messages. Throws if there is none. */
  planOf(message: DescMessage | undefined): MessagePlan {
    const { schema, plans } = this;
    if (schema === undefined || message === undefined) throw this.unnamed();
    if (!plans.has(message)) plans.set(message, this.compile(schema, schema.linked.checkComplete(message)));
    return plans.get(message) as MessagePlan;
  }

  private compile(schema: LoadedSchema, message: DescMessage): MessagePlan {
    const { options, limits } = this;
    const onGrowth = (bytes: number): void => schema.grow(bytes);
    const isOneOfMany = !this.hasPlan;
    const mayLackColumns = isOneOfMany || (schema.facts.registration !== undefined && !options.hasSubject);
    const plan = compilePlan({
      message,
      types: schema.linked,
      options,
      limits,
      isOneOfMany,
      mayLackColumns,
      onGrowth,
    });
    onGrowth(PLAN_BYTES + 50 * options.columns.length);
    return plan;
  }

  private unnamed(): ProtoshiftError {
    if (this.schema === undefined) {
      return new ProtoshiftError("INVALID_REQUEST", "Only decode can take its schema from the records.", {
        hint: "Give schema.registry.subject, or a schema and a message.",
      });
    }
    const first = this.schema.summary.messages.slice(0, 10);
    return unnamedMessage(`The schema has ${first.join(", ") || "no messages"}.`, first);
  }
}
