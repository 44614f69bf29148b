/** Decoding and encoding under `data.column`: the payload is records, and so is the result. */

import { adviseOnRecords } from "../../advice/columns.js";
import { ProtoshiftError, quote } from "../../common/errors.js";
import { csvToJson } from "../../rows/csv.js";
import { ROW_FORMATS } from "../../rows/formats.js";
import type { Direction } from "../conversion.js";
import { checkTable } from "../decode-table.js";
import { stagesOfRows } from "../reading.js";
import { convertJsonRecords } from "./json-records.js";
import { convertTable } from "./tables.js";

export function inColumn(direction: Direction): Direction {
  return {
    ...direction,

    reader({ converter: { limits, options }, carrier }) {
      const { stages, splitter } = ROW_FORMATS[carrier === "csv" ? "ndjson" : "json"].reader;
      return {
        stages: carrier === "csv" ? [...stages, csvToJson(limits, options.dataColumn)] : stages,
        splitter: splitter(limits),
      };
    },
    lastStages(conversion) {
      if (direction.name === "decode" && conversion.writtenTable)
        checkTable(conversion.converter, conversion.writtenTable);
      return stagesOfRows(conversion);
    },
    convertMany: (conversion, ...rest) =>
      (conversion.writtenTable ? convertTable : convertJsonRecords)(conversion, ...rest),

    finish(conversion, summary) {
      const { dataColumn } = conversion.converter.options;
      if (summary.records > summary.malformed && !summary.hasDataColumn)
        throw new ProtoshiftError("COLUMN_MISMATCH", `No record has ${quote(dataColumn)}.`, {
          path: dataColumn,
        });
      direction.finish?.(conversion, summary);
    },

    advise: (converter, error, sample) =>
      direction.name === "decode" && error.code === "COLUMN_MISMATCH" && error.record === undefined
        ? adviseOnRecords(converter, sample)
        : undefined,
  };
}
