/** Replaces the cells of JSON records, and copies all else byte for byte. */

import { adviseOnCell } from "../../advice/columns.js";
import { type CellPath, Counts, cellsOf, type JsonCell } from "../../codec/index.js";
import { JsonForm } from "../../codec/plan/plan.js";
import { ByteBuffer } from "../../common/byte-buffer.js";
import { Char, isSpace } from "../../common/chars.js";
import { ProtoshiftError } from "../../common/errors.js";
import { limitExceeded } from "../../common/limits.js";
import { malformed } from "../../common/records.js";
import {
  isNullCell,
  payloadAsJson,
  payloadInText,
  rawBytesOf,
  stepsOfPath,
  withRawBytesEscaped,
} from "../../rows/cells.js";
import { headerInJson } from "../../rows/kafka-headers.js";
import type { Batch } from "../batch.js";
import type { Conversion, Converted } from "../conversion.js";
import { encodePayload } from "../encode.js";
import { printRow } from "../labels.js";
import { hasDoneEnough } from "../reading.js";
import {
  type Cell,
  countRecord,
  kafkaHeaderOf,
  type OpenCell,
  openCells,
  placed,
  skipsRecord,
} from "./cells.js";

/** The JSON for each cell of a record. Undefined if the record is dropped, or a schema is wanted first. */
type CellsConverter = (
  conversion: Conversion,
  record: Buffer,
  cells: JsonCell[],
  counts: Counts,
  into: Converted,
) => string[] | undefined;

export function convertJsonRecords(
  conversion: Conversion,
  { records, output }: Batch,
  from: number,
  into: Converted,
): void {
  const { converter, direction, rows } = conversion;
  const { options, limits } = converter;
  const { summary } = into;
  const isDecode = direction.name === "decode";
  const isLenient = (isDecode ? options.mode : options.encodeMode) !== "FAILFAST";
  const mayHaveRawBytes = isDecode && options.hasEncoding && ["binary", "latin1"].includes(options.encoding);
  const path = pathOf(conversion);
  const counts = new Counts();
  for (let index = from; index < records.count && !hasDoneEnough(into, output); index++) {
    let record = trimmed(records.frameAt(index) as Buffer);
    if (mayHaveRawBytes) record = withRawBytesEscaped(record);
    let cells: JsonCell[] | undefined;
    try {
      cells = cellsOf(record, path, limits).cells;
    } catch (error) {
      if (!isLenient || !(error instanceof ProtoshiftError) || error.code !== "MALFORMED_JSON")
        throw placed(error, summary.records);
      counts.malformed++;
      record = NULL;
    }
    summary.hasDataColumn ||= cells !== undefined;
    const values = (isDecode ? decodeCells : encodeCells)(conversion, record, cells ?? [], counts, into);
    if (into.wanted !== undefined) return;
    if (values && (record !== NULL || options.mode !== "DROPMALFORMED")) {
      const start = output.length;
      if (rows.writer.separator === "comma") output.writeByte(Char.Comma);
      writeRecord(record, cells ?? [], values, output);
      if (rows.writer.separator === "line" && conversion.chosenRows) joinLines(output, start);
      if (rows.writer.separator === "line") output.writeByte(Char.LineFeed);
    }
    countRecord(summary, counts);
  }
}

const NULL = Buffer.from("null");

function pathOf({ converter, carrier, direction }: Conversion): CellPath {
  const { dataColumn } = converter.options;
  const isEncode = direction.name === "encode";
  const mayBeArray = isEncode && [JsonForm.Value, JsonForm.Unwrapped].includes(converter.plan.form);
  return {
    steps: carrier === "csv" ? [dataColumn] : stepsOfPath(dataColumn),
    isLoose: carrier === "csv",
    ownArrays: mayBeArray ? "all" : isEncode && converter.stack.framing.hasMany ? 1 : 0,
  };
}

function trimmed(record: Buffer): Buffer {
  let end = record.length;
  while (end > 0 && isSpace(record[end - 1])) end--;
  return record.subarray(0, end);
}

function writeRecord(record: Buffer, cells: JsonCell[], values: string[], target: ByteBuffer): void {
  let copied = 0;
  for (const [place, { start, end }] of cells.entries()) {
    target.writeBytes(record.subarray(copied, start));
    target.writeText(values[place]);
    copied = end;
  }
  target.writeBytes(record.subarray(copied));
}

/** In JSON a line break can only be white space. */
function joinLines({ bytes, length }: ByteBuffer, start: number): void {
  for (let pos = start; pos < length; pos++)
    if (bytes[pos] === Char.LineFeed || bytes[pos] === Char.Return) bytes[pos] = Char.Space;
}

/** The content of a string, in UTF-8. Null for a null, and undefined for any other value. */
function textOf(json: Buffer, { carrier, converter: { options } }: Conversion): Buffer | null | undefined {
  if (json[0] !== Char.Quote) return json.equals(NULL) ? null : undefined;
  let text = json.subarray(1, -1);
  if (json.includes(Char.Backslash))
    text =
      options.encoding === "binary"
        ? rawBytesOf(JSON.parse(json.toString("latin1")))
        : Buffer.from(JSON.parse(json.toString()));
  return carrier === "csv" && text.length < 16 && isNullCell(text.toString()) ? null : text;
}

const decodeCells: CellsConverter = (conversion, record, found, counts, into) => {
  const { converter } = conversion;
  const { options, limits } = converter;
  const texts = found.map(({ start, end }) => textOf(record.subarray(start, end), conversion));
  const name = kafkaHeaderOf(conversion);
  const cells = texts.flatMap((text, place): Cell[] => {
    if (text === null) return [];
    const { headers } = found[place];
    const header = name && headers ? headerInJson(headers, name, limits) : undefined;
    return [
      { payload: text ? payloadInText(text, options) : malformed("The cell is not a string."), header },
    ];
  });
  const all = openCells(conversion, cells, into);
  if (all === undefined || (record !== NULL && skipsRecord(conversion, all, into.summary))) return undefined;
  const opened = all.values();
  let [isDropped, length] = [false, 0];
  const values = texts.map((text, place) => {
    try {
      const json = text === null ? "null" : printCell(conversion, opened.next().value as OpenCell, counts);
      isDropped ||= json === undefined && options.mode === "DROPMALFORMED";
      length += json?.length ?? 0;
      if (length > limits.jsonBytes) throw limitExceeded("jsonBytes", limits);
      return json ?? "null";
    } catch (error) {
      if (error instanceof ProtoshiftError && text)
        Object.assign(error.facts, adviseOnCell(converter, error, text, true));
      throw placed(error, into.summary.records, found[place].place);
    }
  });
  return isDropped ? undefined : values;
};

const printed = new ByteBuffer();

/** Undefined for one message that the mode drops. */
function printCell(
  { converter }: Conversion,
  { messages, isList }: OpenCell,
  counts: Counts,
): string | undefined {
  printed.clear();
  counts.records = 0;
  for (const opened of messages) {
    printRow(converter, opened, "comma", printed, counts);
    if (printed.length > converter.limits.jsonBytes) throw limitExceeded("jsonBytes", converter.limits);
  }
  const json = printed.bytes.toString("utf8", 1, printed.length);
  return isList ? `[${json}]` : json || undefined;
}

const encodeCells: CellsConverter = (conversion, record, found, counts, { summary }) => {
  const { converter, carrier } = conversion;
  const { options, stack } = converter;
  let isDropped = false;
  const values = found.map(({ start, end, place }) => {
    const value = record.subarray(start, end);
    // In CSV the cell is a string that holds the JSON.
    const json = carrier === "csv" ? textOf(value, conversion) : value.equals(NULL) ? null : value;
    if (!json) return "null";
    try {
      const payload = encodePayload(converter, json, counts);
      const cell = payload && payloadAsJson(payload, stack.isText, options);
      if (payload && cell === undefined)
        throw new ProtoshiftError(
          "INVALID_OPTION",
          "The bytes are not UTF-8, so under encoding=binary no string can hold them.",
        );
      isDropped ||= cell === undefined && options.mode === "DROPMALFORMED";
      return cell ?? "null";
    } catch (error) {
      throw placed(error, summary.records, place);
    }
  });
  return isDropped ? undefined : values;
};
