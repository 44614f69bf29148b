import type { Conversion } from "../convert/conversion.js";
import type { Direction } from "../convert/directions.js";
import {
  type ConversionTicket,
  type ConverterTicket,
  packError,
  type RegistrySchemas,
  type Wanted,
} from "./messages.js";
import type { Target } from "./shared-schema.js";

export function converterTicketOf({ request: { message, options, key }, schema }: Target): ConverterTicket {
  return {
    request: { message, options, key },
    schema: typeof schema === "function" ? new Map() : schema?.ticket,
  };
}

/** One payload's dealings with the pool. */
export class PooledConversion {
  readonly ticket: ConversionTicket;

  constructor(
    direction: Direction,
    private readonly target: Target,
    private readonly conversion: Conversion,
  ) {
    this.ticket = { ...converterTicketOf(target), direction: direction.name, isNdjson: conversion.isNdjson };
  }

  /** Runs a job, and again for each of the registry's schemas that it turns out to need. */
  async run<Result extends object>(
    runJob: (ticket: ConversionTicket) => Promise<Result | Wanted>,
  ): Promise<Result> {
    for (;;) {
      const result = await runJob(this.ticket);
      if (!("wanted" in result)) return result;
      await this.fetch(result.wanted);
    }
  }

  private async fetch(id: number | string): Promise<void> {
    const known = this.ticket.schema as RegistrySchemas;
    const schemaOf = this.target.schema as Extract<Target["schema"], (id: never) => unknown>;
    try {
      const finding = schemaOf(id);
      this.conversion.countLookup(id, finding);
      known.set(id, (await finding).ticket);
    } catch (error) {
      known.set(id, packError(error));
    }
  }
}
