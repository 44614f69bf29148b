import { CODEC_OPTIONS, type CodecOptions } from "../codec/options/options.js";
import { count, flag, keyword, namesOf, type Option, text, type ValuesOf } from "../common/option.js";
import { PAYLOAD_OPTIONS, type PayloadOptions } from "../payload/options.js";
import { ROW_FORMATS, type RowFormatName } from "../rows/formats.js";

const RECORD_OPTIONS = {
  dataColumn: text(
    "data.column",
    1024,
    "The input is records (JSON, CSV or a table) with the message at this path, such as `Records.kinesis.data`. All else in them is kept.",
  ),
  rows: {
    ...keyword(
      "rows",
      namesOf(ROW_FORMATS),
      "How the rows are written: decode's result, encode's input or, with `data.column`, the result of both. `arrow` is the stream. By default decode goes by Accept or the ending of `-o`, and encode by the content.",
    ),
    default: undefined,
  } as Option<RowFormatName | undefined>,
  typeColumn: text(
    "type.column",
    255,
    "Decode: add a first column of this name, with each record's full message name.",
  ),
  schemaColumn: text(
    "schema.column",
    255,
    "Decode: add a column of this name, with the id of each record's schema.",
  ),
  recordType: text(
    "record.type",
    1024,
    "Decode: take only the records whose `header` names this message, and count the others.",
  ),
  annotate: flag(
    "annotate",
    "Inspect: add each message's bytes and, given its schema, each field's name, type and place in the JSON.",
  ),
  inspectPath: text(
    "inspect.path",
    4096,
    "Inspect with `annotate`: show a large message from this place in its JSON on, such as `orders[2000].items`.",
  ),
  inspectFrom: count("inspect.from", 0, "Inspect: the number of the first record to show."),
  inspectCount: count("inspect.count", Number.MAX_SAFE_INTEGER, "Inspect: how many records to show."),
};

/** Every option. Parsing, OpenAPI, the command's flags, the library's types and the manual all come from here. */
export const OPTIONS = { ...CODEC_OPTIONS, ...PAYLOAD_OPTIONS, ...RECORD_OPTIONS };

export type Options = CodecOptions &
  PayloadOptions &
  ValuesOf<typeof RECORD_OPTIONS> & {
    /** Every record is read as a subject's schema, and not as its own. */
    readonly hasSubject?: boolean;
  };

/** The engines' boolean aliases of `mode`: true is the mode named here, false is FAILFAST. */
export const MODE_SWITCHES = (
  [
    ["ignore_parse_error", "SALVAGE"],
    ["pb.ignore-parse-errors", "DROPMALFORMED"],
    ["protobuf.ignore-parse-errors", "DROPMALFORMED"],
  ] as const
).map(([key, mode]) => ({
  ...flag(key, `Decode: true is \`mode=${mode}\`, false is \`mode=FAILFAST\`.`),
  mode,
}));

/** Everything that can be given as an option, for documentation. */
export const ALL_OPTIONS: readonly Option<unknown>[] = [...Object.values(OPTIONS), ...MODE_SWITCHES];
