import type { FastifyReply, FastifyRequest } from "fastify";
import { collectOutput } from "../codec/memory.js";
import type { Options } from "../codec/options/options.js";
import type { Frame, JsonPrinter } from "../codec/records.js";
import { type ErrorCode, ProtoshiftError } from "../common/errors.js";
import { KiB, type Limits } from "../common/limits.js";
import { transcodeLast } from "../common/transcoder.js";
import { convertStream, decodePipeline, type Pipeline } from "../convert/stream.js";
import { decodeText } from "../payload/encodings/text-encoding.js";
import { MAX_CHARACTERS_PER_BYTE } from "../payload/framings/lines.js";
import { type ConfluentFrame, readConfluentFrame } from "../payload/headers/confluent.js";
import { type Sample, sniffProtobuf } from "../payload/sniff.js";
import { CONFLUENT_ID_HEADER, JSON_TYPE, NDJSON_TYPE, sendConverted } from "./reply.js";
import { prefersNdjson } from "./request/accept.js";
import { byteLimitOf } from "./request/body-collector.js";
import { looksLikeEnvelope, NOT_AN_ENVELOPE } from "./request/envelope.js";

import type { Payload } from "./request/payload.js";
import type { Spool } from "./resources/spool.js";

const SAMPLE_BYTES = 16 * KiB;

type Sniff = (sample: Sample, options: Options) => string | undefined;

/** The errors that a payload in another format would cause. */
const SNIFFED_CODES: ErrorCode[] = [
  "MALFORMED_PROTOBUF",
  "MALFORMED_JSON",
  "INVALID_REQUEST",
  "LIMIT_EXCEEDED",
  "UNKNOWN_FIELD",
  "NON_STRUCT_TYPE",
  "INVALID_VALUE",
];

/** Adds what the payload looks like to its error, unless records before the bad one were read well. */
export function withHint(error: unknown, sniff: Sniff, sample: Sample, options: Options): unknown {
  if (error instanceof ProtoshiftError && SNIFFED_CODES.includes(error.code) && !error.facts.record) {
    error.facts.hint = looksLikeEnvelope(sample.bytes)
      ? NOT_AN_ENVELOPE
      : (sniff(sample, options) ?? error.facts.hint);
  }
  return error;
}

/** One message as it was sent, which may be encoded as text and have a Confluent header. */
export function readSingle(
  payload: Payload,
  { encoding, framing }: Options,
  limits: Limits,
): Buffer | Promise<Buffer> {
  const limit = byteLimitOf("messageBytes", limits, encoding === "binary" ? 1 : MAX_CHARACTERS_PER_BYTE);
  if (framing === "confluent" || encoding !== "binary") limit.bytes += KiB;
  return payload.whole(limit);
}

export function decodeSingleText(sent: Buffer, { encoding }: Options): Buffer {
  return encoding === "binary" ? sent : transcodeLast(decodeText(encoding), sent);
}

/** Reads the frame, and puts its id in the reply. */
export function openConfluentFrame({ request }: FastifyReply, bytes: Buffer): ConfluentFrame {
  const frame = readConfluentFrame(bytes);
  request.scope.headers.push(CONFLUENT_ID_HEADER, `${frame.id}`);
  return frame;
}

export function sendPrinted(reply: FastifyReply, printer: JsonPrinter, frame: Frame): void {
  const json = collectOutput(() => printer.print(frame), reply.request.scope);
  sendConverted(reply, printer, JSON_TYPE, json.length > 0 ? json : undefined);
}

export async function sendPrintedStream(
  reply: FastifyReply,
  printer: JsonPrinter,
  payload: Payload,
  options: Options,
  limits: Limits,
): Promise<void> {
  const { request } = reply;
  const isNdjson = prefersNdjson(request.headers.accept);
  const pipeline = decodePipeline(printer, options, limits, isNdjson);
  const spool = await spoolConverted(request, payload, pipeline, sniffProtobuf, options, limits);
  sendConverted(reply, printer, isNdjson ? NDJSON_TYPE : JSON_TYPE, spool);
}

/** Converts many records into a spool, so that the status can wait for the last. */
export async function spoolConverted<Item>(
  { scope }: FastifyRequest,
  payload: Payload,
  pipeline: Pipeline<Item>,
  sniff: Sniff,
  options: Options,
  limits: Limits,
): Promise<Spool> {
  let sample: Sample | undefined;
  async function* sampled(): AsyncGenerator<Buffer> {
    for await (const bytes of payload.chunks(byteLimitOf("bodyBytes", limits))) {
      if (sample === undefined) {
        sample = {
          bytes: Buffer.from(bytes.subarray(0, SAMPLE_BYTES)),
          isWhole: bytes.length < SAMPLE_BYTES,
        };
      } else {
        sample.isWhole = false;
      }
      yield bytes;
    }
  }
  const spool = scope.createSpool();
  try {
    await convertStream(sampled(), pipeline, spool, scope.memory);
    return spool;
  } catch (error) {
    throw sample ? withHint(error, sniff, sample, options) : error;
  }
}
