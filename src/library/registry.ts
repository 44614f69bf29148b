import { checkAddress } from "../catalog/sources/confluent/address.js";
import { ConfluentRegistry } from "../catalog/sources/confluent/registry.js";
import { limitsWith } from "../common/limits.js";
import { parseParameters } from "../options/parameters.js";
import { createConverter } from "./converter.js";
import { pairsOf } from "./inputs.js";
import type { Registry, RegistryConverter, RegistryOptions } from "./types.js";

/**
 * Takes schemas from a Confluent-compatible registry, whose URL may hold Basic credentials. Nothing is fetched until a
 * conversion needs it, and there is nothing to close. Throws INVALID_OPTION for a URL that is not http or https.
 */
export function connectRegistry(
  url: string,
  { limits, headers = {}, ...credentials }: RegistryOptions = {},
): Registry {
  const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}\n`);
  const registry = new ConfluentRegistry(
    { ...credentials, url, headers: lines.join("") },
    limitsWith(limits),
  );
  return {
    converter(options) {
      const pairs = pairsOf({ header: "confluent", ...options });
      const parameters = parseParameters(pairs);
      checkAddress(parameters.address, registry.client.base);
      const methods = createConverter(
        (wanted) => registry.converterFor(wanted.subject, wanted),
        pairs,
        parameters,
      );
      return {
        ...methods,
        decode: async (...given) => methods.decode(...given),
        decodeToObject: async (...given) => methods.decodeToObject(...given),
        decodeToBytes: async (...given) => methods.decodeToBytes(...given),
        encode: (async (json, given) => methods.encode(json, given)) as RegistryConverter["encode"],
        describe: async (format) => methods.describe(format) as string,
      } satisfies RegistryConverter;
    },
  };
}
