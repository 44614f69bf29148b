/** The layers around a message, from the outside in: encoding, compression, framing, header. */
import { ProtoshiftError, quote } from "../common/errors.js";
import { type ByteLimit, byteLimitOf, KiB, type Limits } from "../common/limits.js";
import { transcodeLast } from "../common/transcoder.js";
import { ToUtf8 } from "../common/utf8.js";
import { type Compression, compressing, decompressing } from "./compressions/compression.js";
import { BASE64 } from "./encodings/base64.js";
import { type Encoding, MAX_CHARACTERS_PER_BYTE } from "./encodings/encoding.js";
import { COMPRESSIONS, ENCODINGS, FRAMINGS, HEADERS } from "./formats.js";
import type { Framing, PayloadNotes } from "./framings/framing.js";
import { LINES } from "./framings/lines.js";
import type { Splitter } from "./framings/splitter.js";
import { detachedHeader } from "./headers/confluent.js";
import type { HeaderFormat } from "./headers/header.js";
import type { Layers, PayloadOptions } from "./options.js";
import { type Stage, stageOf } from "./stage.js";

/** The two layers that lie around the whole payload, or around each record. */
export interface Wrapping {
  encoding?: Encoding;
  compression?: Compression;
}

export class LayerStack {
  readonly framing: Framing;
  readonly header: HeaderFormat | undefined;
  readonly ofRecords: Wrapping;
  /** Whether the messages are in Protobuf's text format. */
  readonly isTextFormat: boolean;
  /** Whether the payload is text. */
  readonly isText: boolean;
  /** Whether a layer lies between the framing and the message. */
  readonly hasRecordLayers: boolean;
  /** From the payload to the bytes that the framing is in, and back. */
  readonly readingStages: Stage[];
  readonly writingStages: Stage[];
  /** The most bytes that a payload of one record can have. */
  readonly singleLimit: ByteLimit;
  private readonly ofPayload: Wrapping;

  constructor(
    private readonly layers: PayloadOptions,
    readonly limits: Limits,
  ) {
    checkCombination(layers);
    const framing = FRAMINGS[layers.framing];
    const [encoding, compression] = [ENCODINGS[layers.encoding], COMPRESSIONS[layers.compression]];
    const hasLines = framing === LINES;
    this.framing = withSeparator(framing, layers);
    const packsRecords = layers.compressionScope === "record" && framing.hasMany && compression !== undefined;
    const attached = HEADERS[layers.header];
    this.header = layers.confluentHeader
      ? { ...detachedHeader(layers.confluentHeader), write: attached?.write }
      : attached;
    this.isTextFormat = layers.encoding === "text";
    this.ofPayload = hasLines ? {} : packsRecords ? { encoding } : { encoding, compression };
    this.ofRecords =
      hasLines && !this.isTextFormat
        ? { encoding: encoding ?? BASE64, compression }
        : packsRecords
          ? { compression }
          : {};
    const hasBinaryLayer = framing.hasMany || compression !== undefined || this.header !== undefined;
    this.isText = hasLines || encoding !== undefined || (this.isTextFormat && !hasBinaryLayer);
    this.hasRecordLayers = hasLines || packsRecords || this.isTextFormat || this.header !== undefined;
    this.readingStages = this.stagesToRead();
    this.writingStages = this.stagesToWrite();
    this.singleLimit = {
      bytes: wrappedSize(this.maxRecordBytes, this.ofPayload),
      name: "messageBytes",
      limits,
    };
  }

  private get maxRecordBytes(): number {
    return wrappedSize(this.limits.messageBytes + (this.header ? KiB : 0), this.ofRecords);
  }

  /** Throws for a layer that can only be read. */
  checkWritable(): void {
    const { encoding } = this.framing === LINES ? this.ofRecords : this.ofPayload;
    const isReadOnly = {
      encoding: encoding && !encoding.encoder,
      framing: !this.framing.write,
      header: HEADERS[this.layers.header] && !this.header?.write,
    };
    const key = (["encoding", "framing", "header"] as const).find((layer) => isReadOnly[layer]);
    if (key)
      throw new ProtoshiftError("INVALID_OPTION", `${key}=${this.layers[key]} can be read, but not written.`);
  }

  private stagesToRead(): Stage[] {
    const { limits, framing } = this;
    if (framing === LINES) return [stageOf(() => new ToUtf8("INVALID_REQUEST"))];
    const { encoding, compression } = this.ofPayload;
    const limit: ByteLimit = framing.hasMany
      ? byteLimitOf("bodyBytes", limits)
      : { bytes: this.maxRecordBytes, name: "messageBytes", limits };
    return [
      ...(encoding ? [stageOf(() => encoding.decoder(limits))] : []),
      ...(compression ? [decompressing(compression, limit)] : []),
    ];
  }

  private stagesToWrite(): Stage[] {
    const { encoding, compression } = this.ofPayload;
    return [
      ...(compression ? [compressing(compression, this.limits)] : []),
      ...(encoding?.encoder ? [stageOf(encoding.encoder)] : []),
    ];
  }

  splitter(notes: PayloadNotes): Splitter {
    return this.framing.splitter(this.limits, this.maxRecordBytes, notes);
  }

  /** From a record with its header to what the framing holds. */
  wrapRecord(record: Buffer): Buffer {
    const { encoding, compression } = this.ofRecords;
    const bytes = compression ? compression.compress(record) : record;
    return encoding?.encoder ? transcodeLast(encoding.encoder(), bytes) : bytes;
  }
}

const ESCAPES = new Map(Object.entries({ n: "\n", r: "\r", t: "\t", 0: "\0", "\\": "\\" }));

/** The framing with its `separator`, which takes the same escapes as kcat's -D. */
function withSeparator(framing: Framing, { separator, framing: name }: Layers): Framing {
  if (separator === "" && framing.needsSeparator)
    throw new ProtoshiftError("INVALID_OPTION", `framing=${name} needs a separator.`, {
      hint: "Choose a text that no record has, such as separator=END-OF-RECORD.",
    });
  if (separator === "") return framing;
  if (framing.withSeparator === undefined)
    throw new ProtoshiftError("INVALID_OPTION", `framing=${name} has no separator.`);
  const bytes = Buffer.from(separator)
    .toString("latin1")
    .replace(/\\(?:x([\da-f]{2})|(.?))/gis, (escaped, digits, letter) => {
      const character = digits ? String.fromCharCode(Number.parseInt(digits, 16)) : ESCAPES.get(letter);
      if (character === undefined)
        throw new ProtoshiftError("INVALID_OPTION", `separator has the unknown escape ${quote(escaped)}.`);
      return character;
    });
  return framing.withSeparator(Buffer.from(bytes, "latin1"));
}

/** The most that so many bytes can grow to. Snappy's worst case, a sixth more, is the worst of all. */
function wrappedSize(bytes: number, { encoding, compression }: Wrapping): number {
  const compressed = compression ? Math.ceil(1.2 * bytes) + KiB : bytes;
  return encoding ? MAX_CHARACTERS_PER_BYTE * compressed + KiB : compressed;
}

function checkCombination({ encoding, compression, framing, header }: Layers): void {
  if (framing === "lines" && encoding === "latin1")
    throw new ProtoshiftError(
      "INVALID_OPTION",
      "encoding=latin1 cannot go in lines, since a record may hold a line break.",
    );
  if (framing === "lines" && encoding === "text" && (compression !== "none" || header !== "none")) {
    throw new ProtoshiftError(
      "INVALID_OPTION",
      "A line in the text format has no place for compression or a header.",
    );
  }
}
