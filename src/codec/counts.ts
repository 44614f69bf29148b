import { ProtoshiftError } from "../common/errors.js";

/** More would not fit in a header. */
export const MAX_LISTED_RECORDS = 100;

const NONE: readonly number[] = Object.freeze([]);

/** What became of a payload's records so far. */
export class Counts {
  records = 0;
  /** The records that a lenient mode dropped, nulled or salvaged. */
  malformed = 0;
  /** The numbers of the first of those. */
  malformedRecords: readonly number[] = NONE;
  /** The fields that decode skipped because the schema lacks them. */
  unknownFields = 0;
  /** The records that have more unknown fields than known ones. */
  mostlyUnknown = 0;
  /** The values of singular fields that a later value replaced, as happens when messages are joined. */
  overwrittenFields = 0;
  /** The times that lost digits by being cut to microseconds. */
  cutTimes = 0;
}

/** Adds what was skipped, overwritten or cut inside some records. */
export function addFieldCounts(total: Counts, more: Counts): void {
  total.unknownFields += more.unknownFields;
  total.mostlyUnknown += more.mostlyUnknown;
  total.overwrittenFields += more.overwrittenFields;
  total.cutTimes += more.cutTimes;
}

/** Notes that the record that was counted last is malformed. */
export function countMalformed(counts: Counts): void {
  if (counts.malformed++ < MAX_LISTED_RECORDS)
    counts.malformedRecords = [...counts.malformedRecords, counts.records - 1];
}

/** For the record that was counted last and has failed: it is not done after all, and its error gets its number. */
export function numbered(error: unknown, counts: Counts): unknown {
  counts.records--;
  if (error instanceof ProtoshiftError) error.facts.record = counts.records;
  return error;
}
