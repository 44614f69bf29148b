import type { Limits } from "../../common/limits.js";
import { type BadRecord, malformed } from "../../common/records.js";
import { readVarint } from "../../common/varint.js";
import { decompressRecord } from "../compressions/compression.js";
import { ZLIB } from "../compressions/zlib.js";
import type { HeadedRecord, HeaderFormat } from "./header.js";

const enum Glue {
  Version = 3,
  Plain = 0,
  Zlib = 5,
  /** The version, the compression and the UUID. */
  HeaderBytes = 18,
}

function read(record: Buffer, limits: Limits): HeadedRecord | BadRecord {
  const [version, compression] = record;
  if (version !== Glue.Version || (compression !== Glue.Plain && compression !== Glue.Zlib))
    return malformed("A Glue header starts with 3, and then 0 or 5.", 0);
  const body = record.subarray(Glue.HeaderBytes);
  const content = compression === Glue.Zlib ? decompressRecord(ZLIB, body, limits) : body;
  return Buffer.isBuffer(content) ? readIndex(content) : content;
}

function readIndex(content: Buffer): HeadedRecord | BadRecord {
  const index = readVarint(content, 0);
  if (index === undefined) return malformed("The record ends inside its Glue header.", content.length);
  return {
    header: { key: `${index.value}`, sortedIndex: index.value },
    message: content.subarray(index.end),
  };
}

export const GLUE: HeaderFormat = {
  name: "a message after AWS Glue's header",
  about:
    "Decode only. AWS Glue: byte 3, a byte for the compression, a UUID, and the message's place among all those of its file, sorted by name",
  read,
};

export const GLUE_INDEX: HeaderFormat = {
  name: "a message after the index of AWS Glue's header",
  about: "Decode only. That place alone, which is what AWS Lambda leaves of Glue's header",
  read: readIndex,
  // From 8 on, it would be a message's first tag as well.
  isTelling: ({ sortedIndex = 0 }) => sortedIndex < 8,
  lacksMagic: true,
};
