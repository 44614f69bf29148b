import { KiB } from "../../common/limits.js";
import { toUtf8 } from "../../common/utf8.js";

/** A payload, or its start. */
export interface Sample {
  bytes: Buffer;
  isWhole: boolean;
}

/** So much is enough to tell text by. */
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
