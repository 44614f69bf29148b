import { viewOf } from "../../common/byte-buffer.js";
import { type ErrorCode, ProtoshiftError } from "../../common/errors.js";
import { describeLimit, type LimitName, type Limits } from "../../common/limits.js";
import type { Frame, RecordBatch } from "../../common/record-batch.js";
import { NO_BYTES } from "../../common/transcoder.js";

/** Cuts a stream into records. It holds only the bytes of records that have not been taken yet. */
export abstract class Splitter {
  /** How many records have been taken. */
  protected count = 0;
  protected bytes = NO_BYTES;
  protected view = viewOf(NO_BYTES);
  protected start = 0;
  protected end = 0;
  protected hasEnded = false;
  /** The offset in the stream of `bytes[0]`. */
  private origin = 0;

  constructor(protected readonly limits: Limits) {}

  get heldBytes(): number {
    return this.bytes.length;
  }

  push(chunk: Buffer): void {
    if (this.end + chunk.length > this.bytes.length) this.makeRoom(chunk.length);
    this.bytes.set(chunk, this.end);
    this.end += chunk.length;
  }

  /** After this, `fill` gives what is left, and throws if the stream was cut short. */
  finish(): void {
    this.hasEnded = true;
  }

  /** In place of `push` and `finish`, for a stream that is all there. It is not copied. */
  pushWhole(bytes: Buffer): void {
    this.bytes = bytes;
    this.view = viewOf(bytes);
    this.end = bytes.length;
    this.finish();
  }

  /** Adds whole records to the batch. False once there are no more for now. */
  fill(batch: RecordBatch): boolean {
    try {
      while (!batch.isFull) if (!this.takeNext(batch)) return false;
      return true;
    } finally {
      batch.settle();
    }
  }

  /** Reads on, and adds the next record to the batch. False if it must wait for more bytes, or there are none. */
  protected abstract takeNext(batch: RecordBatch): boolean;

  /** Takes the record between two positions; the next starts at `resume`. */
  protected take(batch: RecordBatch, from: number, to: number, resume: number): true {
    this.start = resume;
    this.count++;
    batch.addRange(this.view, from, to);
    return true;
  }

  /** Takes a record that does not lie in the stream as it is. */
  protected takeFrame(batch: RecordBatch, frame: Frame, resume: number): true {
    this.start = resume;
    this.count++;
    batch.add(frame);
    return true;
  }

  protected broken(code: ErrorCode, detail: string, pos = this.start): ProtoshiftError {
    return new ProtoshiftError(code, detail, { record: this.count, offset: this.origin + pos });
  }

  protected tooLong(limit: LimitName, cause = ""): ProtoshiftError {
    const error = this.broken("LIMIT_EXCEEDED", `${cause} ${describeLimit(limit, this.limits)}`.trim());
    error.facts.limit = limit;
    return error;
  }

  private makeRoom(extra: number): void {
    const kept = this.end - this.start;
    const needed = kept + extra;
    // Moving what is kept must free a good part of the buffer, or a long record would be moved again and again.
    const fits = 1.25 * needed <= this.bytes.length && this.bytes.length <= 8 * needed;
    const bytes = fits ? this.bytes : Buffer.allocUnsafeSlow(Math.ceil(1.5 * needed));
    this.bytes.copy(bytes, 0, this.start, this.end);
    this.bytes = bytes;
    this.view = viewOf(bytes);
    this.origin += this.start;
    this.start = 0;
    this.end = kept;
  }
}
