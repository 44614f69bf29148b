import type { FastifyRequest } from "fastify";
import { type ByteLimit, checkByteLimit } from "../../common/limits.js";
import type { Payload } from "../../convert/run.js";
import type { Spool } from "../resources/spool.js";
import { knownLengthOf, readBody, streamBody } from "./body.js";

export class BodyPayload implements Payload {
  constructor(private readonly request: FastifyRequest) {}

  get length(): number {
    return knownLengthOf(this.request.raw);
  }

  whole(limit: ByteLimit): Promise<Buffer> {
    return readBody(this.request, limit, true);
  }

  chunks(limit: ByteLimit): AsyncIterable<Buffer> {
    return streamBody(this.request, limit);
  }
}

function within<Held extends { length: number }>(held: Held, limit: ByteLimit): Held {
  checkByteLimit(held.length, limit);
  return held;
}

export function payloadInMemory(bytes: Buffer): Payload {
  return {
    length: bytes.length,
    whole: (limit) => within(bytes, limit),
    chunks: (limit) => [within(bytes, limit)],
  };
}

export function payloadInSpool(spool: Spool): Payload {
  return {
    length: spool.length,
    whole: (limit) => within(spool, limit).whole(),
    chunks: (limit) => within(spool, limit).read(),
  };
}
