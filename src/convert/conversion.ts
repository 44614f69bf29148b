import type { Allocator, TableShape } from "../codec/index.js";
import { type ErrorFacts, ProtoshiftError } from "../common/errors.js";
import { type ByteLimit, limitExceeded } from "../common/limits.js";
import type { MaybePromise } from "../common/maybe-promise.js";
import type { Seekable } from "../common/seekable.js";
import type { Table } from "../common/table.js";
import type { Splitter } from "../payload/framings/splitter.js";
import type { Sample } from "../payload/sample.js";
import type { Stage } from "../payload/stage.js";
import { textRecordsStarting } from "../rows/cells.js";
import { ROW_FORMATS, type RowFormat, TELLING_BYTES, tableStarting } from "../rows/formats.js";
import type { TableFormat } from "../rows/tables/table-format.js";
import { TableInput, withLongStart } from "../rows/tables/table-input.js";
import type { MessageConverter, RegistryId } from "../target/converter.js";
import type { LoadedSchema } from "../target/loaded-schema.js";
import type { Batch } from "./batch.js";
import { ConversionSummary } from "./summary.js";

/** What became of a payload, or of some of its records. Making it changes nothing else, so it can be kept or dropped. */
export interface Converted {
  /** Undefined if the payload is one record, and that gives nothing. */
  bytes: Buffer | undefined;
  /** Its count of records goes on from those before, so it is also the number of the next. */
  summary: ConversionSummary;
  /** Why the next record failed. */
  error?: ProtoshiftError;
  /** The registry's schema that the next record needs. The caller fetches it, and calls again. */
  wanted?: RegistryId;
  /** The columns of the table that the bytes are a part of. */
  shape?: TableShape;
}

/** Decoding, encoding or inspecting. All its functions are synchronous, and can run on any thread. */
export interface Direction {
  name: "decode" | "encode" | "inspect";
  /** Throws what any payload would cause, so that faults of the schema and the options come before those of the data. */
  check(converter: MessageConverter): void;
  /** The most that a payload of one record may have. */
  singleLimit(converter: MessageConverter): ByteLimit;
  /** Converts a payload of one record, or a null record. */
  convertOne(conversion: Conversion, payload: Buffer | null, into: Converted, allocator?: Allocator): void;
  /** From a payload of many records to those records: the stages that its bytes pass, and then the splitter. */
  reader(conversion: Conversion, summary: ConversionSummary): { stages: Stage[]; splitter: Splitter };
  /** From the results of its batches to the whole result. */
  lastStages(conversion: Conversion): Stage[];
  /** Adds the results of the batch's records from the index `from` on to its output, until that has a few megabytes. */
  convertMany(conversion: Conversion, batch: Batch, from: number, into: Converted): void;
  /** Judges the payload as a whole, once its last record is done. */
  finish?(conversion: Conversion, summary: ConversionSummary): void;
  /** The same direction under `data.column`. */
  inColumn?: Direction;
  /** What would mend the error of a payload that starts with the sample. */
  advise(
    converter: MessageConverter,
    error: ProtoshiftError,
    sample: Sample,
  ): Pick<ErrorFacts, "hint" | "fix"> | undefined;
}

/** Every job carries all that has been fetched, so a payload that names countless ids starts afresh. */
export const MAX_FETCHED = 256;

/** One payload on its way through a converter. */
export class Conversion {
  readonly direction: Direction;
  /** Under `data.column` it is settled by `meet`. */
  rows: RowFormat;
  /** The format that the caller insists on. */
  chosenRows: RowFormat | undefined;
  /** Under `data.column`: what holds the records, unless a table does. */
  carrier: ReturnType<typeof textRecordsStarting> = undefined;
  /** Its result is joined with others, and only then passes the last stages. */
  isPart = false;
  /** The columns of the table that it writes, once a batch has shown them. */
  shape: TableShape | undefined = undefined;
  summary = new ConversionSummary();
  /** The payload, or its start. */
  sample: Sample | undefined = undefined;
  /** If the records name their schemas in a registry: those that they have wanted so far, or why there is none. */
  fetched: Map<RegistryId, LoadedSchema | ProtoshiftError> | undefined = undefined;
  private awaited: Set<RegistryId> | undefined = undefined;

  /** `usualRows` is what the request's headers or the command would choose, which the option overrules. */
  constructor(
    direction: Direction,
    readonly converter: MessageConverter,
    private readonly usualRows = ROW_FORMATS.json,
  ) {
    const { rows, dataColumn } = converter.options;
    this.direction = (dataColumn !== "" && direction.inColumn) || direction;
    this.chosenRows = rows && direction.name !== "inspect" ? ROW_FORMATS[rows] : undefined;
    this.rows = this.chosenRows ?? usualRows;
    if (converter.findSchema === undefined || direction.name === "encode") return;
    const { schema, options } = converter;
    this.fetched = new Map(
      schema && options.confluentId !== undefined ? [[options.confluentId, schema]] : [],
    );
  }

  /** Whether the messages are one column of other records. */
  get isInColumn(): boolean {
    return this.converter.options.dataColumn !== "" && this.direction.name !== "inspect";
  }

  /** Whether its records go in batches. One message is a table of one row. */
  get hasMany(): boolean {
    return this.converter.stack.framing.hasMany || this.rows.table !== undefined || this.isInColumn;
  }

  /** The format of the table that it writes, if it writes one. */
  get writtenTable(): TableFormat | undefined {
    return this.direction.name === "decode" || this.isInColumn ? this.rows.table : undefined;
  }

  /** Whether `meet` needs no more of the payload than this. */
  canTellBy(head: Buffer): boolean {
    if (!this.isInColumn) return this.direction.name !== "encode" || head.length >= TELLING_BYTES;
    return (
      head.length >= 2 * TELLING_BYTES && textRecordsStarting(head.subarray(0, -TELLING_BYTES)) !== undefined
    );
  }

  /** Looks at the start of the payload. Returns the format of the table that it is, if it is one. */
  meet(head: Buffer): TableFormat | undefined {
    if (this.isInColumn) return this.meetRecords(head);
    if (this.direction.name !== "encode") return undefined;
    const table = tableStarting(head)?.table;
    if (table || this.rows.table === undefined) return table;
    throw new ProtoshiftError("INVALID_REQUEST", `The input does not start as ${this.rows.table.name} does.`);
  }

  /** The result has the records' own format, unless another of its kind is asked for. */
  private meetRecords(head: Buffer): TableFormat | undefined {
    const { chosenRows, usualRows } = this;
    const found = tableStarting(head);
    const asked = chosenRows ?? (usualRows.table && this.direction.name === "decode" ? usualRows : undefined);
    if (asked && !asked.table !== !found)
      throw new ProtoshiftError(
        "INVALID_OPTION",
        `Under data.column ${found ? "a table stays a table" : "JSON and CSV give JSON"}, so the result cannot be ${asked.name}.`,
      );
    this.carrier = found ? undefined : (textRecordsStarting(head) ?? "values");
    const own =
      this.carrier === "csv" && !usualRows.table
        ? usualRows
        : ROW_FORMATS[this.carrier === "values" ? "ndjson" : "json"];
    this.rows = asked ?? found ?? own;
    return found?.table;
  }

  /** A table's rows. `onHold` is told how much memory reading them takes. */
  readTable(format: TableFormat, file: Seekable, onHold?: (bytes: number) => void): Iterable<Table> {
    const { limits, options, hasPlan } = this.converter;
    const slices = new TableInput(file, limits, options.timeUnit === "nanoseconds" ? 9 : 6, onHold).read(
      format,
    );
    // Without a named message, the first cell that can be read decides the columns.
    return hasPlan ? slices : withLongStart(slices);
  }

  /** Adds a wanted schema to `fetched`. At once if it is cached. */
  fetch(id: RegistryId): MaybePromise<void> {
    const { converter, fetched } = this;
    if (fetched?.size === MAX_FETCHED) fetched.clear();
    const keep = (found: unknown): void => {
      if (found instanceof Error && !(found instanceof ProtoshiftError)) throw found;
      fetched?.set(id, found as LoadedSchema | ProtoshiftError);
    };
    let finding: unknown;
    try {
      finding = converter.findSchema?.(id);
    } catch (error) {
      finding = error;
    }
    if (!(finding instanceof Promise)) return keep(finding);
    this.awaited ??= new Set();
    if (this.awaited.add(id).size <= converter.limits.registryLookups) return finding.then(keep, keep);
    finding.catch(() => undefined);
    throw limitExceeded("registryLookups", converter.limits);
  }
}
