import { LRUCache } from "lru-cache";
import { HEAP_BYTES, type Limits } from "../common/limits.js";
import type { LoadedSchema } from "../target/loaded-schema.js";

/** Schemas too heavy for the cache are kept beside it: the last one used, and more while they stay within these. */
const OVERSIZED = { max: 4, maxSize: Math.floor(HEAP_BYTES / 4) };

/** Schemas by key, the least recently used leaving first. Concurrent misses on one key load once. */
export class SchemaCache {
  readonly counts = { hits: 0, loads: 0 };
  private readonly entries: LRUCache<string, LoadedSchema>;
  private readonly oversized = new LRUCache<string, LoadedSchema>({
    ...OVERSIZED,
    sizeCalculation: (entry) => Math.min(entry.weight, OVERSIZED.maxSize),
  });
  private readonly loading = new Map<string, Promise<LoadedSchema>>();

  /** `onOversized` is told of each entry that turns out heavier than the whole cache. */
  constructor(
    private readonly limits: Limits,
    private readonly onOversized: (entry: LoadedSchema) => void,
  ) {
    this.entries = new LRUCache({ maxSize: limits.cacheBytes, sizeCalculation: (entry) => entry.weight });
  }

  get bytes(): number {
    return this.entries.calculatedSize + this.oversized.calculatedSize;
  }

  keys(): string[] {
    return [...this.entries.keys(), ...this.oversized.keys()];
  }

  get(key: string): LoadedSchema | undefined {
    const entry = this.entries.get(key) ?? this.oversized.get(key);
    if (entry !== undefined) this.counts.hits++;
    return entry;
  }

  /** `keyOf` may put the schema under another key than it was asked for by. */
  load(
    key: string,
    loadSchema: () => Promise<LoadedSchema>,
    keyOf = (_loaded: LoadedSchema): string => key,
  ): LoadedSchema | Promise<LoadedSchema> {
    const known = this.get(key) ?? this.loading.get(key);
    if (known !== undefined) return known;
    this.counts.loads++;
    const loading: Promise<LoadedSchema> = loadSchema()
      // A load that a deletion overtook still serves those who wait for it, but is not kept.
      .then((schema) => (this.loading.get(key) === loading ? this.add(keyOf(schema), schema) : schema))
      .finally(() => this.loading.get(key) === loading && this.loading.delete(key));
    this.loading.set(key, loading);
    return loading;
  }

  add(key: string, schema: LoadedSchema): LoadedSchema {
    const entry = this.peek(key) ?? schema;
    entry.onResize = () => {
      if (this.peek(key) === entry) this.place(key, entry);
    };
    this.place(key, entry);
    return entry;
  }

  delete(key: string): void {
    this.entries.delete(key);
    this.oversized.delete(key);
    this.loading.delete(key);
  }

  private peek(key: string): LoadedSchema | undefined {
    return this.entries.peek(key) ?? this.oversized.peek(key);
  }

  /** An LRUCache weighs an entry only as it is added, so one that has grown is added again. */
  private place(key: string, entry: LoadedSchema): void {
    this.entries.delete(key);
    const wasOversized = this.oversized.delete(key);
    const isOversized = entry.weight > this.limits.cacheBytes;
    (isOversized ? this.oversized : this.entries).set(key, entry);
    if (isOversized && !wasOversized) this.onOversized(entry);
  }
}
