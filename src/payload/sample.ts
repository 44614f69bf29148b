import { ByteBuffer } from "../common/byte-buffer.js";
import { KiB, MiB } from "../common/limits.js";
import type { Chunks } from "../common/transcoder.js";
import { toUtf8 } from "../common/utf8.js";

/** A payload, or its start. */
export interface Sample {
  bytes: Buffer;
  isWhole: boolean;
}

/** Of many records, this much is diagnosed. */
export const SAMPLE_BYTES = MiB;

/** A payload of up to `wholeBytes` is kept whole. */
export function sampleOf(payload: Buffer, wholeBytes = SAMPLE_BYTES): Sample {
  if (payload.length <= Math.max(wholeBytes, SAMPLE_BYTES)) return { bytes: payload, isWhole: true };
  return { bytes: payload.subarray(0, SAMPLE_BYTES), isWhole: false };
}

/** The same of a payload that is arriving, which is read no further than that needs. `onBytes` is told of each chunk. */
export async function sampleOfChunks(
  chunks: Chunks,
  wholeBytes: number,
  onBytes?: (length: number) => void,
): Promise<Sample> {
  const start = new ByteBuffer();
  for await (const chunk of chunks) {
    onBytes?.(chunk.length);
    start.writeBytes(chunk);
    if (start.length > Math.max(wholeBytes, SAMPLE_BYTES)) break;
  }
  return sampleOf(start.written(), wholeBytes);
}

/** Enough bytes to tell text from binary. */
const TELLING_BYTES = 2 * KiB;

/** The start of the bytes as text, unless it has control characters or is not valid. */
export function startOfText(bytes: Buffer): string | undefined {
  // Most binary gives itself away here, before anything is converted.
  if (bytes.subarray(0, 16).some((byte) => byte > 0 && byte < 9)) return undefined;
  try {
    const text = toUtf8(bytes.subarray(0, TELLING_BYTES), "INVALID_REQUEST").toString();
    return /[^\P{Cc}\t\r\n]|\ufffd./u.test(text) ? undefined : text;
  } catch {
    return undefined;
  }
}
