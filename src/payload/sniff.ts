/** Says what a payload that failed looks like. It only ever hints: nothing is converted on a guess. */
import { toUtf8, wideEncodingOf } from "../common/utf8.js";
import { Varint } from "../common/varint.js";
import { ENCODINGS } from "./formats.js";
import { Grpc } from "./framings/grpc.js";
import { CONFLUENT } from "./headers/confluent.js";
import type { PayloadOptions as Options } from "./options.js";

/** The start of a payload. */
export interface Sample {
  bytes: Buffer;
  isWhole: boolean;
}

/** So much is enough to tell text by. */
const TEXT_BYTES = 4096;

const GZIP_HINT = "This looks like gzip. Send it with the header Content-Encoding: gzip.";

export function isGzip(bytes: Uint8Array): boolean {
  return bytes[0] === 0x1f && bytes[1] === 0x8b;
}

/** For a payload that should have been Protobuf. */
export function sniffProtobuf(sample: Sample, options: Options): string | undefined {
  const { bytes, isWhole } = sample;
  if (isGzip(bytes)) return GZIP_HINT;
  const text = textOf(bytes);
  if (text === undefined) {
    const isSpelled = options.encoding !== "binary" || options.framing === "lines";
    if (isSpelled) return "This looks like binary. Leave out encoding, or set encoding=binary.";
    return sniffFraming(sample, options.framing);
  }
  if (/^\s*(\{\s*["}]|\[\s*[[\]{"])/.test(text)) {
    return "This looks like JSON. POST /encode takes JSON; this route takes Protobuf.";
  }

  const spelling = /^(?:(?:0x|\\x)?[0-9a-f]{2}|[\s,:])+.{0,3}$/i.test(text)
    ? "hex"
    : /^[\w+/=\s-]+$/.test(text)
      ? "base64"
      : undefined;
  if (spelling === undefined || text.trim() === "") return undefined;
  const current = options.framing === "lines" && options.encoding === "binary" ? "base64" : options.encoding;
  const lines =
    options.framing === "lines" || !text.trim().includes("\n")
      ? ""
      : ", with framing=lines if each line is a record";
  if (spelling !== current) return `This looks like ${spelling}. Set encoding=${spelling}${lines}.`;
  if (options.framing === "lines") return undefined;
  const spelled = ENCODINGS[spelling].tryDecode(bytes);
  if (spelled && isGzip(spelled)) {
    return `This looks like gzip inside the ${spelling}. Send its bytes with Content-Encoding: gzip.`;
  }
  const hint = spelled && sniffFraming({ bytes: spelled, isWhole }, options.framing);
  return hint ?? (lines === "" ? undefined : "If each line is a record, set framing=lines.");
}

/** For a payload that should have been JSON. */
export function sniffJson({ bytes }: Sample, options: Options): string | undefined {
  if (isGzip(bytes)) return GZIP_HINT;
  const text = textOf(bytes);
  if (text === undefined) {
    return /^\s*[[{]/.test(bytes.toString("latin1", 0, 64))
      ? undefined
      : "This looks like binary. POST /decode takes Protobuf; this route takes JSON.";
  }
  if (options.framing === "none" && /^\s*(\[\s*\{|\{.*\}\s*\n\s*\{)/.test(text)) {
    return "This looks like many records. Set framing=delimited, grpc or lines.";
  }
  return undefined;
}

/** The start of the payload as text, unless it has control characters. */
function textOf(bytes: Buffer): string | undefined {
  try {
    const head = bytes.subarray(0, TEXT_BYTES);
    const text = (
      wideEncodingOf(head) || head[0] === 0xef ? toUtf8(head, "INVALID_REQUEST") : head
    ).toString();
    return /[^\P{Cc}\t\r\n]/u.test(text) || /\ufffd./.test(text) ? undefined : text;
  } catch {
    return undefined;
  }
}

function sniffFraming(sample: Sample, current: Options["framing"]): string | undefined {
  const guesses = [
    ["grpc", isGrpc, "This looks like gRPC frames."],
    ["confluent", isConfluent, "This looks like a Confluent frame."],
    ["delimited", isDelimited, "This looks like varint-delimited records."],
  ] as const;
  const guess = guesses.find(([, fits]) => fits(sample));
  if (guess) return guess[0] === current ? undefined : `${guess[2]} Set framing=${guess[0]}.`;
  return current === "none" || !startsWithTag(sample.bytes, 0)
    ? undefined
    : "If this is one bare message, set framing=none.";
}

function startsWithTag(bytes: Buffer, pos: number): boolean {
  return bytes[pos] >= 8 && [0, 1, 2, 3, 5].includes(bytes[pos] & 7);
}

function isGrpc({ bytes, isWhole }: Sample): boolean {
  let pos = 0;
  while (pos + Grpc.HeaderBytes <= bytes.length) {
    if ((bytes[pos] & ~(Grpc.Compressed | Grpc.Trailer)) !== 0) return false;
    pos += Grpc.HeaderBytes + bytes.readUInt32BE(pos + 1);
  }
  return pos > 0 && (pos === bytes.length || !isWhole);
}

function isConfluent({ bytes }: Sample): boolean {
  const read = CONFLUENT.read(bytes);
  return "message" in read && (read.message.length === 0 || startsWithTag(read.message, 0));
}

function isDelimited({ bytes, isWhole }: Sample): boolean {
  let pos = 0;
  let records = 0;
  for (; pos < bytes.length; records++) {
    let length = 0;
    let weight = 1;
    for (; bytes[pos] > Varint.Payload; weight *= 128) length += (bytes[pos++] & Varint.Payload) * weight;
    length += (bytes[pos++] ?? 1) * weight;
    if (length > 0 && pos < bytes.length && !startsWithTag(bytes, pos)) return false;
    pos += length;
  }
  return isWhole ? records > 0 && pos === bytes.length : records > 2;
}
