import type { BadRecord } from "../../common/record-batch.js";

/** What a record's header says of its message. */
export interface RecordHeader {
  /** Equal for headers that say the same. */
  key: string;
  /** The schema's id in its registry. */
  id?: number;
  /** Where the message stands in its file: its index among the top-level ones, then among those nested in it. */
  indexes?: number[];
}

export interface HeadedRecord {
  header: RecordHeader;
  message: Buffer;
}

/** A way to put a header before each record. */
export interface HeaderFormat {
  read(record: Buffer): HeadedRecord | BadRecord;
}
