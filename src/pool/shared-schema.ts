import { randomUUID } from "node:crypto";
import { HeavyWork } from "../common/heavy-work.js";
import { type Limits, MiB } from "../common/limits.js";
import { received, shared } from "../common/shared-memory.js";
import { Converter, type PlanSource } from "../convert/conversion.js";
import { schemalessConverter } from "../convert/inspect.js";
import { type ConverterRequest, SchemaConverters } from "../convert/schema-converters.js";
import type { Schema, SchemaSummary } from "../schema/schema.js";
import type { SchemaTicket } from "./messages.js";
import { factsOf, keyOf, type SchemaFacts, schemaOfSet } from "./recipe.js";

/**
 * Linking takes the main thread about three milliseconds for each megabyte of weight. A light schema is linked there at
 * once, one up to the second weight once it is in steady use, and a heavier one is used on the pool alone.
 */
const LIGHT_WEIGHT = 4 * MiB;
const LINKABLE_WEIGHT = 32 * MiB;
const STEADY_USES = 16;

/** A schema that is not linked holds its set, and the names of its messages. */
const UNLINKED_FACTOR = 4;

/** A converter, and what the pool needs to make its like. */
export interface Target {
  converter: Converter;
  request: ConverterRequest;
  /** Without one, it can only inspect. A function finds the schemas that records name in a registry. */
  schema: SharedSchema | ((id: number | string) => SharedSchema | Promise<SharedSchema>) | undefined;
}

export function schemalessTarget(request: ConverterRequest, limits: Limits): Target {
  return { converter: schemalessConverter(request.options, limits), request, schema: undefined };
}

/** The plans of a schema that the main thread has not linked. */
const ON_POOL: PlanSource = {
  named: undefined,
  isElsewhere: true,
  planFor() {
    throw new HeavyWork();
  },
};

/** A schema as the main thread holds it: what is known of it, a ticket for the pool, and perhaps a linked copy. */
export class SharedSchema {
  /** Told whenever the weight has changed. */
  onResize = (): void => undefined;
  readonly descriptorSet: Buffer;
  private converters: SchemaConverters | undefined;
  private uses = 0;

  /** A schema that was cut from a tree needs the ticket that it was loaded by, which has the rest of the tree. */
  constructor(
    readonly facts: SchemaFacts,
    private readonly limits: Limits,
    private knownTicket: SchemaTicket | undefined,
    linked?: Schema,
  ) {
    this.descriptorSet = received(facts.descriptorSet);
    if (linked) this.adopt(linked);
  }

  static of(schema: Schema, limits: Limits, recipe?: SchemaTicket["recipe"]): SharedSchema {
    const facts = factsOf(schema);
    return new SharedSchema(
      facts,
      limits,
      facts.isCut && recipe ? { key: randomUUID(), recipe } : undefined,
      schema,
    );
  }

  /** The same descriptors, as they would come from the store. */
  copy(): SharedSchema {
    return new SharedSchema({ ...this.facts, aliases: [], isCut: false }, this.limits, undefined);
  }

  get id(): string {
    return this.facts.summary.id;
  }

  get summary(): SchemaSummary {
    return this.facts.summary;
  }

  get isLight(): boolean {
    return this.facts.weight <= LIGHT_WEIGHT;
  }

  /** About how many bytes of memory it holds on this thread, once it is linked if it ever is. */
  get weight(): number {
    const { weight, descriptorSet } = this.facts;
    const own =
      this.converters?.weight ??
      (weight <= LINKABLE_WEIGHT ? weight : UNLINKED_FACTOR * descriptorSet.length);
    const { recipe } = this.knownTicket ?? {};
    const parts = recipe?.kind === "upload" ? recipe.parts : [];
    return parts.reduce((sum, { bytes }) => sum + bytes.length, own);
  }

  get ticket(): SchemaTicket {
    const { facts } = this;
    this.knownTicket ??= {
      key: keyOf(facts),
      recipe: { kind: "set", descriptorSet: shared(facts.descriptorSet), aliases: facts.aliases },
    };
    return this.knownTicket;
  }

  /** Links it on this thread, whatever its weight. */
  linked(): SchemaConverters {
    if (this.converters) return this.converters;
    const schema = schemaOfSet(this.descriptorSet, this.facts.aliases);
    if (this.facts.isCut) {
      schema.findElsewhere = () => {
        throw new HeavyWork();
      };
    }
    return this.adopt(schema);
  }

  targetFor(request: ConverterRequest): Target {
    const isHere =
      this.converters || this.isLight || (this.facts.weight <= LINKABLE_WEIGHT && ++this.uses > STEADY_USES);
    try {
      if (isHere) return { converter: this.linked().converterFor(request), request, schema: this };
    } catch (error) {
      if (!(error instanceof HeavyWork)) throw error;
    }
    return { converter: new Converter(ON_POOL, request.options, this.limits), request, schema: this };
  }

  private adopt(schema: Schema): SchemaConverters {
    this.converters = new SchemaConverters(schema, this.limits, () => this.onResize());
    return this.converters;
  }
}
