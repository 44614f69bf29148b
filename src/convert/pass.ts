/** What one call of the record loop is given, what it keeps meanwhile, and what it gives back. */

import { type Allocator, type Counts, fateOfBadRecord, type TableShape } from "../codec/index.js";
import type { ProtoshiftError } from "../common/errors.js";
import { limitExceeded } from "../common/limits.js";
import type { Column } from "../common/table.js";
import type { InferredColumn } from "../rows/json/inference.js";
import type { MessageConverter, RegistryId } from "../target/converter.js";
import type { LoadedSchema } from "../target/loaded-schema.js";
import type { Job } from "./job.js";
import { ConversionSummary } from "./summary.js";

/** All that a thread needs to convert some records. Converting changes none of it, so the result can be kept or dropped. */
export interface Task {
  readonly job: Job;
  readonly converter: MessageConverter;
  /** The registry's schemas that records have named so far, with an error for each failed fetch. Undefined without a registry. */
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
