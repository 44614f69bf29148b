import { ProtoshiftError } from "../common/errors.js";

/** More would not fit in a header. */
export const MAX_LISTED_RECORDS = 100;

const NONE: readonly number[] = Object.freeze([]);

/** What became of a payload's records so far. */
export class Counts {
  records = 0;
  /** Those that a lenient mode dropped, nulled or salvaged. */
  malformed = 0;
  /** The numbers of the first of those. */
  malformedRecords: readonly number[] = NONE;
  /** The fields that decode skipped because the schema lacks them. */
  unknownFields = 0;
}

/** For the record that was counted last. */
export function countMalformed(counts: Counts): void {
  if (counts.malformed++ < MAX_LISTED_RECORDS)
    counts.malformedRecords = [...counts.malformedRecords, counts.records - 1];
}

/** Takes back the record that was counted last, and adds its number to its error. */
export function numbered(error: unknown, counts: Counts): unknown {
  if (error instanceof ProtoshiftError) error.facts.record = counts.records - 1;
  // It is not done, and may be tried again on another thread.
  counts.records--;
  return error;
}
