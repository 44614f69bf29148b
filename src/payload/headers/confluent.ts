/** Confluent's wire format: byte 0, a four-byte schema id, the message's indexes in its file, the message. */
import { BinaryReader, BinaryWriter } from "@bufbuild/protobuf/wire";
import { type BadRecord, malformed } from "../../common/record-batch.js";
import type { HeadedRecord, HeaderFormat } from "./header.js";

const MAGIC_BYTE = 0;
const INDEXES_START = 5;

/** No schema nests its messages deeper. */
const MAX_INDEXES = 100;

function read(record: Buffer): HeadedRecord | BadRecord {
  if (record.length > 0 && record[0] !== MAGIC_BYTE)
    return malformed(`A Confluent frame starts with 0, not ${record[0]}.`, 0);
  if (record.length <= INDEXES_START)
    return malformed("The Confluent frame ends inside its header.", record.length);
  const reader = new BinaryReader(record.subarray(INDEXES_START));
  const indexes = readIndexes(reader);
  if (indexes === undefined)
    return malformed("The Confluent frame's message indexes are not valid.", INDEXES_START);
  const id = record.readUInt32BE(1);
  return {
    header: { key: `${id} ${indexes}`, id, indexes },
    message: record.subarray(INDEXES_START + reader.pos),
  };
}

function readIndexes(reader: BinaryReader): number[] | undefined {
  try {
    const count = reader.sint32();
    if (count < 0 || count > MAX_INDEXES) return undefined;
    const indexes = count === 0 ? [0] : Array.from({ length: count }, () => reader.sint32());
    return indexes.every((index) => index >= 0) ? indexes : undefined;
  } catch {
    return undefined;
  }
}

export function confluentHeader(id: number, indexes: number[]): Buffer {
  const prefix = Buffer.alloc(INDEXES_START, MAGIC_BYTE);
  prefix.writeUInt32BE(id, 1);
  const writer = new BinaryWriter();
  const isFirstMessage = indexes.length === 1 && indexes[0] === 0;
  for (const value of isFirstMessage ? [0] : [indexes.length, ...indexes]) writer.sint32(value);
  return Buffer.concat([prefix, writer.finish()]);
}

export const CONFLUENT: HeaderFormat = { read };
