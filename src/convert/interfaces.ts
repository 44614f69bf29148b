/** What the sources, steps and sinks agree on. parts.ts lists them. */

import type { RowEncoder } from "../codec/index.js";
import type { MessagePlan } from "../codec/plan/plan.js";
import type { ByteBuffer } from "../common/byte-buffer.js";
import type { ProtoshiftError } from "../common/errors.js";
import type { BadRecord } from "../common/records.js";
import type { Values } from "../common/table.js";
import type { PayloadNotes } from "../payload/framings/framing.js";
import type { Splitter } from "../payload/framings/splitter.js";
import type { HeadedRecord, HeaderFormat, RecordHeader } from "../payload/headers/header.js";
import type { Stage } from "../payload/stage.js";
import type { InferredColumn } from "../rows/json/inference.js";
import type { DataColumn } from "../rows/tables/locate.js";
import type { TableFormat } from "../rows/tables/table-format.js";
import type { MessageConverter } from "../target/converter.js";
import type { Batch } from "./batches.js";
import type { Pass } from "./pass.js";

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
  /** Where the cell is in its record, for errors: `Records[2].data`. Undefined for a whole record. */
  place?: string;
  /** The content is text that stands for bytes. */
  isText?: boolean;
  /** Set by the step that finds it to be a list of messages. Otherwise it has at most one. */
  isList?: boolean;
}

/**
 * A step gives one item, many or none. What a generator gives is made only as the sink takes it, so that a long list is
 * never held whole. Only steps that cannot lack a schema may follow it.
 */
export type Step = (item: Cell, pass: Pass) => Item | Iterable<Item> | undefined;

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
  /** The data column, if the batch is a table. A sink may convert all its cells in one call. */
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
   * Takes records from the index `from` on in bulk, mostly in a loop of the codec's own, which is much quicker. The summary
   * shows how far it has come. False if the record loop must take the rest one by one.
   */
  addBatch?(from: number): boolean;
  /** Adds the messages of one cell. False if the cell had one message, and the mode has dropped it. */
  add(messages: Iterable<Item>, cell: Cell): boolean;
  /** Under `data.column`: writes or drops the record whose cells were added. A fault that is returned makes it a bad record. */
  endRecord?(isKept: boolean): ProtoshiftError | undefined;
  /** Under `data.column`: writes a null in place of a bad record. */
  addNull?(): void;
  /** Whether the loop should stop here, so that the sink writes what it holds before it takes more records. */
  isFull?(): boolean;
  /** Whether it must see more records before it can finish, since it has no columns yet. */
  lacksColumns?(): boolean;
  finish?(): void;
}
