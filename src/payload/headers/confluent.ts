/** Confluent's wire format: byte 0, a four-byte schema id, the message's indexes in its file, the message. */
import { BinaryReader, BinaryWriter } from "@bufbuild/protobuf/wire";
import { ProtoshiftError } from "../../common/errors.js";

export interface ConfluentFrame {
  id: number;
  indexes: number[];
  message: Buffer;
}

const MAGIC_BYTE = 0;
const INDEXES_START = 5;

/** No schema nests its messages deeper. */
const MAX_INDEXES = 100;

export function readConfluentFrame(frame: Buffer): ConfluentFrame {
  const refuse = (detail: string, offset: number): ProtoshiftError =>
    new ProtoshiftError("MALFORMED_PROTOBUF", detail, { offset });
  if (frame.length > 0 && frame[0] !== MAGIC_BYTE) {
    throw refuse(`A Confluent frame starts with 0, not ${frame[0]}.`, 0);
  }
  if (frame.length <= INDEXES_START) {
    throw refuse("The Confluent frame ends inside its header.", frame.length);
  }

  const reader = new BinaryReader(frame.subarray(INDEXES_START));
  const readIndex = (highest: number): number => {
    const offset = INDEXES_START + reader.pos;
    try {
      const value = reader.sint32();
      if (value >= 0 && value <= highest) return value;
    } catch {
      // Cut short or too long: refused below like any other bad index.
    }
    throw refuse("The Confluent frame's message indexes are not valid.", offset);
  };
  const count = readIndex(MAX_INDEXES);
  const indexes = count === 0 ? [0] : Array.from({ length: count }, () => readIndex(2 ** 31));
  return { id: frame.readUInt32BE(1), indexes, message: frame.subarray(INDEXES_START + reader.pos) };
}

export function confluentHeader(id: number, indexes: number[]): Buffer {
  const prefix = Buffer.alloc(INDEXES_START, MAGIC_BYTE);
  prefix.writeUInt32BE(id, 1);
  const writer = new BinaryWriter();
  const isFirstMessage = indexes.length === 1 && indexes[0] === 0;
  for (const value of isFirstMessage ? [0] : [indexes.length, ...indexes]) writer.sint32(value);
  return Buffer.concat([prefix, writer.finish()]);
}
