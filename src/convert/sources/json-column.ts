/** JSON or CSV records with Protobuf in one column. As JSON, all but their cells is copied byte for byte. */

import { type CellPath, cellsOf, type JsonCell, type Outline } from "../../codec/index.js";
import { JsonForm } from "../../codec/plan/plan.js";
import type { ByteBuffer } from "../../common/byte-buffer.js";
import { Char, isSpace } from "../../common/chars.js";
import { ProtoshiftError } from "../../common/errors.js";
import { countGrowth } from "../../common/growth-guard.js";
import { malformed } from "../../common/records.js";
import type { Values } from "../../common/table.js";
import { isNullCell, rawBytesOf, stepsOfPath, withRawBytesEscaped } from "../../rows/cells.js";
import { type InferredColumn, inferColumns } from "../../rows/json/inference.js";
import { RecordsTable } from "../../rows/json/records-table.js";
import { headerInJson, schemaHeaderName } from "../../rows/kafka-headers.js";
import type { Batch } from "../batches.js";
import type { Cell, ColumnSource } from "../interfaces.js";
import { isTable } from "../job.js";
import type { Pass } from "../pass.js";

const NULL = Buffer.from("null");

/** An outline is many objects, so fewer records may be read that way on the thread that serves requests. */
const OUTLINE_GROWTH = 16;

export class JsonColumn implements ColumnSource {
  readonly inferred: InferredColumn | undefined;
  private readonly table: RecordsTable | undefined;
  private readonly path: CellPath;
  /** The record that was read last, with all its cells and which of them are null. */
  private record: Buffer = NULL;
  private outline: Outline = "";
  private found: JsonCell[] = [];
  private areNull: boolean[] = [];

  constructor(
    private readonly pass: Pass,
    private readonly batch: Batch,
    private readonly isCsv: boolean,
  ) {
    const { job, converter, task } = pass;
    const isEncode = job.direction === "encode";
    const mayBeArray = isEncode && [JsonForm.Value, JsonForm.Unwrapped].includes(converter.plan.form);
    this.path = {
      steps: isCsv ? [job.column] : stepsOfPath(job.column),
      isLoose: isCsv,
      ownArrays: mayBeArray ? "all" : isEncode && converter.stack.framing.hasMany ? 1 : 0,
    };
    if (!isTable(job.format)) return;
    this.inferred = task.layout?.inferred ?? inferColumns(this.outlines(), this.path.steps, isCsv);
    this.table = new RecordsTable(this.inferred, isCsv, converter.limits);
  }

  get isFull(): boolean {
    return this.table?.isFull === true;
  }

  cellsAt(index: number): Cell[] | ProtoshiftError {
    const fault = this.read(index, this.table !== undefined);
    if (fault) return fault;
    const cells = this.found.map((found) => this.cellOf(found));
    this.areNull = cells.map((cell) => cell === null);
    return cells.filter((cell) => cell !== null);
  }

  print(values: string[], target: ByteBuffer): undefined {
    const { record, found } = this;
    const start = target.length;
    let copied = 0;
    for (const [place, value] of this.withNulls(values, "null").entries()) {
      target.writeBytes(record.subarray(copied, found[place].start));
      target.writeText(value);
      copied = found[place].end;
    }
    target.writeBytes(record.subarray(copied));
    const { format, keepsLines } = this.pass.job;
    if (format === "ndjson" && !keepsLines && !this.isCsv) joinLines(target, start);
  }

  keep(values: number[]): ProtoshiftError | undefined {
    return this.table?.add(this.outline, this.withNulls(values, -1));
  }

  keepNull(): void {
    this.table?.add("null", []);
  }

  toTable(values: Values): Values {
    return (this.table as RecordsTable).finish(values);
  }

  private *outlines(): Generator<Outline> {
    for (let index = 0; index < this.batch.records.count; index++)
      if (this.read(index, true) === undefined) yield this.outline;
  }

  private read(index: number, withOutline: boolean): ProtoshiftError | undefined {
    const { job, converter, result } = this.pass;
    const { encoding, hasEncoding } = converter.options;
    const mayHaveRawBytes =
      job.direction === "decode" && hasEncoding && (encoding === "binary" || encoding === "latin1");
    const record = trimmed(this.batch.records.frameAt(index) as Buffer);
    this.record = mayHaveRawBytes ? withRawBytesEscaped(record) : record;
    if (withOutline) countGrowth(OUTLINE_GROWTH * record.length);
    try {
      const { cells, outline } = cellsOf(this.record, this.path, converter.limits, withOutline);
      result.summary.hasDataColumn ||= cells !== undefined;
      this.found = cells ?? [];
      this.outline = outline;
      return undefined;
    } catch (error) {
      if (error instanceof ProtoshiftError) return error;
      throw error;
    }
  }

  private cellOf({ start, end, place, headers }: JsonCell): Cell | null {
    const { job, converter } = this.pass;
    const json = this.record.subarray(start, end);
    if (json[0] === Char.LowerN) return null;
    // For encode the cell is JSON itself, except in CSV, where a string holds that JSON.
    if (job.direction === "encode" && !this.isCsv) return { content: json, place };
    if (json[0] !== Char.Quote) return { content: malformed("The cell is not a string."), place };
    const text = contentOf(json, job.direction === "decode" && converter.options.encoding === "binary");
    if (this.isCsv && text.length < 16 && isNullCell(text.toString())) return null;
    const name = headers && schemaHeaderName(converter.options);
    return {
      content: text,
      place,
      isText: true,
      kafkaHeader: name ? headerInJson(headers, name, converter.limits) : undefined,
    };
  }

  /** The values of all the cells that were found, from those of the cells that are not null. */
  private withNulls<Value>(values: Value[], nullValue: Value): Value[] {
    let next = 0;
    return values.length === this.found.length
      ? values
      : this.areNull.map((isNull) => (isNull ? nullValue : values[next++]));
  }
}

function trimmed(record: Buffer): Buffer {
  let end = record.length;
  while (end > 0 && isSpace(record[end - 1])) end--;
  return record.subarray(0, end);
}

/** The bytes of a JSON string. With `isRaw`, an escape up to U+00FF is one byte, and else all is UTF-8. */
function contentOf(json: Buffer, isRaw: boolean): Buffer {
  if (!json.includes(Char.Backslash)) return json.subarray(1, -1);
  return isRaw ? rawBytesOf(JSON.parse(json.toString("latin1"))) : Buffer.from(JSON.parse(json.toString()));
}

/** In JSON a line break can only be white space. */
function joinLines({ bytes, length }: ByteBuffer, start: number): void {
  for (let pos = start; pos < length; pos++)
    if (bytes[pos] === Char.LineFeed || bytes[pos] === Char.Return) bytes[pos] = Char.Space;
}
