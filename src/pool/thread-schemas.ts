/** The schemas and converters of one of the pool's threads. */
import { LRUCache } from "lru-cache";
import { HeavyWork } from "../common/heavy-work.js";
import type { Limits } from "../common/limits.js";
import { andThen, type MaybePromise } from "../common/maybe-promise.js";
import { Converter } from "../convert/conversion.js";
import { schemalessConverter } from "../convert/inspect.js";
import { registryPlans } from "../convert/registry-plans.js";
import { SchemaConverters } from "../convert/schema-converters.js";
import type { Schema } from "../schema/schema.js";
import { type ConverterTicket, type RegistrySchemas, type SchemaTicket, unpackError } from "./messages.js";
import { RecipeReader } from "./recipe.js";

/** Only the main thread calls the registry. */
export class SchemaWanted extends HeavyWork {
  constructor(readonly id: number | string) {
    super();
  }
}

export class ThreadSchemas {
  readonly reader: RecipeReader;
  private readonly cache: LRUCache<string, SchemaConverters>;

  constructor(private readonly limits: Limits) {
    this.reader = new RecipeReader(limits);
    // Most of the heap is left for the job. A schema that is heavier than the cache fills it alone.
    const maxSize = Math.ceil(Math.min(limits.cacheBytes, limits.jobHeapBytes / 4));
    this.cache = new LRUCache({ maxSize, sizeCalculation: ({ weight }) => Math.min(weight, maxSize) });
  }

  keep(key: string, schema: Schema): SchemaConverters {
    const entry: SchemaConverters = new SchemaConverters(schema, this.limits, () => {
      if (this.cache.peek(key) === entry && this.cache.delete(key)) this.cache.set(key, entry);
    });
    this.cache.set(key, entry);
    return entry;
  }

  find({ key, recipe }: SchemaTicket): MaybePromise<SchemaConverters> {
    return this.cache.get(key) ?? this.reader.load(recipe).then((schema) => this.keep(key, schema));
  }

  converterFor({ request, schema }: ConverterTicket): MaybePromise<Converter> {
    const { limits } = this;
    if (schema === undefined) return schemalessConverter(request.options, limits);
    if (!(schema instanceof Map)) return andThen(this.find(schema), (entry) => entry.converterFor(request));
    // The main thread counts what is looked up.
    const plans = registryPlans((id) => this.inRegistry(id, schema), request);
    return new Converter(plans, request.options, { ...limits, registryLookups: Infinity });
  }

  private inRegistry(id: number | string, schemas: RegistrySchemas): MaybePromise<SchemaConverters> {
    const known = schemas.get(id);
    if (known === undefined) throw new SchemaWanted(id);
    if ("code" in known) throw unpackError(known);
    return this.find(known);
  }
}
