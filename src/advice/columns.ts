/** Finds the column of JSON or CSV records that holds the Protobuf, and its layers. */

import { isAscii } from "node:buffer";
import { type Fix, type ProtoshiftError, unlessRefused } from "../common/errors.js";
import { KiB } from "../common/limits.js";
import { Records } from "../common/records.js";
import { toUtf8 } from "../common/utf8.js";
import { ENCODINGS } from "../payload/formats.js";
import type { Sample } from "../payload/sample.js";
import { isNullCell, payloadInText, rawBytesOf, textRecordsStarting } from "../rows/cells.js";
import { csvToJson } from "../rows/csv.js";
import { JsonSplitter } from "../rows/json/splitter.js";
import type { MessageConverter } from "../target/converter.js";
import { chooseLayers } from "./layers/choice.js";
import { fixFor, settingsIn } from "./layers/fix.js";
import { readingsOf } from "./layers/readings.js";
import { type Advice, judgeOf, mayBeOtherFormat } from "./payloads.js";

/** How much of the records is tried. */
const MAX = { records: 8, columns: 200, cells: 24, depth: 12, csvBytes: 64 * KiB };

/** How a cell of text may hold bytes. Undefined is the default, which is base64 or a database's hex. */
const CELL_ENCODINGS = [undefined, "hex", "binary", "latin1"] as const;

type CellEncoding = (typeof CELL_ENCODINGS)[number];

/** A HAR file has every reply of a page, of which only some are Protobuf. */
const HAR_REPLIES = "log.entries.response.content.text";

interface CellReading {
  fix: Fix;
  hasUnknownFields: boolean;
}

/** The options that read a cell of text, or else of a binary column, if it has fields that the message knows. */
function readCell(
  converter: MessageConverter,
  cell: Buffer,
  encoding: CellEncoding | "not text",
): CellReading | undefined {
  const { options, limits } = converter;
  const isText = encoding !== "not text";
  const bytes =
    encoding === "hex" || encoding === "latin1"
      ? ENCODINGS[encoding].tryDecode(cell, limits)
      : isText
        ? payloadInText(cell, { encoding: "binary", hasEncoding: encoding === "binary", framing: "none" })
        : cell;
  // Any text is bytes, so taking it as such needs a byte that no text has, and every field to be known.
  const isWeak = encoding === "binary" || encoding === "latin1";
  if (!Buffer.isBuffer(bytes) || bytes.length === 0 || (isWeak && !bytes.some((byte) => byte < 32)))
    return undefined;
  const judge = judgeOf(converter);
  const readings = unlessRefused(() => [...readingsOf({ bytes, isWhole: true }, limits, options)]) ?? [];
  const usable = readings.filter(
    ({ layers }) => !isText || (layers.encoding === "binary" && layers.framing !== "lines"),
  );
  const layers = unlessRefused(() => chooseLayers(usable, judge));
  if (layers === undefined) return undefined;
  const messages = usable.find((reading) => reading.layers === layers)?.messages ?? [];
  const hasUnknownFields = messages.some((message) => judge(message, layers)?.unknownFields !== 0);
  if (isWeak && hasUnknownFields) return undefined;
  if (!isText) return { fix: fixFor(layers, options), hasUnknownFields };
  const named = encoding ?? (options.hasEncoding ? "base64" : undefined);
  const outer: Fix = named && (named !== options.encoding || !options.hasEncoding) ? { encoding: named } : {};
  return {
    fix: { ...outer, ...fixFor({ ...layers, encoding: options.encoding }, options) },
    hasUnknownFields,
  };
}

export function adviseOnCell(
  converter: MessageConverter,
  error: ProtoshiftError,
  cell: Buffer,
  isText: boolean,
): Advice | undefined {
  if (!mayBeOtherFormat(error)) return undefined;
  const readings = (isText ? encodingsFor([cell]) : (["not text"] as const)).map((encoding) =>
    readCell(converter, cell, encoding),
  );
  const fix = readings.find(Boolean)?.fix ?? {};
  return Object.keys(fix).length > 0
    ? { fix, hint: `The cell reads with other layers. Set ${settingsIn(fix)}.` }
    : undefined;
}

/** Bytes seldom happen to be the UTF-8 of other bytes that read too, so if they are, that is the likelier. */
function encodingsFor(cells: Buffer[]): readonly CellEncoding[] {
  return cells.every((cell) => isAscii(cell)) ? CELL_ENCODINGS : [undefined, "latin1", "binary"];
}

/** All the cells that were tried must read alike. */
function readColumn(
  converter: MessageConverter,
  path: string,
  cells: Buffer[],
  encoding: CellEncoding,
): CellReading | undefined {
  const first = readCell(converter, cells[0], encoding);
  if (first === undefined && path !== HAR_REPLIES) return undefined;
  const readings = [first, ...cells.slice(1).map((cell) => readCell(converter, cell, encoding))];
  const best = readings.find((reading) => reading?.hasUnknownFields === false) ?? first;
  const alike = readings.filter((reading) => JSON.stringify(reading?.fix) === JSON.stringify(best?.fix));
  if (best === undefined || (alike.length < cells.length && path !== HAR_REPLIES)) return undefined;
  // Without a message, any well-formed bytes would do, so only another layer is evidence.
  if (
    !converter.hasPlan &&
    !converter.stack.header &&
    Object.keys(best.fix).every((key) => key === "encoding")
  )
    return undefined;
  // If the column's name itself decodes as the message, the file has no header row. Suggest nothing.
  if (readCell(converter, Buffer.from(path), encoding)?.hasUnknownFields === false) return undefined;
  const mode: Fix = alike.length < cells.length ? { mode: "PERMISSIVE" } : {};
  return {
    fix: { "data.column": path, ...best.fix, ...mode },
    hasUnknownFields: alike.some((reading) => reading?.hasUnknownFields),
  };
}

/** Of several columns that read, such as a key and a value, the longest is taken. */
export function adviseOnRecords(converter: MessageConverter, sample: Sample): Advice | undefined {
  const lengthOf = (cells: Buffer[]): number => cells.reduce((sum, { length }) => sum + length, 0);
  const readings = [...(unlessRefused(() => columnsIn(sample, converter)) ?? [])]
    .sort(([, one], [, other]) => lengthOf(other) - lengthOf(one))
    .flatMap(([path, cells]) =>
      encodingsFor(cells).flatMap((encoding) => readColumn(converter, path, cells, encoding) ?? []),
    );
  const fix = (readings.find(({ hasUnknownFields }) => !hasUnknownFields) ?? readings[0])?.fix;
  return fix && { fix, hint: `These are records with the Protobuf in one column. Set ${settingsIn(fix)}.` };
}

/** The strings of the first records, by their paths. */
function columnsIn({ bytes, isWhole }: Sample, { limits }: MessageConverter): Map<string, Buffer[]> {
  const columns = new Map<string, Buffer[]>();
  const isCsv = textRecordsStarting(bytes) === "csv";
  let text = toUtf8(isWhole ? bytes : bytes.subarray(0, bytes.length & ~1), "INVALID_REQUEST");
  if (isCsv && !/^\s*[\p{L}_",;].*[\r\n]\s*\S/u.test(text.toString("utf8", 0, 4 * KiB))) return columns;
  if (isCsv)
    text = csvToJson(limits).whole(
      text.length > MAX.csvBytes ? text.subarray(0, text.lastIndexOf("\n", MAX.csvBytes) + 1) : text,
    );

  function gather(value: unknown, path: string, depth: number): void {
    if (typeof value === "string" && value !== "" && !(isCsv && isNullCell(value))) {
      const cells = columns.get(path) ?? [];
      if (cells.length < MAX.cells && columns.size < MAX.columns)
        columns.set(path, [...cells, rawBytesOf(value)]);
    } else if (typeof value === "object" && value !== null && depth < MAX.depth) {
      for (const [raw, inner] of Object.entries(value)) {
        const key = rawBytesOf(raw).toString();
        // Lines without a header have a value in place of a name.
        if (isCsv && !/^\s*[\p{L}_][\p{L}\p{N}_ .-]{0,63}$/u.test(key)) continue;
        // Lambda puts Kafka's records under their topic and partition.
        const step = isCsv
          ? key.trim()
          : Array.isArray(inner) && /-\d+$/.test(key)
            ? "*"
            : key.replaceAll(".", "\\.");
        gather(inner, Array.isArray(value) ? path : path ? `${path}.${step}` : step, depth + 1);
      }
    }
  }

  const splitter = new JsonSplitter(limits, "array or lines");
  const records = new Records();
  if (isWhole) splitter.pushWhole(text);
  else splitter.push(text);
  splitter.fill(records);
  for (let index = 0; index < Math.min(records.count, MAX.records); index++) {
    try {
      gather(JSON.parse((records.frameAt(index) as Buffer).toString("latin1")), "", 0);
    } catch {
      break;
    }
  }
  return columns;
}
