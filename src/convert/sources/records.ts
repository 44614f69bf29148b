/** The sources whose records are cut from a stream of bytes: framed Protobuf, JSON and CSV. */

import { ToUtf8 } from "../../common/utf8.js";
import { stageOf } from "../../payload/stage.js";
import { csvToJson } from "../../rows/csv.js";
import { JsonSplitter } from "../../rows/json/splitter.js";
import type { Batch } from "../batches.js";
import type { OpenSource, Source } from "../interfaces.js";
import { JsonColumn } from "./json-column.js";

export const PROTOBUF_SOURCE: Source = {
  reader: ({ stack }, notes) => ({ stages: stack.readingStages, splitter: stack.splitter(notes) }),
  open: (_, batch) => wholeRecordsOf(batch),
};

const TO_UTF8 = stageOf(() => new ToUtf8("MALFORMED_JSON"));

export function jsonSource(takes: "array or lines" | "lines"): Source {
  return {
    reader: ({ limits }) => ({ stages: [TO_UTF8], splitter: new JsonSplitter(limits, takes) }),
    open: (pass, batch) => (pass.job.column ? new JsonColumn(pass, batch, false) : wholeRecordsOf(batch)),
  };
}

/** Each row is read as a JSON object of strings. */
export const CSV_SOURCE: Source = {
  reader: ({ limits, options }) => ({
    stages: [TO_UTF8, csvToJson(limits, options.dataColumn)],
    splitter: new JsonSplitter(limits, "lines"),
  }),
  open: (pass, batch) => new JsonColumn(pass, batch, true),
};

function wholeRecordsOf({ records }: Batch): OpenSource {
  return { cellsAt: (index) => [{ content: records.frameAt(index) }] };
}
