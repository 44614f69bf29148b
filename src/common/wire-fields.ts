import { BinaryReader, WireType } from "@bufbuild/protobuf/wire";
import { asBuffer } from "./byte-buffer.js";

/** The fields that have a length, for the small messages that formats wrap records in. Throws if it is malformed. */
export function* delimitedFieldsOf(message: Buffer): Generator<[number: number, content: Buffer]> {
  for (const reader = new BinaryReader(message); reader.pos < reader.len; ) {
    const [number, wireType] = reader.tag();
    if (wireType === WireType.LengthDelimited) yield [number, asBuffer(reader.bytes())];
    else reader.skip(wireType, number);
  }
}

/** Of a field that comes again, the last counts. */
export function delimitedField(message: Buffer, wanted: number): Buffer | undefined {
  let found: Buffer | undefined;
  for (const [number, content] of delimitedFieldsOf(message)) if (number === wanted) found = content;
  return found;
}

/** Whether the bytes are a message of any type at all. */
export function isWellFormed(message: Buffer): boolean {
  try {
    for (const _ of delimitedFieldsOf(message));
    return true;
  } catch {
    return false;
  }
}
