import { type ProtoshiftError, unlessRefused } from "../../common/errors.js";
import { isWellFormed } from "../../common/wire-fields.js";
import type { Options } from "../../options/option-table.js";
import { BASE64 } from "../../payload/encodings/base64.js";

export function payloadInEnvelope(data: Buffer, { encoding, framing }: Options): Buffer {
  return (encoding === "binary" && framing === "lines" && linesInBase64(data)) || data;
}

/** Released clients put base64 lines in base64 once more. That shows in `data` being such lines, and no message. */
function linesInBase64(data: Buffer): Buffer | undefined {
  // The start is looked at first, so that only those clients pay for decoding it all on this thread.
  const start = unlessRefused(() => BASE64.decoder().push(data.subarray(0, 5600)));
  if (!/^(\xef\xbb\xbf)?[\w+/=\s-]+$/.test(start?.toString("latin1", 0, 4096) ?? "")) return undefined;
  const inner = BASE64.tryDecode(data);
  return inner && !isWellFormed(inner) ? inner : undefined;
}

/** No option makes an envelope take raw bytes. */
export function hintAtBase64({ facts }: ProtoshiftError): void {
  if (facts.fix?.encoding !== "binary" || facts.fix["data.column"]) return;
  facts.fix = undefined;
  facts.hint = "In an envelope, data holds the payload in base64, and not its bytes as characters.";
}
