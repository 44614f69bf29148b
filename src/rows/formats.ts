/** Every format of the rows' side: what decode writes and encode reads. */
import { startsWith } from "../common/byte-buffer.js";
import { Char } from "../common/chars.js";
import type { Limits } from "../common/limits.js";
import type { Transcoder } from "../common/transcoder.js";
import { ToUtf8 } from "../common/utf8.js";
import type { Splitter } from "../payload/framings/splitter.js";
import { type Stage, stageOf } from "../payload/stage.js";
import { JsonSplitter } from "./json/splitter.js";
import { ARROW_FILE, ARROW_STREAM } from "./tables/arrow/arrow.js";
import { PARQUET } from "./tables/parquet/parquet.js";
import type { TableFormat } from "./tables/table-format.js";

export type RowFormatName = "json" | "ndjson" | "arrow" | "arrow-file" | "parquet";

export interface RowFormat {
  name: RowFormatName;
  mediaType: string;
  /** The endings of its files. */
  extensions: string[];
  /** Set for typed columns. The rest is for text: encode goes by the content, so it may meet JSON under any format. */
  table?: TableFormat;
  /** From many rows to records: the stages that the bytes pass, and then the splitter. */
  reader: { stages: Stage[]; splitter(limits: Limits): Splitter };
  /** What sets the printed rows apart, and the stages that make one text of them. */
  writer: { separator: "comma" | "line"; stages: Stage[] };
}

const TO_UTF8 = stageOf(() => new ToUtf8("MALFORMED_JSON"));

/** Makes an array of values that each come after a comma. */
function asArray(): Transcoder {
  let isEmpty = true;
  return {
    push(chunk) {
      if (isEmpty && chunk.length > 0) chunk[0] = Char.OpenBracket;
      isEmpty &&= chunk.length === 0;
      return chunk;
    },
    end: () => Buffer.from(isEmpty ? "[]" : "]"),
  };
}

const JSON_ROWS: RowFormat = {
  name: "json",
  mediaType: "application/json",
  extensions: [],
  reader: { stages: [TO_UTF8], splitter: (limits) => new JsonSplitter(limits, "array or lines") },
  writer: { separator: "comma", stages: [stageOf(asArray)] },
};

export const ROW_FORMATS: Record<RowFormat["name"], RowFormat> = {
  json: JSON_ROWS,
  ndjson: {
    name: "ndjson",
    mediaType: "application/x-ndjson",
    extensions: [],
    reader: { stages: [TO_UTF8], splitter: (limits) => new JsonSplitter(limits, "lines") },
    writer: { separator: "line", stages: [] },
  },
  arrow: {
    ...JSON_ROWS,
    name: "arrow",
    mediaType: "application/vnd.apache.arrow.stream",
    extensions: [".arrows"],
    table: ARROW_STREAM,
  },
  "arrow-file": {
    ...JSON_ROWS,
    name: "arrow-file",
    mediaType: "application/vnd.apache.arrow.file",
    extensions: [".arrow", ".feather", ".ipc"],
    table: ARROW_FILE,
  },
  parquet: {
    ...JSON_ROWS,
    name: "parquet",
    mediaType: "application/vnd.apache.parquet",
    extensions: [".parquet", ".pq"],
    table: PARQUET,
  },
};

const TABLES = Object.values(ROW_FORMATS).filter(({ table }) => table !== undefined);

/** Enough bytes to tell a table from any other content. */
export const TELLING_BYTES = 6;

/** The format of the table that starts so, if one does. */
export function tableStarting(head: Buffer): RowFormat | undefined {
  // An Arrow stream's mark is also a negative varint's start, but the length after it is a multiple of eight.
  return head[0] === Char.OpenBrace || (head[0] === 0xff && head[4] % 8 !== 0)
    ? undefined
    : TABLES.find(({ table }) => table && startsWith(head, table.magic));
}
