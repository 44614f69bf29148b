import { BinaryReader } from "@bufbuild/protobuf/wire";
import { transcodeLast } from "../../common/transcoder.js";
import type { Options } from "../../convert/option-table.js";
import { BASE64 } from "../../payload/encodings/base64.js";

/** The payload that an envelope's `data` stands for. One that is text already is not put in base64 again. */
export function payloadInEnvelope(data: Buffer, { encoding, framing }: Options): Buffer {
  if (encoding !== "binary") return data;
  return framing === "lines" ? (linesInBase64(data) ?? data) : transcodeLast(BASE64.decoder(), data);
}

/** Released clients put base64 lines in base64 once more. That shows in `data` being such lines, and no message. */
function linesInBase64(data: Buffer): Buffer | undefined {
  const inner = BASE64.tryDecode(data);
  if (inner === undefined || isWellFormed(inner)) return undefined;
  return /^(\xef\xbb\xbf)?[\w+/=\s-]+$/.test(inner.toString("latin1", 0, 4096)) ? inner : undefined;
}

function isWellFormed(message: Buffer): boolean {
  try {
    for (const reader = new BinaryReader(message); reader.pos < reader.len; ) {
      const [number, wireType] = reader.tag();
      reader.skip(wireType, number);
    }
    return true;
  } catch {
    return false;
  }
}
