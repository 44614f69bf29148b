import type { DescMessage } from "@bufbuild/protobuf";
import { LRUCache } from "lru-cache";
import type { Options } from "../codec/options.js";
import type { MessagePlan } from "../codec/plan/plan.js";
import { compilePlan } from "../codec/plan/planner.js";
import type { Limits } from "../limits.js";
import type { Schema } from "../schema/schema.js";

const PLAN_BYTES = 2000;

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

  /** One schema's plans may take half of the room that it leaves. Past that they start afresh. */
  private grow(bytes: number): void {
    this.planBytes += bytes;
    if (2 * this.planBytes > this.limits.cacheBytes - this.schema.weight) {
      this.plans.clear();
      this.planBytes = 0;
    }
    this.onResize(this);
  }
}

/** Schemas by key, the least recently used leaving first. Concurrent misses on one key load once. */
export class SchemaCache {
  readonly counts = { hits: 0, loads: 0 };
  private readonly entries: LRUCache<string, CachedSchema>;
  private readonly loading = new Map<string, Promise<CachedSchema>>();

  constructor(private readonly limits: Limits) {
    this.entries = new LRUCache({ maxSize: limits.cacheBytes, sizeCalculation: (entry) => entry.weight });
  }

  get bytes(): number {
    return this.entries.calculatedSize;
  }

  keys(): string[] {
    return [...this.entries.keys()];
  }

  get(key: string): CachedSchema | undefined {
    const entry = this.entries.get(key);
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
    const entry = this.entries.get(key) ?? this.wrap(key, schema);
    this.entries.set(key, entry);
    return entry;
  }

  delete(key: string): void {
    this.entries.delete(key);
    this.loading.delete(key);
  }

  private wrap(key: string, schema: Schema): CachedSchema {
    return new CachedSchema(schema, this.limits, (entry) => {
      // The cache weighs an entry only as it is added.
      if (this.entries.peek(key) === entry && this.entries.delete(key)) this.entries.set(key, entry);
    });
  }
}
