import { constants } from "node:buffer";
import { lacksMessage, suggestCandidates, warnOfBetterMessages } from "../advice/messages.js";
import { ProtoshiftError } from "../common/errors.js";
import { andThen, type MaybePromise } from "../common/maybe-promise.js";
import { Conversion, type Direction } from "../convert/conversion.js";
import { DECODE, ENCODE } from "../convert/directions.js";
import { THIS_THREAD } from "../convert/runner.js";
import { convertStream } from "../convert/stream.js";
import { convertNull, convertWhole } from "../convert/whole.js";
import { type Parameters, parseParameters } from "../options/parameters.js";
import type { Pair } from "../options/parse-options.js";
import { sampleOf } from "../payload/sample.js";
import { ROW_FORMATS, type RowFormat, tableStarting } from "../rows/formats.js";
import type { MessageConverter } from "../target/converter.js";
import { describeResult, splitFormat } from "../target/describe.js";
import { bytesOf, chunksOf, isInput } from "./inputs.js";
import { jsonOf, objectOf } from "./objects.js";
import type { Bytes, CallOptions, Converter, Input, InputStream } from "./types.js";

/** A converter whose calls give promises only if a schema has to be fetched. */
export type Methods = Pick<Converter, "decodeStream" | "decodeRecords" | "encodeStream"> & {
  [Name in "decode" | "decodeToObject" | "decodeToBytes" | "encode" | "describe"]: (
    ...given: globalThis.Parameters<Converter[Name]>
  ) => MaybePromise<ReturnType<Converter[Name]> | undefined>;
};

/** `find` is asked at each call, since a subject's latest version may change. */
export function createConverter(
  find: (parameters: Parameters) => MaybePromise<MessageConverter>,
  pairs: Pair[],
  parameters: Parameters,
): Methods {
  function whole(
    direction: Direction,
    input: Input | null,
    given?: CallOptions,
  ): MaybePromise<Buffer | undefined> {
    const core = find(parameters);
    if (core instanceof Promise) return core.then((found) => convert(found, direction, input, given));
    return convert(core, direction, input, given);
  }

  function convert(
    core: MessageConverter,
    direction: Direction,
    input: Input | null,
    given?: CallOptions,
  ): MaybePromise<Buffer | undefined> {
    const conversion = begin(core, direction, direction === ENCODE ? rowsIn(given) : ROW_FORMATS.json, input);
    // A stream goes on where it has waited for a schema, and does not start again.
    const result =
      input === null
        ? convertNull(conversion)
        : conversion.fetched && conversion.hasMany
          ? joined(convertStream(conversion, [bytesOf(input)], THIS_THREAD))
          : convertWhole(conversion, bytesOf(input), THIS_THREAD);
    if (given?.onSummary === undefined) return result;
    return andThen(result, (bytes) => {
      tellSummary(conversion, given);
      return bytes;
    });
  }

  function textual(direction: Direction, payload?: Input | null): Direction {
    const { rows = "json", dataColumn } = parameters.options;
    const keepsTable = dataColumn !== "" && payload && tableStarting(bytesOf(payload));
    if (ROW_FORMATS[rows].table === undefined && !keepsTable) return direction;
    throw new ProtoshiftError("INVALID_OPTION", "A table is not text.", {
      hint: "Use decodeToBytes or decodeStream.",
    });
  }

  function refuseNullRow(bytes: Buffer | undefined): Buffer | undefined {
    if (bytes !== undefined || parameters.options.encodeMode !== "FAILFAST") return bytes;
    throw new ProtoshiftError("NON_STRUCT_TYPE", "A null row has no message.", { offset: 0 });
  }

  async function* stream(
    direction: Direction,
    input: InputStream,
    given?: CallOptions,
    chosenRows?: RowFormat,
  ): AsyncGenerator<Buffer, void> {
    const conversion = begin(
      await find(parameters),
      direction,
      direction === ENCODE ? rowsIn(given) : ROW_FORMATS.ndjson,
    );
    conversion.chosenRows = chosenRows ?? conversion.chosenRows;
    conversion.rows = conversion.chosenRows ?? conversion.rows;
    for await (const chunk of convertStream(conversion, chunksOf(input), THIS_THREAD)) {
      if (chunk.length > 0) yield Buffer.from(chunk);
    }
    tellSummary(conversion, given);
  }

  const decode: Methods["decode"] = (payload, given) =>
    andThen(whole(textual(DECODE, payload), payload, given), textOf);

  return {
    decode,
    decodeToObject: (payload, given) =>
      andThen(decode(payload, given), (json) => (json === undefined ? json : objectOf(json))),
    decodeToBytes: (payload, given) => whole(DECODE, payload, given) as MaybePromise<Bytes | undefined>,
    encode(json, given) {
      if (json === null) return andThen(whole(ENCODE, null, given), () => null);
      const text = typeof json === "object" && !isInput(json) ? jsonOf(json) : json;
      return andThen(whole(ENCODE, bytesOf(text), given), refuseNullRow) as MaybePromise<Bytes | undefined>;
    },
    decodeStream: (payload, given) => stream(DECODE, payload, given),
    async *decodeRecords(payload, given) {
      // A chunk holds whole lines.
      for await (const chunk of stream(textual(DECODE), payload, given, ROW_FORMATS.ndjson))
        yield* chunk.toString().trimEnd().split("\n");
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

/** Checks the converter. If it names no message, the error has those that the payload fits. */
function begin(
  core: MessageConverter,
  direction: Direction,
  rows: RowFormat,
  payload?: Input | null,
): Conversion {
  const conversion = new Conversion(direction, core, rows);
  try {
    THIS_THREAD.check(conversion);
  } catch (error) {
    if (direction === DECODE && payload && core.schema && lacksMessage(error))
      suggestCandidates(
        error,
        THIS_THREAD.identify(core.schema, sampleOf(bytesOf(payload), core.limits.messageBytes), core.options),
      );
    throw error;
  }
  return conversion;
}

function tellSummary(conversion: Conversion, given: CallOptions | undefined): void {
  if (given?.onSummary === undefined) return;
  void warnOfBetterMessages(conversion, THIS_THREAD);
  given.onSummary(conversion.summary);
}

function rowsIn(given: CallOptions | undefined): RowFormat {
  return given?.ndjson ? ROW_FORMATS.ndjson : ROW_FORMATS.json;
}

async function joined(chunks: AsyncIterable<Buffer>): Promise<Buffer> {
  const copies: Buffer[] = [];
  for await (const chunk of chunks) copies.push(Buffer.from(chunk));
  return Buffer.concat(copies);
}

function textOf(json: Buffer | undefined): string | undefined {
  if (json === undefined || json.length <= constants.MAX_STRING_LENGTH) return json?.toString();
  throw new ProtoshiftError("LIMIT_EXCEEDED", "The JSON is longer than a string can be.", {
    hint: "Use decodeToBytes or decodeStream.",
  });
}
