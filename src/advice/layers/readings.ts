/** Every stack of layers that a payload can be taken apart by. Whether what is inside fits a message is not asked here. */
import { ProtoshiftError } from "../../common/errors.js";
import { byteLimitOf, KiB, type Limits, MiB } from "../../common/limits.js";
import { namesOf } from "../../common/option.js";
import { type BadRecord, malformed, Records } from "../../common/records.js";
import { toUtf8 } from "../../common/utf8.js";
import type { Compression } from "../../payload/compressions/compression.js";
import type { Encoding } from "../../payload/encodings/encoding.js";
import { COMPRESSIONS, ENCODINGS, FRAMINGS, HEADERS } from "../../payload/formats.js";
import type { Framing, PayloadNotes } from "../../payload/framings/framing.js";
import type { Layers } from "../../payload/options.js";
import { unwrapRecord } from "../../payload/record-reader.js";
import { type Sample, startOfText } from "../../payload/sample.js";

export interface Reading {
  layers: Layers;
  /** The first messages, without null records. */
  messages: Buffer[];
  /** Another reading is likelier, if that one also reads. */
  isUnlikely: boolean;
  /** It has a mark that says more than its messages do: a call's status. */
  hasStatus?: boolean;
}

/** A framing is followed to the end of the sample, and the messages of this many records are given. */
const MAX_RECORDS = 64;

/** This much of a line is searched for separators. */
const MAX_SHOWN_LINE_BYTES = 64 * KiB;

/** A sample is unpacked to a megabyte, or to this many times its size. */
const MAX_RATIO = 32;

/** How many bytes a line holds when od, xxd -p, PEM or MIME wrap it. */
const WRAPPED_BYTES = [16, 30, 32, 48, 57];

const BARE: Layers = {
  encoding: "binary",
  compression: "none",
  compressionScope: "payload",
  framing: "none",
  separator: "",
  header: "none",
};

/** Lines are tried as text. Of separators, only the usual one is tried. */
const TRIED_FRAMINGS: [Layers["framing"], separator: string, Framing][] = [
  ...namesOf(FRAMINGS).flatMap((name): typeof TRIED_FRAMINGS =>
    name === "lines" || name === "confluent" ? [] : [[name, "", FRAMINGS[name]]],
  ),
  ["delimited", "\\n", FRAMINGS.delimited.withSeparator?.(Buffer.from("\n")) as Framing],
];

/** Simpler stacks come first. `given` are the layers that the request asked for. */
export function* readingsOf(sample: Sample, limits: Limits, given: Layers): Generator<Reading> {
  for (const reading of allReadingsOf(sample, limits)) {
    // Any five bytes that start with a zero pass for Confluent's id, so that alone is offered only to those who expect it.
    if (reading.layers.header !== "confluent-id" || ["confluent", "confluent-id"].includes(given.header))
      yield reading;
  }
}

function* allReadingsOf(sample: Sample, limits: Limits): Generator<Reading> {
  yield* readingsOfBytes(sample, { layers: BARE, messages: [], isUnlikely: false }, limits);
  if (startOfText(sample.bytes) === undefined) return;
  const text = attempt(() => ({
    ...sample,
    bytes: toUtf8(
      sample.bytes.subarray(0, sample.isWhole ? undefined : sample.bytes.length & ~1),
      "INVALID_REQUEST",
    ),
  }));
  if (text === undefined) return;
  const { records: lines = [], hasEmpty = false } = split(FRAMINGS.lines, text, limits, {}) ?? {};
  const shown = lines.map((line) => line.toString("latin1", 0, MAX_SHOWN_LINE_BYTES));
  // A space at the end of one of several lines may be what follows a key without a value.
  const mayBeKeys =
    shown.length > 1 && shown.some((line) => /\S[ \t]$/.test(line) && line.length < MAX_SHOWN_LINE_BYTES);
  for (const name of namesOf(ENCODINGS)) {
    const encoding = ENCODINGS[name];
    if (
      encoding === undefined ||
      !shown.every(encoding.isOneValue) ||
      shown.length === 0 ||
      (mayBeKeys && name === "base64")
    )
      continue;
    // Joined to the others, a literal of no bytes would be a record lost.
    const losesLine = hasEmpty || (lines.length > 1 && shown.some((line) => /^\s*b?(''|"")\s*$/.test(line)));
    for (const reading of readingsOfEncoded(
      text,
      lines.filter(({ length }) => length > 0),
      name,
      encoding,
      limits,
    ))
      if (!losesLine || reading.layers.framing !== "none" || reading.layers.compression !== "none")
        yield reading;
    if (!hasEmpty && (lines.length > 1 || text.bytes.subarray(0, MiB).includes("null")))
      yield* readingsOfLines(lines, name, encoding, limits);
  }
  // A message in the text format has a field on each line, and each of those reads as a message too.
  if (!hasEmpty)
    yield { layers: { ...BARE, encoding: "text", framing: "lines" }, messages: lines, isUnlikely: true };
}

/** Messages that are joined read as one. So lines are joined only if they look wrapped, or hold frames. */
function* readingsOfEncoded(
  text: Sample,
  lines: Buffer[],
  name: Layers["encoding"],
  encoding: Encoding,
  limits: Limits,
): Generator<Reading> {
  const bytes = text.isWhole
    ? encoding.tryDecode(text.bytes, limits)
    : attempt(() => encoding.decoder(limits).push(text.bytes));
  if (!bytes?.length) return;
  const isJoined = lines.length > 1 && name !== "literal";
  const isEven = lines.every(
    ({ length }, index) =>
      length === lines[0].length || (index === lines.length - 1 && length < lines[0].length),
  );
  const isWrapped =
    isJoined && isEven && WRAPPED_BYTES.includes(encoding.tryDecode(lines[0], limits)?.length ?? 0);
  const outer = { layers: { ...BARE, encoding: name }, messages: [], isUnlikely: isJoined && !isWrapped };
  for (const reading of readingsOfBytes({ bytes, isWhole: text.isWhole }, outer, limits)) {
    if (!isJoined || isEven || reading.layers.framing !== "none") yield reading;
  }
}

function* readingsOfLines(
  lines: Buffer[],
  name: Layers["encoding"],
  encoding: Encoding,
  limits: Limits,
): Generator<Reading> {
  const decoded = unwrapAll(lines, (line) => unwrapRecord(line, { encoding }, limits));
  if (!decoded?.length || decoded.some(({ length }) => length === 0)) return;
  const [first] = decoded;
  for (const [compressionName, compression] of compressionsOf(first)) {
    const lineLimits = limitsOfEach(decoded, limits);
    const messages = compression
      ? attempt(() => unwrapAll(lines, (line) => unwrapRecord(line, { encoding, compression }, lineLimits)))
      : decoded;
    const layers = { ...BARE, encoding: name, compression: compressionName, framing: "lines" } as const;
    if (messages) yield* readingsOfRecords({ layers, messages, isUnlikely: false }, limits);
  }
}

function* readingsOfBytes(sample: Sample, outer: Reading, limits: Limits): Generator<Reading> {
  for (const [compressionName, compression] of compressionsOf(sample.bytes)) {
    const inner = compression ? decompress(compression, sample, limits) : sample;
    if (inner === undefined) continue;
    for (const [name, separator, framing] of TRIED_FRAMINGS) {
      if (!framing.recognises(inner.bytes)) continue;
      const notes: PayloadNotes = {};
      const found =
        name === "none" ? inner.isWhole && { records: [inner.bytes] } : split(framing, inner, limits, notes);
      const hasStatus = notes.grpcStatus !== undefined;
      if (!found || ("hasEmpty" in found && found.hasEmpty && !hasStatus && !framing.hasChecksums)) continue;
      const layers = { ...outer.layers, compression: compressionName, framing: name, separator };
      const reading = { ...outer, layers, messages: found.records, hasStatus };
      yield* readingsOfRecords(reading, limits);
      if (framing.hasMany && !compression) yield* readingsOfPackedRecords(reading, limits);
    }
  }
}

function* readingsOfPackedRecords(outer: Reading, limits: Limits): Generator<Reading> {
  const [first] = outer.messages;
  for (const [name, compression] of first ? compressionsOf(first) : []) {
    const shared = limitsOfEach(outer.messages, limits);
    const messages =
      compression &&
      attempt(() => unwrapAll(outer.messages, (record) => unwrapRecord(record, { compression }, shared)));
    const layers = { ...outer.layers, compression: name, compressionScope: "record" } as const;
    if (messages) yield* readingsOfRecords({ ...outer, layers, messages }, limits);
  }
}

/** The records share what one payload may be unpacked to. */
function limitsOfEach(records: Buffer[], limits: Limits): Limits {
  const longest = Math.max(...records.map(({ length }) => length));
  return {
    ...limits,
    messageBytes: Math.min(limits.messageBytes, Math.ceil(MiB / records.length) + MAX_RATIO * longest),
  };
}

function* readingsOfRecords(outer: Reading, limits: Limits): Generator<Reading> {
  const recordLimits = { ...limits, messageBytes: Math.min(limits.messageBytes, MiB) };
  for (const name of namesOf(HEADERS)) {
    const header = HEADERS[name];
    const open = (record: Buffer): Buffer | BadRecord => {
      const opened = header?.read(record, recordLimits);
      if (opened === undefined || !("message" in opened)) return opened ?? record;
      return (header?.isTelling?.(opened.header) ?? true)
        ? opened.message
        : malformed("It may be no header.");
    };
    const messages = attempt(() => unwrapAll(outer.messages, open));
    if (messages === undefined) continue;
    const layers = { ...outer.layers, header: name };
    yield { ...outer, layers, messages, isUnlikely: outer.isUnlikely || header?.lacksMagic === true };
    const first = messages.find(({ length }) => length > 0);
    if (layers.encoding === "binary" && first && startOfText(first))
      yield { ...outer, layers: { ...layers, encoding: "text" }, messages };
  }
}

function compressionsOf(bytes: Buffer): [Layers["compression"], Compression | undefined][] {
  return namesOf(COMPRESSIONS).flatMap((name) =>
    (COMPRESSIONS[name]?.recognises(bytes) ?? true) ? [[name, COMPRESSIONS[name]]] : [],
  );
}

function decompress(
  compression: Compression,
  { bytes, isWhole }: Sample,
  limits: Limits,
): Sample | undefined {
  const limit = {
    ...byteLimitOf("messageBytes", limits),
    bytes: Math.min(limits.messageBytes, MiB + MAX_RATIO * bytes.length),
  };
  try {
    if (isWhole) return { bytes: compression.decompress(bytes, limit), isWhole };
  } catch (error) {
    if (!(error instanceof ProtoshiftError)) return undefined;
  }
  return attempt(() => ({ bytes: compression.decompressStart(bytes, MiB, limits), isWhole: false }));
}

/** The first records, if the framing holds throughout the sample, and whether any record at all is empty. */
function split(
  framing: Framing,
  { bytes, isWhole }: Sample,
  limits: Limits,
  notes: PayloadNotes,
): { records: Buffer[]; hasEmpty: boolean } | undefined {
  const splitter = framing.splitter(limits, limits.messageBytes, notes);
  if (isWhole) splitter.pushWhole(bytes);
  else splitter.push(bytes);
  return attempt(() => {
    const found = { records: [] as Buffer[], hasEmpty: false };
    const batch = new Records();
    for (let hasMore = true; hasMore; batch.clear()) {
      hasMore = splitter.fill(batch);
      if (batch.badRecords.length > 0) return undefined;
      for (let index = 0; index < batch.count; index++) {
        found.hasEmpty ||= batch.bounds[2 * index] === batch.bounds[2 * index + 1];
        const frame = found.records.length < MAX_RECORDS && batch.frameAt(index);
        if (Buffer.isBuffer(frame)) found.records.push(Buffer.from(frame));
      }
    }
    return found;
  });
}

function unwrapAll(records: Buffer[], unwrap: (record: Buffer) => Buffer | BadRecord): Buffer[] | undefined {
  const unwrapped: Buffer[] = [];
  for (const record of records) {
    const inner = unwrap(record);
    if (!Buffer.isBuffer(inner)) return undefined;
    unwrapped.push(inner);
  }
  return unwrapped;
}

function attempt<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}
