import { asBuffer, ByteBuffer } from "./byte-buffer.js";
import type { ErrorCode } from "./errors.js";
import { KiB } from "./limits.js";
import { copyInto, received, shared } from "./shared-memory.js";

/** A record whose content cannot be had, in a stream whose framing is whole. */
export interface BadRecord {
  code: ErrorCode;
  detail: string;
  offset?: number;
  hint?: string;
}

/** A record's bytes, a null record, or a bad one. */
export type Frame = Uint8Array | null | BadRecord;

export function malformed(detail: string, offset?: number): BadRecord {
  return { code: "MALFORMED_PROTOBUF", detail, offset };
}

/** Stands in place of a start for a record that has no bytes. */
export const enum NoBytes {
  Null = -1,
  /** In place of its end stands its index in `badRecords`. */
  Bad = -2,
}

/** A batch is converted at a stretch, so these bound how long that takes. */
const MAX_RECORDS = 4096;
const MAX_BYTES = 256 * KiB;

/** A batch as another thread is given it. */
export interface PackedBatch {
  data: Uint8Array;
  bounds: Int32Array;
  badRecords: BadRecord[];
}

/** Records that are no further apart than this are copied together with the framing between them. */
const MAX_GAP_BYTES = 32;

/** Records that lie in one buffer, so that none needs an object of its own. */
export class RecordBatch {
  /** A zero byte follows each record, which ends any JSON token. */
  readonly data: ByteBuffer;
  /** The start and the end of each record in turn. */
  bounds = new Int32Array(16);
  count = 0;
  badRecords: BadRecord[] = [];
  /** Records that follow each other in a source are copied at one go, by `settle`. This is the stretch so far. */
  private source: DataView | undefined = undefined;
  private stretchStart = 0;
  private stretchEnd = 0;
  private firstInStretch = 0;

  /** With `memory`, that is used first. */
  constructor(memory?: Buffer) {
    this.data = new ByteBuffer(memory);
  }

  static unpack({ data, bounds, badRecords }: PackedBatch): RecordBatch {
    const batch = new RecordBatch();
    batch.data.adopt(received(data));
    return Object.assign(batch, { bounds, count: bounds.length / 2, badRecords });
  }

  /** The records from the index `first` on. */
  pack(first: number): PackedBatch {
    const { data, bounds, count, badRecords } = this;
    return { data: shared(data.written()), bounds: bounds.slice(2 * first, 2 * count), badRecords };
  }

  /** Adds the records of another batch, from the index `first` on. */
  append({ data, bounds, count, badRecords }: RecordBatch, first: number): void {
    const shift = this.data.length;
    this.data.reserve(data.length + 1);
    copyInto(this.data.bytes, shift, data.written());
    this.data.length += data.length;
    // A large record may have been adopted without its zero.
    this.data.writeByte(0);
    for (let index = 2 * first; index < 2 * count; index += 2) {
      const [start, end] = [bounds[index], bounds[index + 1]];
      if (start >= 0) this.addBounds(start + shift, end + shift);
      else this.add(start === NoBytes.Null ? null : badRecords[end]);
    }
  }

  get isFull(): boolean {
    return this.count >= MAX_RECORDS || this.data.length + this.stretchEnd - this.stretchStart >= MAX_BYTES;
  }

  clear(): void {
    this.data.clear();
    this.count = 0;
    if (this.badRecords.length > 0) this.badRecords = [];
  }

  add(frame: Frame): void {
    this.settle();
    const { data } = this;
    const start = data.length;
    if (frame === null) {
      this.addBounds(NoBytes.Null, 0);
    } else if (!(frame instanceof Uint8Array)) {
      this.addBounds(NoBytes.Bad, this.badRecords.push(frame) - 1);
    } else if (data.canAdopt(frame)) {
      data.adopt(asBuffer(frame));
      this.addBounds(0, frame.length);
    } else {
      data.writeBytes(frame);
      this.addBounds(start, data.length);
      data.writeByte(0);
    }
  }

  /** The source must not change until `settle` has been called. */
  addRange(source: DataView, start: number, end: number): void {
    if (end - start >= MAX_BYTES) {
      this.add(new Uint8Array(source.buffer, source.byteOffset + start, end - start));
      return;
    }
    const gap = start - this.stretchEnd;
    if (source !== this.source || gap < 1 || gap > MAX_GAP_BYTES) {
      this.settle();
      this.source = source;
      this.stretchStart = start;
      this.firstInStretch = this.count;
    }
    this.stretchEnd = end;
    const shift = this.data.length - this.stretchStart;
    this.addBounds(start + shift, end + shift);
  }

  /** Copies what `addRange` has been given. */
  settle(): void {
    const { source, data, bounds, count } = this;
    if (source === undefined) return;
    data.writeRange(source, this.stretchStart, this.stretchEnd);
    data.writeByte(0);
    const { bytes } = data;
    for (let index = this.firstInStretch; index < count; index++) bytes[bounds[2 * index + 1]] = 0;
    this.source = undefined;
    this.stretchStart = 0;
    this.stretchEnd = 0;
  }

  /** For a record whose bytes are put in `data` by other means. */
  addBounds(start: number, end: number): void {
    if (2 * this.count === this.bounds.length) {
      const bounds = new Int32Array(4 * this.bounds.length);
      bounds.set(this.bounds);
      this.bounds = bounds;
    }
    this.bounds[2 * this.count] = start;
    this.bounds[2 * this.count++ + 1] = end;
  }

  frameAt(index: number): Buffer | null | BadRecord {
    const start = this.bounds[2 * index];
    const end = this.bounds[2 * index + 1];
    return start >= 0
      ? this.data.bytes.subarray(start, end)
      : start === NoBytes.Null
        ? null
        : this.badRecords[end];
  }
}
