import type { ErrorCode, ProtoshiftError } from "../common/errors.js";
import type { PayloadOptions } from "../payload/options.js";
import type { Sample } from "../payload/sniff.js";
import type { Conversion } from "./conversion.js";

/** The errors that a payload in another format would cause. */
const SNIFFED_CODES: ErrorCode[] = [
  "MALFORMED_PROTOBUF",
  "MALFORMED_JSON",
  "INVALID_REQUEST",
  "LIMIT_EXCEEDED",
  "UNKNOWN_FIELD",
  "NON_STRUCT_TYPE",
  "INVALID_VALUE",
];

/** Adds what the payload looks like to its error, unless records before the bad one were read well. */
export function addHint(
  error: ProtoshiftError,
  sniff: (sample: Sample, options: PayloadOptions) => string | undefined,
  { sample, converter }: Conversion,
): void {
  if (sample && SNIFFED_CODES.includes(error.code) && !error.facts.record) {
    error.facts.hint = sniff(sample, converter.options) ?? error.facts.hint;
  }
}
