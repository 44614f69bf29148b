import { ProtoshiftError } from "../common/errors.js";
import { KiB, MiB } from "../common/limits.js";
import type { MemoryLease } from "../common/memory-lease.js";
import type { Chunks } from "../common/transcoder.js";
import { Turns } from "../common/turns.js";
import { SAMPLE_BYTES, type Sample } from "./sample.js";
import type { Stage } from "./stage.js";

/** The most that goes into the first stage at once. */
const CHUNK_BYTES = 256 * KiB;

/** After a failure, the payload is read on until this much of it has come. It may never end. */
const EXAMINED_BYTES = 16 * MiB;

/** Stops the stages without the end of their input, which they would take for data that is cut short. */
const STOPPED = new ProtoshiftError("INTERNAL", "The rest of the payload was not waited for.");

/**
 * A payload on its way through the stages outside its framing.
 *
 * Damage to an outer layer often shows late, as a checksum does, after it has spoilt some records. Which of the two is
 * seen first depends on the chunks. So that the error does not, the payload is read on after a failure, and the fault of
 * the outermost layer is the one that is told. That is also the one that a payload gives when it is converted whole.
 */
export class ArrivingPayload {
  /** What comes out of the last stage. A reader that stops early leaves it open. */
  readonly chunks: AsyncIterable<Buffer>;
  private readonly source: AsyncIterator<Buffer> | Iterator<Buffer>;
  /** The output of each stage from the inside out, and then the payload itself. */
  private readonly layers: AsyncIterator<Buffer>[] = [];
  private readonly kept: Buffer[] = [];
  private length = 0;
  private hasEnded = false;
  private outerError: ProtoshiftError | undefined;
  /** No more than this much of the payload is read. */
  private lastByte = Infinity;
  /** Ends the wait for the next chunk, if there is one. */
  private stopWaiting = (): void => undefined;
  private patience: NodeJS.Timeout | undefined;

  constructor(payload: Chunks, stages: readonly Stage[], memory: MemoryLease) {
    this.source =
      Symbol.asyncIterator in payload ? payload[Symbol.asyncIterator]() : payload[Symbol.iterator]();
    this.chunks = stages.reduce(
      (chunks, stage) => this.addLayer(stage.stream(chunks, memory)),
      this.addLayer(this.sampled()),
    );
  }

  /** The start of what has come so far. */
  get sample(): Sample {
    return { bytes: Buffer.concat(this.kept), isWhole: this.hasEnded && this.length <= SAMPLE_BYTES };
  }

  /** For after a failure. It gives the fault of the outermost layer that has one. */
  async readOn(patienceMilliseconds: number): Promise<ProtoshiftError | undefined> {
    this.lastByte = EXAMINED_BYTES;
    this.patience = setTimeout(() => this.stopWaiting(), patienceMilliseconds);
    const turns = new Turns();
    for (const layer of this.layers) {
      try {
        while (!(await layer.next()).done) await turns.share();
      } catch {
        // The layer has noted it.
      }
    }
    return this.outerError;
  }

  async close(): Promise<void> {
    this.lastByte = 0;
    clearTimeout(this.patience);
    this.stopWaiting();
    for (const layer of this.layers) await layer.return?.();
    // This is not waited for, since the source may itself be waiting for its next chunk.
    Promise.resolve(this.source.return?.()).catch(() => undefined);
  }

  private addLayer(output: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
    const iterator = output[Symbol.asyncIterator]();
    const noteFault = (error: unknown): never => {
      const isExamined = error !== STOPPED && this.length <= EXAMINED_BYTES;
      if (error instanceof ProtoshiftError && isExamined) this.outerError = error;
      throw error;
    };
    const next = (): Promise<IteratorResult<Buffer>> => iterator.next().catch(noteFault);
    this.layers.unshift({ next, return: iterator.return?.bind(iterator) });
    return { [Symbol.asyncIterator]: () => ({ next }) };
  }

  private async *sampled(): AsyncGenerator<Buffer> {
    for (let next = await this.nextChunk(); !next.done; next = await this.nextChunk()) {
      for (let start = 0; start < next.value.length; start += CHUNK_BYTES) {
        if (this.length >= this.lastByte) throw STOPPED;
        const chunk = next.value.subarray(start, start + CHUNK_BYTES);
        if (this.length < SAMPLE_BYTES)
          this.kept.push(Buffer.from(chunk.subarray(0, SAMPLE_BYTES - this.length)));
        this.length += chunk.length;
        yield chunk;
      }
    }
    this.hasEnded = true;
  }

  private nextChunk(): Promise<IteratorResult<Buffer>> {
    return new Promise((resolve, reject) => {
      if (this.length >= this.lastByte) throw STOPPED;
      this.stopWaiting = () => reject(STOPPED);
      this.patience?.refresh();
      Promise.resolve(this.source.next()).then(resolve, reject);
    });
  }
}
