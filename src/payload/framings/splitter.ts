import { copyInto, KEPT_BYTES, NO_BYTES, viewOf } from "../../common/byte-buffer.js";
import { type ErrorCode, ProtoshiftError } from "../../common/errors.js";
import { describeLimit, type LimitName, type Limits, MiB } from "../../common/limits.js";
import type { Frame, Records } from "../../common/records.js";
import { allocateShared } from "../../common/shared-memory.js";

/** Positions are 32-bit integers, so a longer stream is taken a part at a time. */
const MAX_BYTES = 768 * MiB;

/** Cuts a stream into records. It holds only the bytes of records that have not been taken yet. */
export abstract class Splitter {
  /** Told where in the stream each record starts that is taken as it stands. */
  onRecord: ((record: number, offset: number) => void) | undefined = undefined;
  /** How many records have been taken. */
  protected count = 0;
  protected bytes = NO_BYTES;
  protected view = viewOf(NO_BYTES);
  protected start = 0;
  protected end = 0;
  protected hasEnded = false;
  /** The offset in the stream of `bytes[0]`. */
  private origin = 0;
  /** A large record is not copied, so it must be alone in its batch. This one waits for the next. */
  private waiting: Uint8Array | undefined = undefined;
  /** Whether such a record lies in `bytes`, which then must not be written over. */
  private isLent = false;
  /** Why the framing broke, until the records before that have been handed over. */
  private failure: unknown = undefined;
  /** Of a stream that is all there: what lies beyond `end`. */
  private rest = NO_BYTES;

  constructor(protected readonly limits: Limits) {}

  get heldBytes(): number {
    // Pages that were never touched cost nothing.
    return Math.min(this.bytes.length, this.end + KEPT_BYTES);
  }

  push(chunk: Buffer): void {
    if (this.end + chunk.length > this.bytes.length) this.makeRoom(chunk.length);
    copyInto(this.bytes, this.end, chunk);
    this.end += chunk.length;
  }

  /** After this, `fill` gives what is left, and throws if the stream was cut short. */
  finish(): void {
    this.hasEnded = true;
  }

  /** In place of `push` and `finish`, for a stream that is all there. It is not copied. */
  pushWhole(bytes: Buffer): void {
    this.bytes = bytes.length > MAX_BYTES ? bytes.subarray(0, MAX_BYTES) : bytes;
    this.view = viewOf(this.bytes);
    this.end = this.bytes.length;
    this.isLent = true;
    this.hasEnded = bytes.length <= MAX_BYTES;
    if (!this.hasEnded) this.rest = bytes.subarray(MAX_BYTES);
  }

  /** Adds whole records. False once there are no more for now. If the framing breaks after some, the next call throws. */
  fill(records: Records): boolean {
    if (this.failure !== undefined) throw this.failure;
    if (this.waiting) records.add(this.waiting);
    this.waiting = undefined;
    try {
      while (!records.isFull && this.waiting === undefined)
        if (!this.takeNext(records) && !this.pushRest(records)) return false;
    } catch (error) {
      if (records.count === 0) throw error;
      this.failure = error;
    } finally {
      records.settle();
    }
    return true;
  }

  /** Reads on, and adds the next record. False if it must wait for more bytes, or there are none. */
  protected abstract takeNext(records: Records): boolean;

  /** Takes the record between two positions; the next starts at `resume`. */
  protected take(records: Records, from: number, to: number, resume: number): true {
    this.onRecord?.(this.count, this.origin + from);
    if (to - from > KEPT_BYTES) return this.takeFrame(records, this.bytes.subarray(from, to), resume);
    this.start = resume;
    this.count++;
    records.addRange(this.view, from, to);
    return true;
  }

  /** Takes a record by its content. */
  protected takeFrame(records: Records, frame: Frame, resume: number): true {
    this.start = resume;
    this.count++;
    const isLarge = frame instanceof Uint8Array && frame.length > KEPT_BYTES;
    this.isLent ||= isLarge;
    if (isLarge && records.count > 0) this.waiting = frame;
    else records.add(frame);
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

  private pushRest(records: Records): boolean {
    const { rest } = this;
    if (rest.length === 0) return false;
    records.settle();
    this.push(rest.subarray(0, KEPT_BYTES));
    this.rest = rest.subarray(KEPT_BYTES);
    this.hasEnded = this.rest.length === 0;
    return true;
  }

  private makeRoom(extra: number): void {
    const kept = this.end - this.start;
    const needed = kept + extra;
    // Moving what is kept must free a good part of the buffer, or a long record would be moved again and again.
    const fits = 1.25 * needed <= this.bytes.length && this.bytes.length <= 8 * needed && !this.isLent;
    const bytes = fits ? this.bytes : allocateFor(needed);
    if (fits) bytes.copyWithin(0, this.start, this.end);
    else copyInto(bytes, 0, this.bytes.subarray(this.start, this.end));
    this.isLent = false;
    this.bytes = bytes;
    this.view = viewOf(bytes);
    this.origin += this.start;
    this.start = 0;
    this.end = kept;
  }
}

/** A large record is likely to go to the pool. It gets much room, since moving it would hold up the thread. */
function allocateFor(length: number): Buffer {
  if (length <= KEPT_BYTES) return Buffer.allocUnsafeSlow(Math.ceil(1.5 * length));
  return allocateShared(Math.max(length, Math.min(8 * length, 2 * MAX_BYTES)));
}
