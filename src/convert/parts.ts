/**
 * Every source, step and sink. A source gives the cells of each record. The steps turn a cell into no, one or many
 * Protobuf messages, whatever the direction. A sink writes those messages. job.ts chooses the parts, and loop.ts joins them.
 */

import { ARROW_FILE, ARROW_STREAM } from "../rows/tables/arrow/arrow.js";
import { PARQUET } from "../rows/tables/parquet/parquet.js";
import type { SinkKind, Source, Step } from "./interfaces.js";
import { messageColumn, payloadColumn } from "./sinks/cell-values.js";
import { INSPECTION_SINK } from "./sinks/inspection.js";
import { JSON_SINK } from "./sinks/json.js";
import { inJsonRecords, jsonOfMessages, jsonOfPayload } from "./sinks/json-records.js";
import { PROTOBUF_SINK } from "./sinks/protobuf.js";
import { TABLE_SINK } from "./sinks/table.js";
import { inTable } from "./sinks/table-records.js";
import { CSV_SOURCE, jsonSource, PROTOBUF_SOURCE } from "./sources/records.js";
import { tableSource } from "./sources/table.js";
import { encode, splitRows } from "./steps/encode.js";
import { parseText, unpack, unwrap } from "./steps/layers.js";
import { choosePlan } from "./steps/plan.js";

export const SOURCES = {
  protobuf: PROTOBUF_SOURCE,
  json: jsonSource("array or lines"),
  ndjson: jsonSource("lines"),
  csv: CSV_SOURCE,
  arrow: tableSource(ARROW_STREAM),
  "arrow-file": tableSource(ARROW_FILE),
  parquet: tableSource(PARQUET),
} satisfies Record<string, Source>;

export const STEPS = {
  /** Takes the outer layers off a cell of Protobuf, and gives each record in it. */
  unpack,
  /** Takes off a record's own layers and its header. */
  unwrap,
  /** Chooses the message's type, and leaves it out if `record.type` names another. */
  plan: choosePlan,
  /** From the text format to the wire format. */
  parseText,
  /** Gives each element of a cell that is a list of rows. */
  splitRows,
  /** From JSON or a table's row to a message. */
  encode,
} satisfies Record<string, Step>;

export const SINKS = {
  json: JSON_SINK,
  table: TABLE_SINK,
  inspection: INSPECTION_SINK,
  protobuf: PROTOBUF_SINK,
  // Under data.column: decode and encode, each to JSON records and to a table.
  messagesInJson: inJsonRecords(jsonOfMessages),
  payloadsInJson: inJsonRecords(jsonOfPayload),
  messagesInTable: inTable(messageColumn),
  payloadsInTable: inTable(payloadColumn),
} satisfies Record<string, SinkKind>;

export type SourceName = keyof typeof SOURCES;
export type StepName = keyof typeof STEPS;
export type SinkName = keyof typeof SINKS;
