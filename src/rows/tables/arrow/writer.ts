/** Writes Arrow's messages (Message.fbs), and joins them to a stream or a file. */
import type { ByteBuffer } from "../../../common/byte-buffer.js";
import { type Column, hasOffsets, type Table, type Vector } from "../../../common/table.js";
import { packBits } from "../bits.js";
import type { TableWriter } from "../table-format.js";
import { type FlatValues, writeFlatBuffer } from "./flatbuffer.js";
import { schemaOf } from "./schema.js";

export const enum Header {
  Schema = 1,
  DictionaryBatch,
  RecordBatch,
}

export const CONTINUATION = Buffer.from("ffffffff", "hex");
export const FILE_MAGIC = Buffer.from("ARROW1");

/** Before each message stand the continuation mark and the length. */
export const PREFIX_BYTES = 8;

const VERSION_5 = 4;
const END_OF_STREAM = Buffer.from("ffffffff00000000", "hex");

function messageOf(kind: Header, header: FlatValues, bodyBytes: number): Buffer {
  const metadata = writeFlatBuffer([VERSION_5, kind, header, bodyBytes]);
  const message = Buffer.concat([END_OF_STREAM, metadata]);
  message.writeUInt32LE(metadata.length, CONTINUATION.length);
  return message;
}

export function schemaMessageOf(columns: Column[]): Buffer {
  return messageOf(Header.Schema, schemaOf(columns), 0);
}

export function writeRecordBatch({ columns, length, vectors }: Table, target: ByteBuffer): void {
  const [nodes, buffers]: number[][] = [[], []];
  const contents: { bytes: Uint8Array; areBits: boolean; start: number }[] = [];
  let bodyBytes = 0;

  function addBuffer(bytes: Uint8Array = new Uint8Array(0), areBits = false): void {
    const size = areBits ? (bytes.length + 7) >> 3 : bytes.length;
    buffers.push(bodyBytes, size);
    contents.push({ bytes, areBits, start: bodyBytes });
    bodyBytes += (size + 7) & ~7;
  }

  function addVector({ type, children }: Column, vector: Vector): void {
    const { valid, values, offsets } = vector;
    nodes.push(vector.length, type.id === "null" ? vector.length : countNulls(valid));
    if (type.id === "null") return;
    addBuffer(valid, true);
    if (hasOffsets(type)) addBuffer(new Uint8Array(offsets.buffer, offsets.byteOffset, offsets.byteLength));
    if (children.length === 0 && type.id !== "struct") addBuffer(values, type.id === "bool");
    if (type.id === "map") {
      nodes.push(vector.children[0].length, 0);
      addBuffer();
    }
    for (const [place, child] of children.entries()) addVector(child, vector.children[place]);
  }

  for (const [place, column] of columns.entries()) addVector(column, vectors[place]);
  const [nodeStructs, bufferStructs] = [nodes, buffers].map((words) => ({ words, count: words.length / 2 }));
  target.writeBytes(messageOf(Header.RecordBatch, [length, nodeStructs, bufferStructs], bodyBytes));
  target.reserve(bodyBytes);
  const body = target.length;
  for (const [place, { bytes, areBits, start }] of contents.entries()) {
    if (bytes.length === 0) continue;
    // The padding must not show what was in this memory before.
    target.view.setFloat64(body + (contents[place + 1]?.start ?? bodyBytes) - 8, 0);
    target.length = body + start;
    if (areBits) packBits(bytes, target.bytes, target.length);
    else target.writeBytes(bytes);
  }
  target.length = body + bodyBytes;
}

function countNulls(valid: Uint8Array | undefined): number {
  if (valid === undefined) return 0;
  let count = valid.length;
  for (let index = 0; index < valid.length; index++) count -= valid[index];
  return count;
}

export function streamWriter(columns: Column[]): TableWriter {
  return {
    start: () => [schemaMessageOf(columns)],
    add: (batch) => [batch],
    end: () => [END_OF_STREAM],
    // Readers take a stream without its end for a whole one, but not one that announces a message and stops.
    brokenEnd: Buffer.from("ffffffff40000000", "hex"),
    heldBytes: () => 0,
  };
}

export function fileWriter(columns: Column[]): TableWriter {
  const start = Buffer.concat([FILE_MAGIC, Buffer.alloc(2), schemaMessageOf(columns)]);
  /** For each batch: where it starts, and the lengths of its metadata and its body. */
  const words: number[] = [];
  let length = start.length;
  return {
    start: () => [start],
    add(batch) {
      const metadataBytes = PREFIX_BYTES + batch.readUInt32LE(CONTINUATION.length);
      words.push(length, metadataBytes, batch.length - metadataBytes);
      length += batch.length;
      return [batch];
    },
    end() {
      const footer = writeFlatBuffer([
        VERSION_5,
        schemaOf(columns),
        { words: [], count: 0 },
        { words, count: words.length / 3 },
      ]);
      const footerLength = Buffer.alloc(4);
      footerLength.writeUInt32LE(footer.length);
      return [Buffer.concat([END_OF_STREAM, footer, footerLength, FILE_MAGIC])];
    },
    heldBytes: () => 8 * words.length,
  };
}
