import { ProtoshiftError } from "../../common/errors.js";

/** Ends the work for a request that nobody is waiting for. */
export function clientGone(): ProtoshiftError {
  return new ProtoshiftError("INVALID_REQUEST", "The connection closed before the request was done.");
}
