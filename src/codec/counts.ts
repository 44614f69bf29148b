import { ProtoshiftError } from "../common/errors.js";

/** What became of a payload's records so far. */
export interface Counts {
  records: number;
  /** Those that a lenient mode dropped, nulled or salvaged. */
  malformed: number;
}

/** Adds the number of the record that was counted last to its error. */
export function numbered(error: unknown, { records }: Counts): unknown {
  if (error instanceof ProtoshiftError) error.facts.record = records - 1;
  return error;
}
