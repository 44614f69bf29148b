import { constants } from "node:buffer";
import { lacksMessage, suggestCandidates } from "../advice/messages.js";
import { ProtoshiftError } from "../common/errors.js";
import { andThen, type MaybePromise } from "../common/maybe-promise.js";
import { type Direction, isTable } from "../convert/job.js";
import { type Result, Run } from "../convert/run.js";
import { type Runner, THIS_THREAD } from "../convert/runner.js";
import { converterRequest, type Parameters, parseParameters } from "../options/parameters.js";
import type { Pair } from "../options/parse-options.js";
import { sampleOf } from "../payload/sample.js";
import { tableStarting } from "../rows/formats.js";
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
    if (core instanceof Promise)
      return core.then((found) => convertWhole(runOf(direction, found, given), input, given));
    return convertWhole(runOf(direction, core, given), input, given);
  }

  /** Throws if decode would give a table. Under `data.column` a table gives one unless `rows` says otherwise. */
  function checkText(payload?: Input | null): void {
    const { rows, dataColumn } = parameters.options;
    if (rows ? isTable(rows) : dataColumn !== "" && payload && tableStarting(bytesOf(payload)))
      throw new ProtoshiftError("INVALID_OPTION", "A table is not text.", {
        hint: rows ? "Use decodeToBytes or decodeStream." : "Use decodeToBytes, or set rows=json.",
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
    wanted = parameters,
  ): AsyncGenerator<Buffer, void> {
    const run = runOf(direction, await find(wanted), given, direction === "decode");
    for await (const chunk of run.stream(chunksOf(input))) if (chunk.length > 0) yield Buffer.from(chunk);
    given?.onSummary?.(run.summary);
  }

  const decode: Methods["decode"] = (payload, given) => {
    checkText(payload);
    return andThen(whole("decode", payload, given), textOf);
  };

  return {
    decode,
    decodeToObject: (payload, given) =>
      andThen(decode(payload, given), (json) => (json === undefined ? json : objectOf(json))),
    decodeToBytes: (payload, given) => whole("decode", payload, given) as MaybePromise<Bytes | undefined>,
    encode(json, given) {
      if (json === null) return andThen(whole("encode", null, given), () => null);
      const text = typeof json === "object" && !isInput(json) ? jsonOf(json) : json;
      return andThen(whole("encode", bytesOf(text), given), refuseNullRow) as MaybePromise<Bytes | undefined>;
    },
    decodeStream: (payload, given) => stream("decode", payload, given),
    async *decodeRecords(payload, given) {
      checkText();
      const asLines = converterRequest(parameters.message, { ...parameters.options, rows: "ndjson" });
      // A chunk holds whole lines.
      for await (const chunk of stream("decode", payload, given, { ...parameters, ...asLines }))
        yield* chunk.toString().trimEnd().split("\n");
    },
    encodeStream: (json, given) => stream("encode", json, given),
    describe(as = "json-schema") {
      const described = splitFormat([...pairs, ["as", as]]);
      return andThen(
        find(parseParameters(described.pairs)),
        (core) => describeResult(core, described.format).text,
      );
    },
  };
}

/** Nobody would read the warning that names a better message, so that search is spared. */
const WITHOUT_SUMMARY: Runner = { ...THIS_THREAD, identify: undefined };

function runOf(
  direction: Direction,
  converter: MessageConverter,
  given?: CallOptions,
  writesLines = false,
): Run {
  const rows = direction === "encode" && given?.ndjson ? "ndjson" : undefined;
  return new Run(
    { direction, converter, rows, writesLines },
    given?.onSummary ? THIS_THREAD : WITHOUT_SUMMARY,
  );
}

/** If decode fails because no message is named, the error lists the messages that the payload fits. */
function convertWhole(run: Run, input: Input | null, given?: CallOptions): MaybePromise<Buffer | undefined> {
  const payload = input === null ? null : bytesOf(input);
  try {
    const converted = run.convert(payload);
    const result = Buffer.isBuffer(converted) ? converted : andThen(converted, joined);
    if (given?.onSummary === undefined) return result;
    return andThen(result, (bytes) => {
      given.onSummary?.(run.summary);
      return bytes;
    });
  } catch (error) {
    const { direction, converter } = run.conversion;
    const { schema, limits, options } = converter;
    if (direction === "decode" && payload && schema && lacksMessage(error))
      suggestCandidates(error, THIS_THREAD.identify(schema, sampleOf(payload, limits.messageBytes), options));
    throw error;
  }
}

function joined(result: Result): MaybePromise<Buffer | undefined> {
  return result === undefined || Buffer.isBuffer(result) ? result : concatenated(result);
}

async function concatenated(chunks: AsyncIterable<Buffer>): Promise<Buffer> {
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
