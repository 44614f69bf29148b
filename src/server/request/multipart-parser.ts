/**
 * Reads multipart/form-data as it arrives, each part as bytes. It is strict, where the libraries are not: busboy
 * passes over a part whose headers it cannot read, which would lose an option in silence, and hangs on some bodies.
 */
import { MIMEType } from "node:util";
import { ProtoshiftError } from "../../common/errors.js";
import { KiB } from "../../common/limits.js";
import { decodeTransfer } from "./transfer-encoding.js";

export interface BodyPart {
  name: string;
  fileName: string | undefined;
  /** To be read to its end before the next part. */
  chunks: AsyncIterable<Buffer>;
}

const END_OF_HEADERS = Buffer.from("\r\n\r\n");
const MAX_HEADER_BYTES = 16 * KiB;

function invalidMultipart(reason: string): ProtoshiftError {
  return new ProtoshiftError("INVALID_REQUEST", `The body is not a valid multipart form: ${reason}.`);
}

export async function* partsOf(body: AsyncIterable<Buffer>, contentType: string): AsyncGenerator<BodyPart> {
  const boundary = parametersOf(contentType).get("boundary");
  if (!boundary) throw invalidMultipart("its Content-Type has no boundary");
  const delimiter = Buffer.from(`\r\n--${boundary}`, "latin1");
  const chunks = body[Symbol.asyncIterator]();
  try {
    // The first delimiter need not follow a line break.
    const reader = new MarkedReader(chunks, Buffer.from("\r\n"));
    for await (const _preamble of reader.until(delimiter));
    while (!(await reader.isAt("--"))) {
      let headers = "";
      for await (const chunk of reader.until(END_OF_HEADERS)) {
        headers += chunk.toString("latin1");
        if (headers.length > MAX_HEADER_BYTES) throw invalidMultipart("a part's headers are too long");
      }
      if (headers.includes(`\r\n--${boundary}`)) throw invalidMultipart("a part's headers do not end");
      yield {
        ...namesIn(headers),
        chunks: decodeTransfer(reader.until(delimiter), headerIn(headers, "content-transfer-encoding")),
      };
    }
    // Only at its end does a compressed body show whether it was sound.
    while (!(await chunks.next()).done);
  } finally {
    await chunks.return?.();
  }
}

/** The parameters of a header's value. Those of any header have the syntax of a media type's. */
function parametersOf(value: string): MIMEType["params"] {
  return new MIMEType(`any/any;${value.slice(value.indexOf(";") + 1)}`).params;
}

/** A header may go on in lines that start with white space. */
function headerIn(headers: string, name: string): string {
  return (
    new RegExp(`\r\n${name}:([^\r]*)`, "i").exec(headers.replace(/\r\n(?=[ \t])/g, ""))?.[1].trim() ?? ""
  );
}

function namesIn(headers: string): Omit<BodyPart, "chunks"> {
  const parameters = parametersOf(headerIn(headers, "content-disposition"));
  const [name, fileName] = ["name", "filename"].map((key) => {
    const extended = parameters.get(`${key}*`);
    return extended === null
      ? Buffer.from(parameters.get(key) ?? "", "latin1").toString()
      : decodeExtended(extended);
  });
  if (name === "") throw invalidMultipart("a part has no name");
  return { name, fileName: fileName || undefined };
}

/** A value such as `UTF-8''caf%C3%A9.proto` (RFC 8187), which .NET and older Python clients write. */
function decodeExtended(value: string): string {
  const [, charset, text] = /^(utf-8|iso-8859-1)'[^']*'(.*)$/i.exec(value) ?? [];
  if (text === undefined) throw invalidMultipart("a part's name* or filename* is not in UTF-8 or ISO-8859-1");
  const bytes = text.replace(/%([0-9a-f]{2})/gi, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)));
  return /^utf/i.test(charset) ? Buffer.from(bytes, "latin1").toString() : bytes;
}

/** Reads a stream from one mark to the next. */
class MarkedReader {
  constructor(
    private readonly chunks: AsyncIterator<Buffer>,
    private pending: Buffer,
  ) {}

  async isAt(text: string): Promise<boolean> {
    while (this.pending.length < text.length) await this.readMore();
    return this.pending.toString("latin1", 0, text.length) === text;
  }

  /** The bytes before the mark. The mark itself is passed. */
  async *until(mark: Buffer): AsyncGenerator<Buffer> {
    for (; ; await this.readMore()) {
      const { pending } = this;
      const found = pending.indexOf(mark);
      // Without it, the last bytes may be its start.
      const end = found >= 0 ? found : Math.max(0, pending.length - mark.length + 1);
      this.pending = pending.subarray(found >= 0 ? end + mark.length : end);
      if (end > 0) yield pending.subarray(0, end);
      if (found >= 0) return;
    }
  }

  private async readMore(): Promise<void> {
    const { done, value } = await this.chunks.next();
    if (done) throw invalidMultipart("it ends before its last boundary");
    this.pending = Buffer.concat([this.pending, value]);
  }
}
