import { ProtoshiftError } from "../common/errors.js";
import { Conversion } from "../convert/conversion.js";
import { describeResult, splitFormat } from "../convert/describe.js";
import { DECODE, type Direction, ENCODE } from "../convert/directions.js";
import type { Pair } from "../convert/options.js";
import { parseParameters } from "../convert/parameters.js";
import { runStream } from "../convert/pipeline.js";
import type { SchemaConverters } from "../convert/schema-converters.js";
import { bytesOf, chunksOf } from "./inputs.js";
import type { CallOptions, Converter, Input, InputStream } from "./types.js";

export function createConverter(
  converters: SchemaConverters,
  message: string | undefined,
  options: Pair[],
): Converter {
  const pairs: Pair[] = [["message", message ?? ""], ...options];
  const converter = converters.converterFor(parseParameters(pairs));

  function whole(direction: Direction, input: Input, given?: CallOptions): Buffer | undefined {
    direction.check(converter);
    const conversion = new Conversion(converter, direction === ENCODE && given?.ndjson);
    const result = direction.whole(conversion, bytesOf(input));
    given?.onSummary?.(conversion.summary);
    return result;
  }

  async function* stream(
    direction: Direction,
    input: InputStream,
    given?: CallOptions,
  ): AsyncGenerator<Buffer, void> {
    direction.check(converter);
    const conversion = new Conversion(converter, direction === DECODE || given?.ndjson);
    for await (const chunk of runStream(direction.pipeline(conversion), chunksOf(input))) {
      if (chunk.length > 0) yield Buffer.from(chunk);
    }
    given?.onSummary?.(conversion.summary);
  }

  return {
    decode: (payload, given) => whole(DECODE, payload, given)?.toString(),
    decodeToBytes: (payload, given) => whole(DECODE, payload, given),
    encode(json, given) {
      const bytes = whole(ENCODE, json, given);
      if (bytes !== undefined || converter.options.dropsOnEncode) return bytes;
      throw new ProtoshiftError("NON_STRUCT_TYPE", "A null row has no message.", { offset: 0 });
    },
    decodeStream: (payload, given) => stream(DECODE, payload, given),
    async *decodeRecords(payload, given) {
      // A chunk holds whole lines.
      for await (const chunk of stream(DECODE, payload, given)) yield* chunk.toString().trimEnd().split("\n");
    },
    encodeStream: (json, given) => stream(ENCODE, json, given),
    describe(as = "json-schema") {
      const described = splitFormat([...pairs, ["as", as]]);
      return describeResult(converters.converterFor(parseParameters(described.pairs)), described.format).text;
    },
  };
}
