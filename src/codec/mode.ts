import type { CodecOptions } from "./options/options.js";

export type Mode = CodecOptions["mode"];

/**
 * The one rule for `mode`: what becomes of a record that cannot be read. `isInColumn` says that the record has other
 * columns too, which SALVAGE keeps. Where a result has no place for a null, as a stream of Protobuf has none, the
 * record is left out.
 */
export function fateOfBadRecord(mode: Mode, isInColumn = false): "fails" | "null" | "dropped" {
  if (mode === "FAILFAST") return "fails";
  return mode === "PERMISSIVE" || (mode === "SALVAGE" && isInColumn) ? "null" : "dropped";
}
