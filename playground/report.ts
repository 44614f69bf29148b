/** The reply of a decode with `report`, which has a line for each record. Only the lines that are shown are parsed. */
import type { Problem } from "./api.js";
import { unquoted, valuesIn } from "./json-values.js";

export interface Row {
  /** Its number in the payload. */
  record: number;
  /** By the name of the column. A record that is no object has one, without a name. */
  cells: Map<string, string>;
  error: Problem | undefined;
  isNull: boolean;
}

const GOOD_END = ',"errors":[],"unknownFields":[]}';

export class Report {
  readonly badRows: number[] = [];
  /** The bad rows of which nothing was salvaged. */
  private readonly lostRows: number[] = [];
  /** Where each line starts, and where the last ends. */
  private readonly offsets = [0];

  private constructor(private readonly lines: Blob) {}

  static async of(lines: Blob): Promise<Report> {
    const report = new Report(lines);
    // With a character for each byte, lengths are offsets.
    const reader = lines.stream().pipeThrough(new TextDecoderStream("latin1")).getReader();
    let rest = "";
    for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
      const whole = (rest + chunk.value).split("\n");
      rest = whole.pop() as string;
      for (const line of whole) report.add(line);
    }
    return report;
  }

  get length(): number {
    return this.offsets.length - 1;
  }

  async rows(first: number, count: number): Promise<Row[]> {
    const text = await this.lines
      .slice(this.offsets[first], this.offsets[Math.min(this.length, first + count)])
      .text();
    return text.split("\n").slice(0, -1).map(rowOf);
  }

  /** Where the row is in a result that drops bad records. Undefined if it is dropped itself. */
  positionAmongKept(row: number): number | undefined {
    const last = this.lostRows.findLastIndex((lost) => lost <= row);
    return this.lostRows[last] === row ? undefined : row - last - 1;
  }

  /** The other way. */
  rowOfKept(position: number): number {
    return this.lostRows.reduce((row, lost) => row + Number(lost <= row), position);
  }

  private add(line: string): void {
    const row = this.length;
    this.offsets.push(this.offsets[row] + line.length + 1);
    if (line.endsWith(GOOD_END)) return;
    const { value, errors } = JSON.parse(line);
    if (errors.length > 0) this.badRows.push(row);
    if (errors.length > 0 && value === null) this.lostRows.push(row);
  }
}

function rowOf(line: string): Row {
  const { record, value, errors } = JSON.parse(line);
  const isObject = value !== null && typeof value === "object" && !Array.isArray(value);
  const members = valuesIn(line).filter(
    ({ path }) => path[0] === "value" && path.length === (isObject ? 2 : 1),
  );
  const cells = new Map(
    members.map(({ path, valueStart, end }) => [`${path[1] ?? ""}`, unquoted(line.slice(valueStart, end))]),
  );
  return { record, cells: value === null ? new Map() : cells, error: errors[0], isNull: value === null };
}
