import { type Limits, limitsWith } from "../common/limits.js";
import { Run } from "../convert/run.js";
import { THIS_THREAD } from "../convert/runner.js";
import { converterRequest } from "../options/parameters.js";
import { parseOptions } from "../options/parse-options.js";
import { MessageConverter } from "../target/converter.js";
import { bytesOf, pairsOf } from "./inputs.js";
import type { ConverterOptions } from "./options.js";
import type { Input } from "./types.js";

/**
 * Describes a payload that has no schema, as JSON text: each field's number, wire type, offsets and plausible
 * readings. Only the options for the layers around a message have an effect. A malformed message is shown as far as
 * it goes, with `error`; broken framing throws.
 */
export function inspect(payload: Input, options?: ConverterOptions, limits?: Partial<Limits>): string {
  const converter = new MessageConverter(
    converterRequest(undefined, parseOptions(pairsOf(options))),
    limitsWith(limits),
  );
  return `${new Run({ direction: "inspect", converter }, THIS_THREAD).convert(bytesOf(payload))}`;
}
