/** From what the library's callers give to what the core takes. */
import { asBuffer } from "../common/byte-buffer.js";
import { ProtoshiftError } from "../common/errors.js";
import type { Pair } from "../options/parse-options.js";
import type { Input, InputStream } from "./types.js";

export function isInput(value: unknown): value is Input {
  return typeof value === "string" || ArrayBuffer.isView(value) || value instanceof ArrayBuffer;
}

export function bytesOf(input: Input): Buffer {
  if (!isInput(input))
    throw new ProtoshiftError(
      "INVALID_REQUEST",
      `Expected bytes or text, not ${input === null ? null : typeof input}.`,
    );
  if (typeof input !== "string") return input instanceof ArrayBuffer ? Buffer.from(input) : asBuffer(input);
  // Buffer.from would replace it in silence.
  if (!/\p{Surrogate}/u.test(input)) return Buffer.from(input);
  throw new ProtoshiftError(
    "INVALID_VALUE",
    "The text has half of a surrogate pair, which UTF-8 cannot hold.",
  );
}

export async function* chunksOf(stream: InputStream): AsyncGenerator<Buffer> {
  for await (const chunk of isInput(stream) ? [stream] : stream) yield bytesOf(chunk);
}

export function pairsOf(options: object = {}): Pair[] {
  return Object.entries(options).flatMap(([key, value]): Pair[] =>
    value === undefined || value === null ? [] : [[key, `${value}`]],
  );
}
