import type { Limits } from "../../common/limits.js";
import type { BadRecord } from "../../common/records.js";
import type { LayerFormat } from "../stage.js";

/** What a record's header says of its message. */
export interface RecordHeader {
  /** Equal for headers that mean the same message of a schema. */
  key: string;
  /** The schema's id or its GUID in a Confluent registry. */
  id?: number;
  guid?: string;
  /** Where the message stands in its file: its index among the top-level ones, then among those nested in it. */
  indexes?: number[];
  /** The message's place among all the messages of its file, sorted by full name. */
  sortedIndex?: number;
  /** The message's name, which may lack its package. */
  name?: string;
  /** What Kubernetes calls it. */
  kind?: { apiVersion: string; name: string };
}

export interface HeadedRecord {
  header: RecordHeader;
  message: Buffer;
  /** If the indexes may be the start of the message: the `header` that the record would have then, and its message. */
  withoutIndexes?: { format: "confluent-id" | "none"; message: Buffer };
}

/** A way to put a header before each record. */
export interface HeaderFormat extends LayerFormat {
  read(record: Buffer, limits: Limits): HeadedRecord | BadRecord;
  /** Whether the header is unlikely to be other bytes that read as one by chance. */
  isTelling?(header: RecordHeader): boolean;
  /** The header has no mark of its own, so any other reading that fits as well is likelier. */
  lacksMagic?: boolean;
  write?(header: Omit<RecordHeader, "key">): Buffer;
}
