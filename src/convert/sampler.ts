import { KiB, MiB } from "../common/limits.js";
import type { Chunks } from "../common/transcoder.js";
import type { Sample } from "../payload/diagnosis/sample.js";

const SAMPLE_BYTES = MiB;

/** The most that goes into the first stage at once. */
const CHUNK_BYTES = 256 * KiB;

/** How long the rest of a failed payload's start is waited for. A pipe may never end. */
const WAIT_MILLISECONDS = 100;

/** Passes a payload on, and keeps its start for the diagnosis. */
export class Sampler {
  private readonly source: AsyncGenerator<Buffer>;
  private readonly kept: Buffer[] = [];
  private length = 0;
  private hasEnded = false;

  constructor(payload: Chunks) {
    this.source = this.keeping(payload);
  }

  /** A reader that stops early leaves the payload open. */
  async *chunks(): AsyncGenerator<Buffer> {
    for (let next = await this.source.next(); !next.done; next = await this.source.next()) {
      for (let start = 0; start < next.value.length; start += CHUNK_BYTES)
        yield next.value.subarray(start, start + CHUNK_BYTES);
    }
  }

  /** Reads on a little, since a payload mostly fails before its end is seen. */
  async finish(): Promise<Sample> {
    const readOn = async (): Promise<void> => {
      while (this.length <= SAMPLE_BYTES && !(await this.source.next()).done);
    };
    await new Promise<void>((resolve) => {
      const timer = setTimeout(resolve, WAIT_MILLISECONDS);
      void readOn()
        .catch(() => undefined)
        .finally(() => {
          clearTimeout(timer);
          resolve();
        });
    });
    return { bytes: Buffer.concat(this.kept), isWhole: this.hasEnded && this.length <= SAMPLE_BYTES };
  }

  /** It does not wait, since the payload may be waiting for its next chunk. */
  close(): void {
    this.source.return(undefined).catch(() => undefined);
  }

  private async *keeping(payload: Chunks): AsyncGenerator<Buffer> {
    for await (const chunk of payload) {
      if (this.length < SAMPLE_BYTES)
        this.kept.push(Buffer.from(chunk.subarray(0, SAMPLE_BYTES - this.length)));
      this.length += chunk.length;
      yield chunk;
    }
    this.hasEnded = true;
  }
}
