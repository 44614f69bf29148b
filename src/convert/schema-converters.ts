import type { DescMessage } from "@bufbuild/protobuf";
import type { MessagePlan } from "../codec/plan/plan.js";
import { compilePlan } from "../codec/plan/planner.js";
import { ProtoshiftError } from "../common/errors.js";
import type { Limits } from "../common/limits.js";
import { messageOfHeader } from "../schema/header-lookup.js";
import { findMessage } from "../schema/lookup.js";
import type { Schema } from "../schema/schema.js";
import { Converter, type PlanSource } from "./conversion.js";
import type { Options } from "./option-table.js";

/** What to convert, given a schema. */
export interface ConverterRequest {
  message: string | undefined;
  options: Options;
  /** Equal for requests that can share a converter. */
  key: string;
}

export function converterRequest(message: string | undefined, options: Options): ConverterRequest {
  return { message, options, key: JSON.stringify([message, ...Object.values(options)]) };
}

const PLAN_BYTES = 2000;

const MAX_HEADERS = 256;

/** A schema and the converters that were made for it. They are dropped together, since a plan holds on to its schema. */
export class SchemaConverters {
  private readonly converters = new Map<string, Converter>();
  private planBytes = 0;

  /** `onResize` is told whenever the weight has changed. */
  constructor(
    readonly schema: Schema,
    private readonly limits: Limits,
    private readonly onResize: () => void = () => undefined,
  ) {}

  /** About how many bytes of memory it holds. */
  get weight(): number {
    return this.schema.weight + this.planBytes;
  }

  converterFor({ message, options, key }: ConverterRequest): Converter {
    let converter = this.converters.get(key);
    if (converter === undefined) {
      converter = new Converter(this.plansFor(message, options), options, this.limits);
      this.converters.set(key, converter);
      this.grow(PLAN_BYTES + 2 * key.length);
    }
    return converter;
  }

  private plansFor(message: string | undefined, options: Options): PlanSource {
    const { schema } = this;
    if (message !== undefined) {
      const named = this.compile(findMessage(schema, message), options, false);
      const namedUnder = (changes: Partial<Options>): MessagePlan =>
        this.converterFor(converterRequest(message, { ...options, ...changes })).plan;
      return { named, planFor: () => named, namedUnder };
    }
    const plans = new Map<DescMessage, MessagePlan>();
    // A look-up by name searches the whole schema, and a dump may change between types at every record.
    const byHeader = new Map<string, MessagePlan>();
    return {
      named: undefined,
      planFor: (header) => {
        const known = byHeader.get(header.key);
        if (known) return known;
        const desc = messageOfHeader(schema, header, options.confluentIndexes);
        if (desc === undefined) throw missingMessage(schema);
        const plan = plans.get(desc) ?? this.compile(desc, options, true);
        plans.set(desc, plan);
        if (byHeader.size === MAX_HEADERS) byHeader.clear();
        byHeader.set(header.key, plan);
        return plan;
      },
    };
  }

  private compile(message: DescMessage, options: Options, isOneOfMany: boolean): MessagePlan {
    const { schema: types, limits } = this;
    const plan = compilePlan({
      message,
      types,
      options,
      limits,
      isOneOfMany,
      onGrowth: (bytes) => this.grow(bytes),
    });
    this.grow(PLAN_BYTES + 50 * options.columns.length);
    return plan;
  }

  /** One schema's plans may take half of the room that it leaves, or twice its own. Past that they start afresh. */
  private grow(bytes: number): void {
    this.planBytes += bytes;
    const { weight } = this.schema;
    if (this.planBytes > Math.max((this.limits.cacheBytes - weight) / 2, 2 * weight)) {
      this.converters.clear();
      this.planBytes = 0;
    }
    this.onResize();
  }
}

function missingMessage(schema: Schema): ProtoshiftError {
  const hint = `The schema has ${schema.summarize().messages.slice(0, 10).join(", ") || "no messages"}.`;
  return new ProtoshiftError("INVALID_REQUEST", "The message is not named.", { hint });
}
