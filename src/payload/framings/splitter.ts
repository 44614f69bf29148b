import { type ErrorCode, ProtoshiftError } from "../../common/errors.js";
import type { Limits } from "../../common/limits.js";
import { NO_BYTES } from "../../common/transcoder.js";

/** Cuts a stream into records. It holds only the bytes of records that have not been taken yet. */
export abstract class Splitter<Item> {
  /** How many records have been taken. */
  protected count = 0;
  protected bytes = NO_BYTES;
  protected start = 0;
  protected end = 0;
  protected hasEnded = false;
  /** The offset in the stream of `bytes[0]`. */
  private origin = 0;
  private buffer = NO_BYTES.buffer;

  constructor(protected readonly limits: Limits) {}

  get heldBytes(): number {
    return this.bytes.length;
  }

  push(chunk: Buffer): void {
    if (this.end + chunk.length > this.bytes.length) this.makeRoom(chunk.length);
    this.bytes.set(chunk, this.end);
    this.end += chunk.length;
  }

  /** After this, `next` gives what is left, and throws if the stream was cut short. */
  finish(): void {
    this.hasEnded = true;
  }

  /** The next record, good until the next call, or undefined if there is no whole one. */
  abstract next(): Item | undefined;

  /** Takes the record between two positions; the next starts at `resume`. */
  protected take(from: number, to: number, resume: number): Uint8Array {
    this.start = resume;
    this.count++;
    return new Uint8Array(this.buffer, from, to - from);
  }

  protected broken(code: ErrorCode, detail: string, pos = this.start): ProtoshiftError {
    return new ProtoshiftError(code, detail, { record: this.count, offset: this.origin + pos });
  }

  private makeRoom(extra: number): void {
    const kept = this.end - this.start;
    const needed = kept + extra;
    // Moving what is kept must free a good part of the buffer, or a long record would be moved again and again.
    const fits = 1.25 * needed <= this.bytes.length && this.bytes.length <= 8 * needed;
    const bytes = fits ? this.bytes : Buffer.allocUnsafeSlow(Math.ceil(1.5 * needed));
    this.bytes.copy(bytes, 0, this.start, this.end);
    this.bytes = bytes;
    this.buffer = bytes.buffer;
    this.origin += this.start;
    this.start = 0;
    this.end = kept;
  }
}
