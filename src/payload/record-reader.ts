/** Takes off the layers between a record's framing and its message. */
import type { Limits } from "../common/limits.js";
import { type BadRecord, malformed } from "../common/records.js";
import { decompressRecord } from "./compressions/compression.js";
import type { HeadedRecord } from "./headers/header.js";
import type { LayerStack, Wrapping } from "./stack.js";

export interface OpenRecord extends Partial<Omit<HeadedRecord, "message">> {
  message: Buffer | null | BadRecord;
}

export function readRecord(
  frame: Buffer | null | BadRecord,
  { ofRecords, header: usualHeader, limits }: LayerStack,
  header = usualHeader,
): OpenRecord {
  const record = Buffer.isBuffer(frame) ? unwrapRecord(frame, ofRecords, limits) : frame;
  if (header === undefined || !Buffer.isBuffer(record)) return { message: record };
  const opened = header.read(record, limits);
  return "message" in opened ? opened : { message: opened };
}

/** An empty line is an empty record, whatever the layers. */
export function unwrapRecord(
  record: Buffer,
  { encoding, compression }: Wrapping,
  limits: Limits,
): Buffer | BadRecord {
  if (record.length === 0) return record;
  if (encoding === undefined) return compression ? decompressRecord(compression, record, limits) : record;
  const bytes = encoding.tryDecode(record, limits);
  if (bytes === undefined) return malformed(`The line cannot be read as ${encoding.name}.`);
  const fault = encoding.faultOfLine?.(record);
  if (fault) return fault;
  return compression && bytes.length > 0 ? decompressRecord(compression, bytes, limits) : bytes;
}
