/** Collects bytes within a limit. */

import { type LimitName, type Limits, limitExceeded } from "../../common/limits.js";
import type { Share } from "../resources/budget.js";

/** The most bytes that may come, and the limit that says so. */
export interface Allowance {
  bytes: number;
  name: LimitName;
  limits: Limits;
}

export function allowanceOf(name: LimitName, limits: Limits, factor = 1): Allowance {
  return { bytes: factor * limits[name], name, limits };
}

export function checkAllowance(length: number, { bytes, name, limits }: Allowance): void {
  if (length > bytes) throw limitExceeded(name, limits);
}

/** Gathers chunks into one buffer, within an allowance and a share of memory. */
export async function gather(
  chunks: AsyncIterable<Buffer>,
  allowance: Allowance,
  memory: Share,
): Promise<Buffer> {
  const gatherer = new Gatherer(allowance, memory);
  for await (const chunk of chunks) gatherer.add(chunk);
  return gatherer.finish();
}

/** Each chunk is an object of some size, however few its bytes, so very many are joined as they come. */
const MOST_LOOSE_CHUNKS = 1024;

export class Gatherer {
  private chunks: Buffer[] = [];
  private joinedChunks = 0;
  private length = 0;

  /** With a `target` of the right length, each chunk is copied there as it comes. */
  constructor(
    private readonly allowance: Allowance,
    private readonly memory: Share,
    private readonly target?: Buffer,
  ) {}

  add(chunk: Buffer): void {
    this.length += chunk.length;
    checkAllowance(this.length, this.allowance);
    this.memory.take(chunk.length);
    if (this.target) {
      this.target.set(chunk, this.length - chunk.length);
    } else if (this.chunks.push(chunk) - this.joinedChunks >= MOST_LOOSE_CHUNKS) {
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
