/** The library as it ships. Run from source it would be slower. */

import { createRequire } from "node:module";
import { join } from "node:path";
import type { ConverterOptions } from "../src/index.js";
import { ROOT } from "../test/support/files.js";

export const library: typeof import("../src/index.js") = createRequire(import.meta.url)(
  join(ROOT, "dist/index.js"),
);

/** Bytes in, bytes out, in both directions. */
export interface Converter {
  decode(message: Buffer): Uint8Array;
  encode(json: Buffer): Uint8Array;
}

export async function protoshift(set: Buffer, message: string, dialect = "protojson"): Promise<Converter> {
  const { decodeToBytes, encode } = (await library.loadSchema(set)).converter(message, {
    dialect,
  } as ConverterOptions);
  return { decode: decodeToBytes, encode } as Converter;
}
