/** The Content-Transfer-Encoding of a multipart body's part (RFC 2045), which MIME libraries still write. */
import { ProtoshiftError, quote } from "../../common/errors.js";
import { type Transcoder, transcodeChunks } from "../../common/transcoder.js";
import { BASE64 } from "../../payload/encodings/base64.js";

const TRANSCODERS = new Map<string, () => Transcoder>([
  ["base64", () => BASE64.decoder()],
  ["quoted-printable", quotedPrintable],
]);

export function decodeTransfer(chunks: AsyncIterable<Buffer>, header: string): AsyncIterable<Buffer> {
  if (/^(|binary|8bit|7bit)$/i.test(header)) return chunks;
  const transcoder = TRANSCODERS.get(header.toLowerCase())?.();
  if (transcoder) return transcodeChunks(transcoder, chunks);
  throw new ProtoshiftError(
    "INVALID_REQUEST",
    `The Content-Transfer-Encoding ${quote(header)} of a part is not binary, base64 or quoted-printable.`,
  );
}

function quotedPrintable(): Transcoder {
  /** An escape that the last chunk ended in the middle of. */
  let rest = "";
  const decode = (text: string): Buffer =>
    Buffer.from(
      text.replace(
        /=(?:([0-9a-f]{2})|([ \t]{0,76}(?:\r?\n|$))|)/gi,
        (_, hex?: string, softBreak?: string) => {
          if (hex) return String.fromCharCode(Number.parseInt(hex, 16));
          if (softBreak !== undefined) return "";
          throw new ProtoshiftError(
            "INVALID_REQUEST",
            'A quoted-printable part has a "=" that starts no escape.',
          );
        },
      ),
      "latin1",
    );
  return {
    push(chunk) {
      const text = rest + chunk.toString("latin1");
      rest = /=(?:[0-9a-f]|[ \t]*\r?)$/i.exec(text.slice(-80))?.[0] ?? "";
      return decode(text.slice(0, text.length - rest.length));
    },
    end: () => decode(rest),
  };
}
