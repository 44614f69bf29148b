/** Every format of the rows' side: what decode writes and encode reads. */

import { startsWith } from "../common/byte-buffer.js";
import { Char } from "../common/chars.js";
import { arrayJoiner, CONCATENATION, type Joiner } from "./joiner.js";
import { ARROW_FILE, ARROW_STREAM } from "./tables/arrow/arrow.js";
import { TableJoiner } from "./tables/joining.js";
import { PARQUET } from "./tables/parquet/parquet.js";
import type { TableFormat } from "./tables/table-format.js";

export type RowFormatName = "json" | "ndjson" | "arrow" | "arrow-file" | "parquet";

export interface RowFormat {
  name: RowFormatName;
  mediaType: string;
  /** The endings of its files. */
  extensions: string[];
  /** Set for typed columns. */
  table?: TableFormat;
  joiner(): Joiner;
}

function tableRows(
  name: RowFormatName,
  mediaType: string,
  extensions: string[],
  table: TableFormat,
): RowFormat {
  return { name, mediaType, extensions, table, joiner: () => new TableJoiner(table) };
}

export const ROW_FORMATS: Record<RowFormatName, RowFormat> = {
  json: { name: "json", mediaType: "application/json", extensions: [], joiner: arrayJoiner },
  ndjson: {
    name: "ndjson",
    mediaType: "application/x-ndjson",
    extensions: [".ndjson", ".jsonl", ".json"],
    joiner: () => CONCATENATION,
  },
  arrow: tableRows("arrow", "application/vnd.apache.arrow.stream", [".arrows"], ARROW_STREAM),
  "arrow-file": tableRows(
    "arrow-file",
    "application/vnd.apache.arrow.file",
    [".arrow", ".feather", ".ipc"],
    ARROW_FILE,
  ),
  parquet: tableRows("parquet", "application/vnd.apache.parquet", [".parquet", ".pq"], PARQUET),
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
