import { ByteBuffer } from "../common/byte-buffer.js";
import { ProtoshiftError } from "../common/errors.js";
import { limitExceeded } from "../common/limits.js";
import { Records } from "../common/records.js";
import type { Table } from "../common/table.js";
import { bytesOf } from "../common/table.js";
import type { Conversion, Converted } from "./conversion.js";
import { addSummary, ConversionSummary } from "./summary.js";

/** Records that are converted together, and the memory for their result. */
export class Batch {
  /** The number, in the payload, of its first record. */
  firstRecord = 0;
  /** The rows of a table, in place of `records`. */
  table: Table | undefined = undefined;

  constructor(
    readonly records = new Records(),
    readonly output = new ByteBuffer(),
  ) {}

  /** The number of the first record after it. */
  get end(): number {
    return this.firstRecord + (this.table?.length ?? this.records.count);
  }

  /** About how much input it is. */
  get bytes(): number {
    return this.table ? bytesOf(this.table.vectors) : this.records.data.length;
  }
}

/**
 * Converts the batch's records from the number `from` on. It stops early at a record that fails or wants a schema, and
 * once the result is large. The bytes are good until the batch is converted again.
 */
export function convertBatch(conversion: Conversion, batch: Batch, from: number): Converted {
  const { output } = batch;
  const converted: Converted = { bytes: undefined, summary: new ConversionSummary() };
  converted.summary.records = from;
  output.clear();
  try {
    conversion.direction.convertMany(conversion, batch, from - batch.firstRecord, converted);
  } catch (error) {
    if (!(error instanceof ProtoshiftError)) throw error;
    converted.error = error;
  }
  converted.bytes = output.written();
  return converted;
}

/** Adds what became of the next records to the payload's summary, and throws if the payload fails there. */
export function accept(
  conversion: Conversion,
  total: ConversionSummary,
  { summary, error, shape }: Converted,
): void {
  const { limits } = conversion.converter;
  conversion.shape ??= shape;
  addSummary(total, summary);
  if (total.unpackedBytes > limits.bodyBytes) throw limitExceeded("bodyBytes", limits);
  if (error) throw error;
}
