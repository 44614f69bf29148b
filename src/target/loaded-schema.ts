import { randomUUID } from "node:crypto";
import { leaveGuardedWork } from "../common/growth-guard.js";
import { type Limits, MiB } from "../common/limits.js";
import { received, shared } from "../common/shared-memory.js";
import { atOnce, inTurns } from "../common/turns.js";
import type { ConverterRequest } from "../options/parameters.js";
import { linkSet, OriginReader, type SchemaOrigin, type SchemaSet } from "../schema/origin.js";
import type { LinkedSchema, SchemaSummary } from "../schema/schema.js";
import { MessageConverter } from "./converter.js";

/** What is known of a schema without linking it. */
export interface SchemaFacts extends SchemaSet {
  summary: SchemaSummary;
  weight: number;
  aliases: [string, string][];
  /** Its descriptors are not all of it: it is a survey of a tree, or a part of one in whose rest an Any may find its type. */
  needsTree: boolean;
}

/** Lets another thread find a schema in its cache, or else load it. */
export type KeyedOrigin = SchemaOrigin & { key: string };

export type SchemaLoader = (origin: SchemaOrigin, signal?: AbortSignal) => Promise<LoadedSchema>;

/** Linking takes some milliseconds for each megabyte of weight. A heavier schema is linked only on the pool's threads. */
export const LINKABLE_WEIGHT = 32 * MiB;

/** A schema that is not linked holds its set, and the names of its messages. */
const UNLINKED_FACTOR = 4;

const CONVERTER_BYTES = 2000;

export function loaderOnThisThread(limits: Limits): SchemaLoader {
  const reader = new OriginReader(limits);
  return async (origin) => LoadedSchema.of(await reader.load(origin), limits, origin);
}

/** A schema that has been loaded on some thread, and the converters that this thread has made for it. */
export class LoadedSchema {
  /** Told whenever the weight has changed. */
  onResize = (): void => undefined;
  readonly descriptorSet: Buffer;
  private readonly converters = new Map<string, MessageConverter>();
  private converterBytes = 0;

  /** A schema that needs its tree is given the origin that it was loaded from. */
  constructor(
    readonly facts: SchemaFacts,
    readonly limits: Limits,
    private keyedOrigin?: KeyedOrigin,
    private schema?: LinkedSchema,
  ) {
    this.descriptorSet = received(facts.descriptorSet);
  }

  static of(schema: LinkedSchema, limits: Limits, origin?: SchemaOrigin): LoadedSchema {
    const { descriptorSet, weight, aliases, findElsewhere, registration } = schema;
    const needsTree = findElsewhere !== undefined || schema.parts.length > 0;
    const facts = {
      summary: schema.summarize(),
      descriptorSet,
      weight,
      aliases: [...aliases],
      needsTree,
      registration,
    };
    const keyed = needsTree && origin ? { key: randomUUID(), ...origin } : undefined;
    return new LoadedSchema(facts, limits, keyed, schema);
  }

  /** The same descriptors, as they would come from the store. */
  copy(): LoadedSchema {
    return new LoadedSchema({ ...this.facts, aliases: [], needsTree: false }, this.limits);
  }

  get id(): string {
    return this.facts.summary.id;
  }

  get summary(): SchemaSummary {
    return this.facts.summary;
  }

  get isLinked(): boolean {
    return this.schema !== undefined;
  }

  /** About how many bytes of memory it holds on this thread, once it is linked if it ever is. */
  get weight(): number {
    const { weight, descriptorSet } = this.facts;
    const own = this.schema || weight <= LINKABLE_WEIGHT ? weight : UNLINKED_FACTOR * descriptorSet.length;
    const parts = this.keyedOrigin?.kind === "upload" ? this.keyedOrigin.parts : [];
    return parts.reduce((sum, { bytes }) => sum + bytes.length, own + this.converterBytes);
  }

  get origin(): KeyedOrigin {
    const { descriptorSet, aliases, registration } = this.facts;
    this.keyedOrigin ??= {
      kind: "set",
      key: JSON.stringify([this.id, aliases, registration]),
      descriptorSet: shared(descriptorSet),
      aliases,
      registration,
    };
    return this.keyedOrigin;
  }

  /** Links it on this thread, whatever its weight. */
  get linked(): LinkedSchema {
    this.schema ??= atOnce(linkSet(this.facts));
    // The rest of the tree is loaded only on the pool, so work that needs it must move there.
    if (this.facts.needsTree) this.schema.findElsewhere ??= leaveGuardedWork;
    return this.schema;
  }

  /** Links it a little at a time, with other work in between. */
  async linkInTurns(): Promise<void> {
    const schema = await inTurns(linkSet(this.facts));
    this.schema ??= schema;
  }

  /** For one request, a schema is always given the same `findSchema`. */
  converterFor(request: ConverterRequest, findSchema?: MessageConverter["findSchema"]): MessageConverter {
    let converter = this.converters.get(request.key);
    if (converter === undefined) {
      converter = new MessageConverter(request, this.limits, this, findSchema);
      this.converters.set(request.key, converter);
      this.grow(CONVERTER_BYTES + 2 * request.key.length);
    }
    return converter;
  }

  /** One schema's converters may take half of the room that it leaves, or twice its own. Past that they start afresh. */
  grow(bytes: number): void {
    this.converterBytes += bytes;
    const { weight } = this.facts;
    if (this.converterBytes > Math.max((this.limits.cacheBytes - weight) / 2, 2 * weight)) {
      this.converters.clear();
      this.converterBytes = 0;
    }
    this.onResize();
  }
}
