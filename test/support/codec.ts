/** The library, for tests that convert many thousands of times and so do without HTTP. */
import { buffer } from "node:stream/consumers";
import type { ConverterOptions, Schema } from "../../src/index.js";

/** A record that is dropped gives an empty result. */
export function codecOf(schema: Schema, message: string, options: Record<string, unknown> = {}) {
  const converter = schema.converter(message, options as ConverterOptions);
  return {
    converter,
    decode: (bytes: Uint8Array) => converter.decode(bytes) ?? "",
    encode: (json: string | Uint8Array) => Buffer.from(converter.encode(json) ?? []),
    decodeChunks: (chunks: Uint8Array[]) => buffer(converter.decodeStream(chunks)),
    encodeChunks: (chunks: Uint8Array[]) => buffer(converter.encodeStream(chunks)),
  };
}
