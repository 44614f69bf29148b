import type { DescMessage } from "@bufbuild/protobuf";
import { LRUCache } from "lru-cache";
import type { Options } from "../codec/options/options.js";
import type { MessagePlan } from "../codec/plan/plan.js";
import { compilePlan } from "../codec/plan/planner.js";
import { HEAP_BYTES, type Limits } from "../common/limits.js";
import type { Schema } from "../schema/schema.js";

const PLAN_BYTES = 2000;

/** Schemas too heavy for the cache are kept beside it: the last one used, and more while they stay within these. */
const OVERSIZED = { max: 4, maxSize: Math.floor(HEAP_BYTES / 4) };

/** A schema and the plans compiled from it. They leave the cache together, since a plan holds on to its schema. */
export class CachedSchema {
  private readonly plans = new Map<string, MessagePlan>();
  private planBytes = 0;

  constructor(
    readonly schema: Schema,
    private readonly limits: Limits,
    private readonly onResize: (entry: CachedSchema) => void,
  ) {}

  get weight(): number {
    return this.schema.weight + this.planBytes;
  }

  /** `key` stands for the message and the options. */
  planFor(key: string, options: Options, findMessage: (schema: Schema) => DescMessage): MessagePlan {
    let plan = this.plans.get(key);
    if (plan === undefined) {
      const { schema, limits } = this;
      const onGrowth = (bytes: number): void => this.grow(bytes);
      plan = compilePlan({ message: findMessage(schema), types: schema, options, limits, onGrowth });
      this.plans.set(key, plan);
      this.grow(PLAN_BYTES + 2 * key.length + 50 * options.columns.length);
    }
    return plan;
  }

  /** One schema's plans may take half of the room that it leaves, or twice its own. Past that they start afresh. */
  private grow(bytes: number): void {
    this.planBytes += bytes;
    const { weight } = this.schema;
    if (this.planBytes > Math.max((this.limits.cacheBytes - weight) / 2, 2 * weight)) {
      this.plans.clear();
      this.planBytes = 0;
    }
    this.onResize(this);
  }
}

export function oversizedWarning(weight: number, { cacheBytes }: Limits): string {
  return `The schema takes about ${weight} bytes of memory, more than the whole cache of ${cacheBytes}. Only the last few such schemas stay loaded. Raise PROTOSHIFT_MAX_CACHE_BYTES.`;
}

/** Schemas by key, the least recently used leaving first. Concurrent misses on one key load once. */
export class SchemaCache {
  readonly counts = { hits: 0, loads: 0 };
  private readonly entries: LRUCache<string, CachedSchema>;
  private readonly oversized = new LRUCache<string, CachedSchema>({
    ...OVERSIZED,
    sizeCalculation: (entry) => Math.min(entry.weight, OVERSIZED.maxSize),
  });
  private readonly loading = new Map<string, Promise<CachedSchema>>();

  /** `onOversized` is told of each entry that turns out heavier than the whole cache. */
  constructor(
    private readonly limits: Limits,
    private readonly onOversized: (entry: CachedSchema) => void,
  ) {
    this.entries = new LRUCache({ maxSize: limits.cacheBytes, sizeCalculation: (entry) => entry.weight });
  }

  get bytes(): number {
    return this.entries.calculatedSize + this.oversized.calculatedSize;
  }

  keys(): string[] {
    return [...this.entries.keys(), ...this.oversized.keys()];
  }

  get(key: string): CachedSchema | undefined {
    const entry = this.entries.get(key) ?? this.oversized.get(key);
    if (entry !== undefined) this.counts.hits++;
    return entry;
  }

  load(key: string, loadSchema: () => Promise<Schema>): CachedSchema | Promise<CachedSchema> {
    const known = this.get(key) ?? this.loading.get(key);
    if (known !== undefined) return known;
    this.counts.loads++;
    const loading: Promise<CachedSchema> = loadSchema()
      // A load that a deletion overtook still serves those who wait for it, but is not kept.
      .then((schema) => (this.loading.get(key) === loading ? this.add(key, schema) : this.wrap(key, schema)))
      .finally(() => this.loading.get(key) === loading && this.loading.delete(key));
    this.loading.set(key, loading);
    return loading;
  }

  add(key: string, schema: Schema): CachedSchema {
    const entry = this.peek(key) ?? this.wrap(key, schema);
    this.place(key, entry);
    return entry;
  }

  delete(key: string): void {
    this.entries.delete(key);
    this.oversized.delete(key);
    this.loading.delete(key);
  }

  private peek(key: string): CachedSchema | undefined {
    return this.entries.peek(key) ?? this.oversized.peek(key);
  }

  /** An LRUCache weighs an entry only as it is added, so one that has grown is added again. */
  private place(key: string, entry: CachedSchema): void {
    this.entries.delete(key);
    const wasOversized = this.oversized.delete(key);
    const isOversized = entry.weight > this.limits.cacheBytes;
    (isOversized ? this.oversized : this.entries).set(key, entry);
    if (isOversized && !wasOversized) this.onOversized(entry);
  }

  private wrap(key: string, schema: Schema): CachedSchema {
    return new CachedSchema(schema, this.limits, (entry) => {
      if (this.peek(key) === entry) this.place(key, entry);
    });
  }
}
