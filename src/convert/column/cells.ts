/** What JSON records and tables share: a cell is a payload of its own, and a record is bad if any of its cells is. */

import { addFieldCounts, Counts, countMalformed } from "../../codec/index.js";
import { type ErrorCode, ProtoshiftError } from "../../common/errors.js";
import { limitExceeded } from "../../common/limits.js";
import { type BadRecord, Records } from "../../common/records.js";
import type { Values } from "../../common/table.js";
import type { HeaderFormat } from "../../payload/headers/header.js";
import { throughStages } from "../../payload/stage.js";
import { schemaHeaderName } from "../../rows/kafka-headers.js";
import { type Conversion, type Converted, MAX_FETCHED } from "../conversion.js";
import { type OpenMessage, openRecord, SKIPPED } from "../reading.js";
import type { ConversionSummary } from "../summary.js";

/** A cell that is not null. */
export interface Cell {
  payload: Buffer | BadRecord;
  /** If the record has the Confluent header among its own Kafka headers. */
  header?: HeaderFormat | BadRecord;
}

export interface OpenCell {
  messages: OpenMessage[];
  /** It has a framing of many records, which is whole. Otherwise it has one message. */
  isList: boolean;
}

/** A fault of a cell's outer layers spoils only that cell. */
const LAYER_FAULTS: ErrorCode[] = ["INVALID_REQUEST", "MALFORMED_PROTOBUF"];

/** The messages in the cells of one record. Undefined if a schema is wanted first. */
export function openCells(conversion: Conversion, cells: Cell[], into: Converted): OpenCell[] | undefined {
  const { limits } = conversion.converter;
  const before = into.summary.unpackedBytes;
  const opened: OpenCell[] = [];
  for (const cell of cells) {
    const one = openCell(conversion, cell, into);
    if (into.summary.unpackedBytes - before > limits.jsonBytes) throw limitExceeded("jsonBytes", limits);
    opened.push(one);
    if (into.wanted === undefined) continue;
    into.summary.unpackedBytes = before;
    // They must all be at hand at one time.
    const ids = new Set(
      opened.flatMap(({ messages }) => messages.map(({ header }) => header?.id ?? header?.guid)),
    );
    if (ids.size < MAX_FETCHED / 2) return undefined;
    throw new ProtoshiftError(
      "LIMIT_EXCEEDED",
      `The cells of one record may name at most ${MAX_FETCHED / 2} schemas.`,
    );
  }
  return opened;
}

function openCell(conversion: Conversion, { payload, header }: Cell, into: Converted): OpenCell {
  const { stack } = conversion.converter;
  if (header && "code" in header) return openCell(conversion, { payload: header }, into);
  if (!Buffer.isBuffer(payload)) return { messages: [{ message: payload, plan: undefined }], isList: false };
  try {
    const bytes = throughStages(stack.readingStages, payload);
    const messages: OpenMessage[] = [];
    for (const frame of stack.framing.hasMany ? framesIn(bytes, conversion, into.summary) : [bytes]) {
      const opened = openRecord(conversion, frame, into, header);
      if (opened === undefined) break;
      if (opened !== SKIPPED || !stack.framing.hasMany) messages.push(opened);
    }
    return { messages, isList: stack.framing.hasMany };
  } catch (error) {
    if (!(error instanceof ProtoshiftError && LAYER_FAULTS.includes(error.code))) throw error;
    return openCell(
      conversion,
      { payload: { code: error.code, detail: error.message, offset: error.offset } },
      into,
    );
  }
}

function* framesIn(
  bytes: Buffer,
  { converter }: Conversion,
  summary: ConversionSummary,
): Generator<Buffer | null | BadRecord> {
  const splitter = converter.stack.splitter(summary);
  splitter.pushWhole(bytes);
  for (let hasMore = true; hasMore; ) {
    const records = new Records();
    hasMore = splitter.fill(records);
    // Each record is an object from here on, which weighs more than a short one's bytes.
    summary.unpackedBytes += OPEN_MESSAGE_BYTES * records.count;
    if (summary.unpackedBytes > converter.limits.jsonBytes)
      throw limitExceeded("jsonBytes", converter.limits);
    for (let index = 0; index < records.count; index++) yield records.frameAt(index);
  }
}

const OPEN_MESSAGE_BYTES = 200;

/** The name of the Kafka header that may have a cell's schema, if the cells are Confluent's. */
export function kafkaHeaderOf({ converter: { options } }: Conversion): string | undefined {
  return schemaHeaderName(options);
}

/** Whether `record.type` leaves out a record, since none of its cells is of that type. It is then counted. */
export function skipsRecord(
  { converter }: Conversion,
  cells: OpenCell[],
  summary: ConversionSummary,
): boolean {
  const isSkipped =
    converter.options.recordType !== "" &&
    cells.every(({ messages }) => messages.every((message) => message === SKIPPED));
  if (isSkipped) summary.skipped++;
  return isSkipped;
}

const NOTHING_COUNTED = new Counts();

/** Counts a record, from what became of its cells. Those counts then start afresh. */
export function countRecord(summary: ConversionSummary, ofCells: Counts): void {
  summary.records++;
  if (ofCells.malformed > 0) countMalformed(summary);
  addFieldCounts(summary, ofCells);
  Object.assign(ofCells, NOTHING_COUNTED);
}

/** The error of a cell, as that of its record. */
export function placed(error: unknown, record: number, place = ""): unknown {
  if (error instanceof ProtoshiftError)
    Object.assign(error.facts, { record, path: [place, error.path].filter(Boolean).join(".") || undefined });
  return error;
}

/** The new values of the column, and the rows that are done and not dropped, unless those are all. */
export type Replacement = Values & { keptRows?: number[] };
