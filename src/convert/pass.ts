/** What the sources, steps and sinks agree on. */

import {
  type Allocator,
  type Counts,
  fateOfBadRecord,
  type RowEncoder,
  type TableShape,
} from "../codec/index.js";
import type { MessagePlan } from "../codec/plan/plan.js";
import type { ByteBuffer } from "../common/byte-buffer.js";
import type { ProtoshiftError } from "../common/errors.js";
import { limitExceeded } from "../common/limits.js";
import type { BadRecord } from "../common/records.js";
import type { Column, Values } from "../common/table.js";
import type { PayloadNotes } from "../payload/framings/framing.js";
import type { Splitter } from "../payload/framings/splitter.js";
import type { HeadedRecord, HeaderFormat, RecordHeader } from "../payload/headers/header.js";
import type { Stage } from "../payload/stage.js";
import type { InferredColumn } from "../rows/json/inference.js";
import type { DataColumn } from "../rows/tables/locate.js";
import type { TableFormat } from "../rows/tables/table-format.js";
import type { MessageConverter, RegistryId } from "../target/converter.js";
import type { LoadedSchema } from "../target/loaded-schema.js";
import type { Batch } from "./batches.js";
import type { Job } from "./job.js";
import { ConversionSummary } from "./summary.js";

/** All that a thread needs to convert some records. Converting changes none of it, so the result can be kept or dropped. */
export interface Task {
  readonly job: Job;
  readonly converter: MessageConverter;
  /** If the records name their schemas in a registry: those fetched so far, or why there is none. */
  readonly schemas: ReadonlyMap<RegistryId, LoadedSchema | ProtoshiftError> | undefined;
  readonly layout: TableLayout | undefined;
}

/** The columns of a result that is a table. The first records settle them, and all later ones must fit. */
export interface TableLayout {
  readonly columns: Column[];
  /** Those of the messages, if the records' headers chose their type. */
  readonly messages?: TableShape;
  /** Those of JSON or CSV records. */
  readonly inferred?: InferredColumn;
}

/** What became of a payload, or of some records of a batch. */
export class Converted {
  /** Undefined if the payload is one record, and that gives nothing. */
  bytes: Buffer | undefined = undefined;
  /** How many rows of a table the bytes hold. */
  rows = 0;
  /** How many rows of nulls come before those. They were met while the table's columns were not yet known. */
  nullRows = 0;
  layout: TableLayout | undefined = undefined;
  /** Its count of records goes on from those before, so it is also the number of the next record. */
  summary = new ConversionSummary();
  /** Why the next record failed. */
  error: ProtoshiftError | undefined = undefined;
  /** The registry's schema that the next record needs. The run fetches it, and goes on from that record. */
  missingSchema: RegistryId | undefined = undefined;
}

/** One call's work on a task. */
export class Pass {
  readonly job: Job;
  readonly converter: MessageConverter;
  readonly result = new Converted();
  /** What the codec counts of the record at hand. */
  counts: Counts = this.result.summary;
  /** `unpackedBytes` as it was before the record at hand. */
  unpackedBefore = 0;

  constructor(
    readonly task: Task,
    readonly allocator?: Allocator,
  ) {
    this.job = task.job;
    this.converter = task.converter;
  }

  /** Applies the mode to a fault of the record at hand, which the codec has not seen. Whether the record gives a null. */
  settleFault(fault: ProtoshiftError): boolean {
    const fate = fateOfBadRecord(this.job.mode, this.job.column !== "");
    if (fate === "fails") throw fault;
    this.counts.malformed++;
    return fate === "null";
  }

  /** Counts what has come out of a record's layers. All the cells of a record are held at one time, so they have a limit. */
  countUnpacked(bytes: number): void {
    const { limits } = this.converter;
    const { summary } = this.result;
    summary.unpackedBytes += bytes;
    if (this.job.column !== "" && summary.unpackedBytes - this.unpackedBefore > limits.jsonBytes)
      throw limitExceeded("jsonBytes", limits);
  }
}

/** What passes through the steps. It starts as a cell, and ends as a Protobuf message with its plan. */
export interface Item {
  content: Buffer | null | BadRecord;
  plan?: MessagePlan;
  header?: RecordHeader;
  withoutIndexes?: HeadedRecord["withoutIndexes"];
  /** For encode, in place of `content`: the rows of a table from `first` up to `past`. */
  rows?: { encoder: RowEncoder; valid: Uint8Array | undefined; first: number; past: number };
  /** The Confluent header, if the record has that among its Kafka headers. */
  kafkaHeader?: HeaderFormat | BadRecord;
}

/** A record's value at `data.column`, or else the whole record. */
export interface Cell extends Item {
  /** Such as `Records[2].data`. */
  place?: string;
  /** The content is text that stands for bytes. */
  isText?: boolean;
  /** Set by the step that finds it to be a list of messages. Otherwise it has at most one. */
  isList?: boolean;
}

/** A step gives one item, many or none. */
export type Step = (item: Cell, pass: Pass) => Item | Item[] | undefined;

export type Source = {
  open(pass: Pass, batch: Batch): OpenSource;
} & (
  | { table: TableFormat }
  | {
      table?: undefined;
      reader(converter: MessageConverter, notes: PayloadNotes): { stages: Stage[]; splitter: Splitter };
    }
);

/** The records of one batch. They are asked for in rising order. A fault that is returned makes a bad record. */
export interface OpenSource {
  /** Under `data.column`, without the cells that are null. */
  cellsAt(index: number): Cell[] | ProtoshiftError;
}

/** A source under `data.column`. It can write the record that was read last, with other values in place of its cells. */
export interface ColumnSource extends OpenSource {
  /** Adds the record's JSON to the target. `values` are the JSON of its cells. */
  print(values: string[], target: ByteBuffer): ProtoshiftError | undefined;
  /** Keeps the record for `toTable`. `values` are the indexes of its cells' values there, or -1 for a null. */
  keep(values: number[]): ProtoshiftError | undefined;
  /** Keeps a row of nulls in place of a bad record. */
  keepNull?(): void;
  /** The records that were kept, as one struct. */
  toTable(values: Values): Values;
  readonly isFull?: boolean;
  readonly inferred?: InferredColumn;
  /** Set if the batch is a table, whose column a sink may convert in one go. */
  readonly located?: DataColumn & { encoder?: RowEncoder };
}

export interface SinkKind {
  open(pass: Pass, batch: Batch, source: OpenSource): Sink;
  /** The result for a payload of one message, which is the caller's to keep. */
  single?(pass: Pass, message: Item, payload: Buffer | null): Buffer | undefined;
}

/** Writes the records of one batch to its output. */
export interface Sink {
  /**
   * Has the codec take the records from the index `from` on in one loop of its own, which is much quicker. False, with
   * nothing done, if they must be taken one by one.
   */
  addBatch?(from: number): boolean;
  /** Adds the messages of one cell. False if the cell had one message, and the mode has dropped it. */
  add(messages: Item[], cell: Cell): boolean;
  /** Under `data.column`: writes or drops the record whose cells were added. A fault that is returned makes it a bad record. */
  endRecord?(isKept: boolean): ProtoshiftError | undefined;
  /** Under `data.column`: writes a null in place of a bad record. */
  addNull?(): void;
  /** Whether the sink has all that it should hold at one time. */
  isFull?(): boolean;
  /** Whether it must see more records before it can finish, since it has no columns yet. */
  lacksColumns?(): boolean;
  finish?(): void;
}
