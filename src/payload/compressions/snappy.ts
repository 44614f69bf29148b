/** Snappy: one block, the chunks of its framed form (framing_format.txt in google/snappy), or the blocks of a Java stream. */

import { ByteBuffer, startsWith } from "../../common/byte-buffer.js";
import { type ByteLimit, byteLimitOf, checkByteLimit } from "../../common/limits.js";
import { maskedCrc32c } from "../checksum.js";
import { cutShort } from "./back-references.js";
import { type Compression, type Decompressor, decompressionBy } from "./compression.js";
import { compressBlock, decompressBlock, mayBeBlock } from "./snappy-block.js";

const STREAM_IDENTIFIER = Buffer.from("\xff\x06\x00\x00sNaPpY", "latin1");

const enum Chunk {
  Compressed = 0x00,
  Plain = 0x01,
  FirstSkippable = 0x80,
}

const HEADER_BYTES = 4;
const CHECKSUM_BYTES = 4;

/** snappy-java's stream, which Kafka and Spark write: a mark, two versions, and then each block after its length. */
const XERIAL_MARK = Buffer.from("\x82SNAPPY\0", "latin1");
const XERIAL_HEADER_BYTES = 16;
const LENGTH_BYTES = 4;

/** Hadoop's has no mark. It starts with a four-byte length, whose first byte is a zero that would be an empty block. */
function mayBeHadoop(bytes: Buffer): boolean {
  return bytes.length > 2 * LENGTH_BYTES && bytes[0] === 0 && bytes.readUInt32BE() > 0;
}

class SnappyDecompressor implements Decompressor {
  /** The block so far, or the start of a chunk. */
  private readonly held = new ByteBuffer();
  private form: "block" | "framed" | "xerial" | "hadoop" = "block";
  /** In Hadoop's form: how much of the length that was declared last is still to come. */
  private owed = 0;

  constructor(private readonly limit: ByteLimit) {}

  *push(chunk: Buffer): Generator<Buffer> {
    const { held, limit } = this;
    held.writeBytes(chunk);
    const bytes = held.written();
    if (this.form === "block")
      this.form = startsWith(bytes, STREAM_IDENTIFIER)
        ? "framed"
        : startsWith(bytes, XERIAL_MARK)
          ? "xerial"
          : mayBeHadoop(bytes)
            ? "hadoop"
            : "block";
    const pos =
      this.form === "block"
        ? 0
        : yield* this.form === "framed" ? this.readChunks(bytes) : this.readBlocks(bytes);
    if (pos > 0) held.length = bytes.copy(bytes, 0, pos);
    if (this.form !== "framed") checkByteLimit(held.length / 2, limit);
  }

  heldBytes(): number {
    return this.held.length;
  }

  end(): Buffer[] {
    if (this.form === "block") return [decompressBlock(this.held.written(), this.limit)];
    if (this.held.length > 0 || this.owed > 0) throw cutShort();
    return [];
  }

  /** Like `readBlocks`, it yields what the whole pieces unpack to, and returns how many bytes it has used. */
  private *readChunks(bytes: Buffer): Generator<Buffer, number> {
    let pos = 0;
    while (pos + HEADER_BYTES <= bytes.length) {
      const end = pos + HEADER_BYTES + bytes.readUIntLE(pos + 1, 3);
      if (end > bytes.length) break;
      if (bytes[pos] < Chunk.FirstSkippable)
        yield this.contentOf(bytes[pos], bytes.subarray(pos + HEADER_BYTES, end));
      pos = end;
    }
    return pos;
  }

  private *readBlocks(bytes: Buffer): Generator<Buffer, number> {
    let pos = 0;
    while (pos + LENGTH_BYTES <= bytes.length) {
      const length = bytes.readUInt32BE(pos);
      const isHeader = this.form === "xerial" ? length === XERIAL_MARK.readUInt32BE() : this.owed === 0;
      const end =
        pos +
        (!isHeader ? LENGTH_BYTES + length : this.form === "xerial" ? XERIAL_HEADER_BYTES : LENGTH_BYTES);
      if (end > bytes.length) break;
      const content = isHeader
        ? undefined
        : decompressBlock(bytes.subarray(pos + LENGTH_BYTES, end), this.limit);
      if (this.form === "hadoop") this.owed += content ? -content.length : length;
      if (this.owed < 0) throw new Error("it is longer than it declares");
      if (content) yield content;
      pos = end;
    }
    return pos;
  }

  private contentOf(type: number, body: Buffer): Buffer {
    if (type > Chunk.Plain) throw new Error(`a chunk has the reserved type ${type}`);
    if (body.length < CHECKSUM_BYTES) throw cutShort();
    const data = body.subarray(CHECKSUM_BYTES);
    const content = type === Chunk.Compressed ? decompressBlock(data, this.limit) : data;
    if (maskedCrc32c(content) !== body.readUInt32LE()) throw new Error("a chunk's checksum does not match");
    return content;
  }
}

function compress(bytes: Buffer): Buffer {
  const block = new ByteBuffer();
  compressBlock(bytes, block);
  return block.written();
}

export const SNAPPY: Compression = {
  name: "snappy",
  about:
    "One block, as in Prometheus remote write. A block is held whole, so it may be no larger than one message. Decode also takes the framed form, snappy-java's and Hadoop's, at any length",
  recognises: (bytes) =>
    startsWith(bytes, STREAM_IDENTIFIER) ||
    startsWith(bytes, XERIAL_MARK) ||
    mayBeHadoop(bytes) ||
    mayBeBlock(bytes),
  ...decompressionBy((limits) => new SnappyDecompressor(byteLimitOf("messageBytes", limits))),
  compress,
  async *compressStream(chunks, limits, memory) {
    const block = new ByteBuffer();
    for await (const chunk of chunks) {
      checkByteLimit(block.length + chunk.length, byteLimitOf("messageBytes", limits));
      memory.take(chunk.length);
      block.writeBytes(chunk);
    }
    yield compress(block.written());
  },
};
