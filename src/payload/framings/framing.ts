import type { ByteBuffer } from "../../common/byte-buffer.js";
import type { Limits } from "../../common/limits.js";
import type { Splitter } from "./splitter.js";

/** A way to set records apart in a payload. */
export interface Framing {
  /** Whether a payload can hold any number of records. If not, it holds one. */
  hasMany: boolean;
  /** `maxRecordBytes` allows for the layers that lie between the framing and the message. */
  splitter(limits: Limits, maxRecordBytes: number): Splitter;
  /** Adds the record between two positions of `source`, with its framing, to the target. */
  write(source: DataView, start: number, end: number, target: ByteBuffer): void;
  /** What stands for a null record, if the framing has a place for one. */
  nullRecord?: Buffer;
}
