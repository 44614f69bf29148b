import { asBuffer, ByteBuffer } from "./byte-buffer.js";
import type { ErrorCode, Fix } from "./errors.js";
import { KiB } from "./limits.js";
import { received, shared } from "./shared-memory.js";

/** A record whose content cannot be had, in a stream whose framing is whole. */
export interface BadRecord {
  code: ErrorCode;
  detail: string;
  offset?: number;
  line?: number;
  hint?: string;
  fix?: Fix;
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

/** Records are converted at a stretch, so this bounds how long that takes. */
const USUAL_BYTES = 256 * KiB;

/** The shortest records count as this many bytes, since each has a cost of its own. */
const RECORD_BYTES = 32;

/** Records as another thread is given them. */
export interface PackedRecords {
  data: Uint8Array;
  bounds: Int32Array;
  badRecords: BadRecord[];
}

/** Records that are no further apart than this are copied together with the framing between them. */
const MAX_GAP_BYTES = 32;

/** Records that lie in one buffer, so that none needs an object of its own. */
export class Records {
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
  private readonly fullBytes: number;

  /** With `memory`, they lie there, and are full when half of it is. */
  constructor(memory?: Buffer) {
    this.data = new ByteBuffer(memory);
    this.fullBytes = memory ? memory.length / 2 : USUAL_BYTES;
  }

  static unpack({ data, bounds, badRecords }: PackedRecords): Records {
    const records = new Records();
    records.data.adopt(received(data));
    return Object.assign(records, { bounds, count: bounds.length / 2, badRecords });
  }

  pack(): PackedRecords {
    const { data, bounds, count, badRecords } = this;
    return { data: shared(data.written()), bounds: bounds.slice(0, 2 * count), badRecords };
  }

  get isFull(): boolean {
    const bytes = this.data.length + this.stretchEnd - this.stretchStart;
    return bytes >= this.fullBytes || RECORD_BYTES * this.count >= this.fullBytes;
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

  /** Adds a record whose bytes are put in `data` by other means. */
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
