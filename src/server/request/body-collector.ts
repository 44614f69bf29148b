/** Collects bytes within a limit. */

import { type ByteLimit, checkByteLimit } from "../../common/limits.js";
import { copyInto } from "../../common/shared-memory.js";
import type { Lease } from "../resources/budget.js";

/** Collects chunks into one buffer, within a limit and a lease of memory. */
export async function collect(
  chunks: AsyncIterable<Buffer>,
  limit: ByteLimit,
  memory: Lease,
): Promise<Buffer> {
  const collector = new BodyCollector(limit, memory);
  for await (const chunk of chunks) collector.add(chunk);
  return collector.finish();
}

/** Each chunk is an object of some size, however few its bytes, so very many are joined as they come. */
const MAX_LOOSE_CHUNKS = 1024;

export class BodyCollector {
  private chunks: Buffer[] = [];
  private joinedChunks = 0;
  private length = 0;

  /** With a `target` of the right length, each chunk is copied there as it comes. */
  constructor(
    private readonly limit: ByteLimit,
    private readonly memory: Lease,
    private readonly target?: Buffer,
  ) {}

  add(chunk: Buffer): void {
    this.length += chunk.length;
    checkByteLimit(this.length, this.limit);
    this.memory.take(chunk.length);
    if (this.target) {
      copyInto(this.target, this.length - chunk.length, chunk);
    } else if (this.chunks.push(chunk) - this.joinedChunks >= MAX_LOOSE_CHUNKS) {
      this.chunks.push(Buffer.concat(this.chunks.splice(this.joinedChunks++)));
    }
  }

  finish(): Buffer {
    if (this.target) return this.target.subarray(0, this.length);
    const whole = this.chunks.length === 1 ? this.chunks[0] : Buffer.concat(this.chunks, this.length);
    this.discard();
    return whole;
  }

  discard(): void {
    this.chunks = [];
  }
}
