/** The layers around a message, from the outside in: encoding, framing, header. */
import { KiB, type Limits } from "../common/limits.js";
import { type BadRecord, malformed } from "../common/record-batch.js";
import { transcodeLast } from "../common/transcoder.js";
import { ToUtf8 } from "../common/utf8.js";
import { BASE64 } from "./encodings/base64.js";
import type { Encoding } from "./encodings/encoding.js";
import { ENCODINGS, FRAMINGS } from "./formats.js";
import type { Framing } from "./framings/framing.js";
import { LINES } from "./framings/lines.js";
import type { Splitter } from "./framings/splitter.js";
import { CONFLUENT } from "./headers/confluent.js";
import type { HeaderFormat } from "./headers/header.js";
import type { PayloadOptions } from "./options.js";
import { type Stage, stageOf } from "./stage.js";

/** The most characters that stand for one byte: `0x08, `. */
const MAX_CHARACTERS_PER_BYTE = 6;

export class LayerStack {
  readonly framing: Framing;
  readonly header: HeaderFormat | undefined;
  /** Whether the payload is text. */
  readonly isText: boolean;
  /** Whether the payload is one message and nothing else. */
  readonly isBare: boolean;
  /** Whether a layer lies between the framing and the message. */
  readonly hasRecordLayers: boolean;
  /** With lines, the encoding is that of each record. Otherwise it is that of the whole payload. */
  private readonly payloadEncoding: Encoding | undefined;
  private readonly recordEncoding: Encoding | undefined;

  constructor(
    options: PayloadOptions,
    private readonly limits: Limits,
  ) {
    this.framing = FRAMINGS[options.framing];
    this.header = options.framing === "confluent" ? CONFLUENT : undefined;
    const encoding = ENCODINGS[options.encoding];
    this.payloadEncoding = this.framing === LINES ? undefined : encoding;
    this.recordEncoding = this.framing === LINES ? (encoding ?? BASE64) : undefined;
    this.isText = (this.payloadEncoding ?? this.recordEncoding) !== undefined;
    this.hasRecordLayers = (this.header ?? this.recordEncoding) !== undefined;
    this.isBare = !this.framing.hasMany && !this.isText && !this.hasRecordLayers;
  }

  /** The most bytes that a payload of one record can have. */
  get maxSingleBytes(): number {
    return this.payloadEncoding ? MAX_CHARACTERS_PER_BYTE * this.maxRecordBytes + KiB : this.maxRecordBytes;
  }

  private get maxRecordBytes(): number {
    const bytes = this.limits.messageBytes + (this.header ? KiB : 0);
    return this.recordEncoding ? MAX_CHARACTERS_PER_BYTE * bytes : bytes;
  }

  /** From the payload to the bytes that the framing is in. */
  readingStages(): Stage[] {
    const { payloadEncoding, framing } = this;
    if (framing === LINES) return [stageOf(() => new ToUtf8("INVALID_REQUEST"))];
    return payloadEncoding ? [stageOf(payloadEncoding.decoder)] : [];
  }

  writingStages(): Stage[] {
    return this.payloadEncoding ? [stageOf(this.payloadEncoding.encoder)] : [];
  }

  splitter(): Splitter {
    return this.framing.splitter(this.limits, this.maxRecordBytes);
  }

  /** From a framed record to its header and message. */
  unwrapRecord(record: Buffer): Buffer | BadRecord {
    const { recordEncoding } = this;
    if (recordEncoding === undefined) return record;
    return recordEncoding.tryDecode(record) ?? malformed(`The line is not valid ${recordEncoding.name}.`);
  }

  wrapRecord(record: Buffer): Buffer {
    return this.recordEncoding ? transcodeLast(this.recordEncoding.encoder(), record) : record;
  }
}
