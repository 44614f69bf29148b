/** Converts a body of many records as it arrives. */
import { setImmediate as yieldToEventLoop } from "node:timers/promises";
import { collectOutput, output, withBuffers } from "../codec/memory.js";
import type { Options } from "../codec/options/options.js";
import type { Encoder, Frame, JsonPrinter } from "../codec/records.js";
import type { Limits } from "../common/limits.js";
import { type Transcoder, UNCHANGED } from "../common/transcoder.js";
import { ToUtf8 } from "../common/utf8.js";
import { decodeText, encodeText, type TextEncoding } from "../payload/encodings/text-encoding.js";
import {
  type Joiner,
  joinAsArray,
  joinAsGrpc,
  joinAsLines,
  joinAsNdjson,
  joinDelimited,
} from "../payload/framings/joiners.js";
import { DelimitedSplitter, GrpcSplitter } from "../payload/framings/length-prefixed.js";
import { EncodedLineSplitter } from "../payload/framings/lines.js";
import type { Splitter } from "../payload/framings/splitter.js";
import { JsonSplitter } from "../payload/json-records.js";
import type { Lease } from "../server/resources/budget.js";
import type { Spool } from "../server/resources/spool.js";

/** The stages between a body and its reply. */
export interface Pipeline<Item> {
  before: Transcoder;
  splitter: Splitter<Item>;
  joiner: Joiner<Item>;
  after: Transcoder;
}

function encodingOfLines({ encoding }: Options): TextEncoding {
  return encoding === "hex" ? "hex" : "base64";
}

export function decodePipeline(
  printer: JsonPrinter,
  options: Options,
  limits: Limits,
  isNdjson: boolean,
): Pipeline<Frame> {
  const rest = { joiner: isNdjson ? joinAsNdjson(printer) : joinAsArray(printer), after: UNCHANGED };
  if (options.framing === "lines") {
    const splitter = new EncodedLineSplitter(limits, encodingOfLines(options));
    return { before: new ToUtf8("INVALID_REQUEST"), splitter, ...rest };
  }
  const splitter = options.framing === "grpc" ? new GrpcSplitter(limits) : new DelimitedSplitter(limits);
  return { before: decodeText(options.encoding), splitter, ...rest };
}

export function encodePipeline(
  encoder: Encoder,
  options: Options,
  limits: Limits,
  isNdjson: boolean,
): Pipeline<Uint8Array> {
  const first = { before: new ToUtf8("MALFORMED_JSON"), splitter: new JsonSplitter(limits, isNdjson) };
  if (options.framing === "lines") {
    return { ...first, joiner: joinAsLines(encoder, encodingOfLines(options)), after: UNCHANGED };
  }
  const joiner = options.framing === "grpc" ? joinAsGrpc(encoder) : joinDelimited(encoder);
  return { ...first, joiner, after: encodeText(options.encoding) };
}

/** How much is converted at a stretch. The last bounds the work that records can cause without any output. */
const enum Batch {
  ChunkBytes = 64 * 1024,
  OutputBytes = 256 * 1024,
  Records = 1024,
  RecordBytes = 256 * 1024,
}

/** Other requests get their turn after this long. */
const TURN_MILLISECONDS = 3;

/** Runs the chunks through the pipeline into the spool. What it holds meanwhile is taken from `memory`. */
export async function convertStream<Item>(
  chunks: AsyncIterable<Buffer> | Iterable<Buffer>,
  { before, splitter, joiner, after }: Pipeline<Item>,
  spool: Spool,
  memory: Lease,
): Promise<void> {
  let heldBytes = 0;
  let busyMilliseconds = 0;

  /** False once the splitter has no more. */
  const convertBatch = (): boolean => {
    let recordBytes = 0;
    for (let count = 0; count < Batch.Records; count++) {
      const record = splitter.next();
      if (record === undefined) return false;
      joiner.add(record);
      recordBytes += (record as { length: number } | null)?.length ?? 0;
      if (output.length > Batch.OutputBytes || recordBytes > Batch.RecordBytes) break;
    }
    return true;
  };

  const convert = async (bytes: Buffer): Promise<void> => {
    splitter.push(bytes);
    if (splitter.heldBytes > heldBytes) memory.take(splitter.heldBytes - heldBytes);
    else memory.give(heldBytes - splitter.heldBytes);
    heldBytes = splitter.heldBytes;
    for (let hasMore = true; hasMore; ) {
      const start = performance.now();
      const written = withBuffers(() => {
        hasMore = convertBatch();
        return spool.write(after.push(output.written()));
      });
      busyMilliseconds += performance.now() - start;
      await written;
      if (busyMilliseconds < TURN_MILLISECONDS) continue;
      busyMilliseconds = 0;
      await yieldToEventLoop();
    }
  };

  for await (const chunk of chunks) {
    for (let start = 0; start < chunk.length; start += Batch.ChunkBytes) {
      await convert(before.push(chunk.subarray(start, start + Batch.ChunkBytes)));
    }
  }
  const last = before.end();
  splitter.finish();
  await convert(last);
  await spool.write(after.push(collectOutput(() => joiner.finish())));
  await spool.write(after.end());
  await spool.settle();
  memory.give(heldBytes);
}
