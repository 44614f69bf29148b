import { BinaryWriter } from "@bufbuild/protobuf/wire";
import { ProtoshiftError, quote } from "../../common/errors.js";
import { type BadRecord, malformed } from "../../common/records.js";
import { readVarint } from "../../common/varint.js";
import { BASE64 } from "../encodings/base64.js";
import { HEX } from "../encodings/hex.js";
import type { HeadedRecord, HeaderFormat, RecordHeader } from "./header.js";

/** The first byte says what follows it. */
const enum Version {
  Id = 0,
  Guid = 1,
}

const ID_BYTES = 4;
const GUID_BYTES = 16;

/** No schema nests its messages deeper. */
const MAX_INDEXES = 100;

/** Registries count from 1, or from 100,001. */
const MAX_USUAL_ID = 2 ** 24;

/** Four or more indexes start with a byte that could be a message's first tag as well. */
const MAX_TELLING_INDEXES = 3;

/** The start of a header, which names the schema, and where that ends. */
function readId(record: Buffer): { id?: number; guid?: string; end: number } | BadRecord {
  if (record[0] > Version.Guid)
    return malformed(`A Confluent header starts with 0 or 1, not ${record[0]}.`, 0);
  const hasGuid = record[0] === Version.Guid;
  const end = 1 + (hasGuid ? GUID_BYTES : ID_BYTES);
  if (record.length < end) return cutShort(record);
  if (!hasGuid) return { id: record.readUInt32BE(1), end };
  return { guid: record.toString("hex", 1, end).replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-"), end };
}

function read(record: Buffer): HeadedRecord | BadRecord {
  const named = readId(record);
  if ("code" in named) return named;
  if (named.end === record.length) return cutShort(record);
  return (
    withIndexes(record, named.end, named) ??
    malformed("The Confluent header's message indexes are not valid.", named.end)
  );
}

function cutShort({ length }: Buffer): BadRecord {
  return malformed("The record ends inside its Confluent header.", length);
}

/** Opens a record whose indexes are at `start`. */
function withIndexes(
  record: Buffer,
  start: number,
  { id, guid }: Partial<RecordHeader>,
): HeadedRecord | undefined {
  const found = readIndexes(record, start);
  if (found === undefined) return undefined;
  const { indexes, end } = found;
  const header = { key: indexes.length === 1 ? `${indexes[0]}` : indexes.join(), id, guid, indexes };
  const message = record.subarray(end);
  if (indexes.length <= MAX_TELLING_INDEXES) return { header, message };
  const format = start > 0 ? "confluent-id" : "none";
  return { header, message, withoutIndexes: { format, message: record.subarray(start) } };
}

function isTelling({ id = 1, indexes = [] }: RecordHeader): boolean {
  return id > 0 && id < MAX_USUAL_ID && indexes.length <= MAX_TELLING_INDEXES;
}

/** Their count and then each, as zigzag varints. A count of 0 stands for the first message. */
export function readIndexes(record: Buffer, start: number): { indexes: number[]; end: number } | undefined {
  const numbers: number[] = [];
  let end = start;
  do {
    const varint = readVarint(record, end);
    if (varint === undefined || varint.value % 2 !== 0) return undefined;
    numbers.push(varint.value / 2);
    end = varint.end;
  } while (numbers.length <= numbers[0] && numbers[0] <= MAX_INDEXES);
  return numbers[0] > MAX_INDEXES ? undefined : { indexes: numbers[0] === 0 ? [0] : numbers.slice(1), end };
}

function write({ id = 0, guid, indexes = [0] }: Omit<RecordHeader, "key">): Buffer {
  const schema = guid ? `01${guid.replaceAll("-", "")}` : `00${id.toString(16).padStart(2 * ID_BYTES, "0")}`;
  const writer = new BinaryWriter().raw(Buffer.from(schema, "hex"));
  const isFirstMessage = indexes.length === 1 && indexes[0] === 0;
  for (const value of isFirstMessage ? [0] : [indexes.length, ...indexes]) writer.sint32(value);
  return Buffer.from(writer.finish());
}

export const CONFLUENT: HeaderFormat = {
  name: "a message after Confluent's header",
  about: "Byte 0 and a four-byte schema id, or byte 1 and a GUID. Then the message's indexes in its file",
  read,
  isTelling,
  write,
};

export const CONFLUENT_ID: HeaderFormat = {
  name: "a message after Confluent's header without its indexes",
  about: "Decode only. Confluent's header without the indexes, as KafkaJS writes it",
  read(record) {
    const named = readId(record);
    if ("code" in named) return named;
    return { header: { key: "", id: named.id, guid: named.guid }, message: record.subarray(named.end) };
  },
  isTelling,
  // A gRPC frame starts the same way.
  lacksMagic: true,
};

export const CONFLUENT_INDEXES: HeaderFormat = {
  name: "a message after the indexes of Confluent's header",
  about: "Decode only. The indexes alone, which is what AWS Lambda leaves of Confluent's header",
  read: (record) =>
    withIndexes(record, 0, {}) ?? malformed("The record does not start with message indexes.", 0),
  isTelling,
  lacksMagic: true,
};

/** For bare values whose header came apart from them: the first of these readings that is a whole header. */
export function headerApart(readings: (Buffer | undefined)[]): HeaderFormat | undefined {
  for (const bytes of readings) {
    const opened = bytes && read(bytes);
    if (opened && "header" in opened && opened.message.length === 0)
      return { ...CONFLUENT, read: (message) => ({ header: opened.header, message }) };
  }
  return undefined;
}

/** The header that the option `confluent.header` gives, in hex or base64. */
export function detachedHeader(text: string): HeaderFormat {
  // In a URL that was not escaped, the plus signs of base64 have turned into spaces.
  const header = headerApart([
    HEX.tryDecode(Buffer.from(text)),
    BASE64.tryDecode(Buffer.from(text.replaceAll(" ", "+"))),
  ]);
  if (header) return header;
  throw new ProtoshiftError(
    "INVALID_OPTION",
    `confluent.header takes a Confluent header in base64 or hex, not ${quote(text)}.`,
    {
      hint: "That is byte 1, a GUID and the message indexes, or byte 0, an id and the indexes.",
    },
  );
}
