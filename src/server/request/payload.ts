import type { FastifyRequest } from "fastify";
import type { Spool } from "../resources/spool.js";
import { readBody, streamBody } from "./body.js";
import { type Allowance, checkAllowance } from "./body-collector.js";

/** The bytes to convert, wherever the request has them. They are read once: whole, or in chunks that do not last. */
export interface Payload {
  whole(allowance: Allowance): Buffer | Promise<Buffer>;
  chunks(allowance: Allowance): AsyncIterable<Buffer> | Iterable<Buffer>;
}

export class BodyPayload implements Payload {
  constructor(private readonly request: FastifyRequest) {}

  whole(allowance: Allowance): Promise<Buffer> {
    return readBody(this.request, allowance, true);
  }

  chunks(allowance: Allowance): AsyncIterable<Buffer> {
    return streamBody(this.request, allowance);
  }
}

function within<Held extends { length: number }>(held: Held, allowance: Allowance): Held {
  checkAllowance(held.length, allowance);
  return held;
}

export function payloadInMemory(bytes: Buffer): Payload {
  return {
    whole: (allowance) => within(bytes, allowance),
    chunks: (allowance) => [within(bytes, allowance)],
  };
}

export function payloadInSpool(spool: Spool): Payload {
  return {
    whole: (allowance) => within(spool, allowance).whole(),
    chunks: (allowance) => within(spool, allowance).read(),
  };
}
