import { converterRequest, type Parameters, parseParameters } from "../../options/parameters.js";
import type { Pair } from "../../options/parse-options.js";
import type { Part } from "../../schema/load/upload.js";
import { ParameterCache } from "./parameter-cache.js";

/** Kept without their descriptors, which are views of a whole body. */
const seen = new ParameterCache();

/** The parameters of an envelope whose `data` is of this side. */
export function envelopeParameters(pairs: Pair[], parts: Part[], side: "protobuf" | "json"): Parameters {
  const descriptors = parts.filter(({ bytes }) => bytes.length > 0);
  const key = JSON.stringify([side, descriptors.length, pairs]);
  const known = seen.get(key);
  if (known !== undefined) return descriptors.length > 0 ? { ...known, descriptors } : known;
  const given = parseParameters(pairs, descriptors);
  const parameters = side === "json" || given.options.dataColumn ? given : withTextEncoding(given);
  const hasDescriptorInPairs = parameters.descriptors.length > descriptors.length;
  if (!hasDescriptorInPairs) seen.set(key, { ...parameters, descriptors: [] });
  return parameters;
}

/** `data` is text, so a payload that would be binary is in base64. */
function withTextEncoding(parameters: Parameters): Parameters {
  const { message, options } = parameters;
  if (options.encoding !== "binary" || options.framing === "lines") return parameters;
  return { ...parameters, ...converterRequest(message, { ...options, encoding: "base64" }) };
}
