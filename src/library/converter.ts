import { ProtoshiftError } from "../common/errors.js";
import { andThen, type MaybePromise } from "../common/maybe-promise.js";
import { Conversion, type Converter as Core } from "../convert/conversion.js";
import { describeResult, splitFormat } from "../convert/describe.js";
import { DECODE, type Direction, ENCODE } from "../convert/directions.js";
import type { Pair } from "../convert/options.js";
import { type Parameters, parseParameters } from "../convert/parameters.js";
import { runStream } from "../convert/pipeline.js";
import { bytesOf, chunksOf } from "./inputs.js";
import type { CallOptions, Converter, Input, InputStream } from "./types.js";

/** A converter whose calls give promises only if a schema has to be fetched. */
export type Methods = Pick<Converter, "decodeStream" | "decodeRecords" | "encodeStream"> & {
  [Name in "decode" | "decodeToBytes" | "encode" | "describe"]: (
    ...given: globalThis.Parameters<Converter[Name]>
  ) => MaybePromise<ReturnType<Converter[Name]> | undefined>;
};

/** `find` is asked at each call, since a subject's latest version may change. */
export function createConverter(
  find: (parameters: Parameters) => MaybePromise<Core>,
  pairs: Pair[],
  parameters: Parameters,
): Methods {
  function begin(core: Core, direction: Direction, isNdjson: boolean | undefined): Conversion {
    direction.check(core);
    return new Conversion(core, isNdjson);
  }

  function whole(direction: Direction, input: Input, given?: CallOptions): MaybePromise<Buffer | undefined> {
    const core = find(parameters);
    if (core instanceof Promise) return core.then((found) => convert(found, direction, input, given));
    return convert(core, direction, input, given);
  }

  function convert(
    core: Core,
    direction: Direction,
    input: Input,
    given?: CallOptions,
  ): MaybePromise<Buffer | undefined> {
    const conversion = begin(core, direction, direction === ENCODE && given?.ndjson);
    const result = direction.whole(conversion, bytesOf(input));
    if (given?.onSummary === undefined) return result;
    return andThen(result, (bytes) => {
      given.onSummary?.(conversion.summary);
      return bytes;
    });
  }

  function refuseNullRow(bytes: Buffer | undefined): Buffer | undefined {
    if (bytes !== undefined || parameters.options.dropsOnEncode) return bytes;
    throw new ProtoshiftError("NON_STRUCT_TYPE", "A null row has no message.", { offset: 0 });
  }

  async function* stream(
    direction: Direction,
    input: InputStream,
    given?: CallOptions,
  ): AsyncGenerator<Buffer, void> {
    const conversion = begin(await find(parameters), direction, direction === DECODE || given?.ndjson);
    for await (const chunk of runStream(direction.pipeline(conversion), chunksOf(input))) {
      if (chunk.length > 0) yield Buffer.from(chunk);
    }
    given?.onSummary?.(conversion.summary);
  }

  return {
    decode: (payload, given) => andThen(whole(DECODE, payload, given), textOf),
    decodeToBytes: (payload, given) => whole(DECODE, payload, given),
    encode: (json, given) => andThen(whole(ENCODE, json, given), refuseNullRow),
    decodeStream: (payload, given) => stream(DECODE, payload, given),
    async *decodeRecords(payload, given) {
      // A chunk holds whole lines.
      for await (const chunk of stream(DECODE, payload, given)) yield* chunk.toString().trimEnd().split("\n");
    },
    encodeStream: (json, given) => stream(ENCODE, json, given),
    describe(as = "json-schema") {
      const described = splitFormat([...pairs, ["as", as]]);
      return andThen(
        find(parseParameters(described.pairs)),
        (core) => describeResult(core, described.format).text,
      );
    },
  };
}

function textOf(json: Buffer | undefined): string | undefined {
  return json?.toString();
}
