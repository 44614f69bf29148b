import type { ByteBuffer } from "../../common/byte-buffer.js";
import type { ProtoshiftError } from "../../common/errors.js";
import type { Limits } from "../../common/limits.js";
import type { LayerFormat } from "../stage.js";
import type { Splitter } from "./splitter.js";

/** What a payload's framing says beside its records. */
export interface PayloadNotes {
  /** How the call ended, from a gRPC-web trailer or Connect's end frame. */
  grpcStatus?: number | undefined;
  grpcMessage?: string | undefined;
}

/** A way to set records apart in a payload. */
export interface Framing extends LayerFormat {
  /** Whether a payload can hold any number of records. If not, it holds one. */
  hasMany: boolean;
  /** Its checksums prove a reading right. In other framings, stray zeros or line breaks read as empty records. */
  hasChecksums?: boolean;
  /** A quick look at the start of a payload, before it is tried in full. */
  recognises(bytes: Buffer): boolean;
  /** `maxRecordBytes` allows for the layers that lie between the framing and the message. */
  splitter(limits: Limits, maxRecordBytes: number, notes: PayloadNotes): Splitter;
  /** Adds the record between two positions of `source`, with its framing, to the target. */
  write?(source: DataView, start: number, end: number, target: ByteBuffer): void;
  /** Why a record cannot be written, if some cannot. */
  refusalOf?(record: Buffer): ProtoshiftError | undefined;
  /** The framing with these bytes after each record, if it can have any. */
  withSeparator?(separator: Buffer): Framing;
  needsSeparator?: boolean;
  /** What stands for a null record, if the framing has a place for one. */
  nullRecord?: Buffer;
}
