import { extname } from "node:path";
import { isatty } from "node:tty";
import {
  type Candidate,
  lacksMessage,
  suggestCandidates,
  warnOfBetterMessages,
} from "../../advice/messages.js";
import { inspectsWithSchema } from "../../catalog/reference.js";
import { isFile } from "../../catalog/sources/paths.js";
import { indentJson } from "../../common/indent-json.js";
import { looseName } from "../../common/suggest.js";
import { Conversion, type Direction } from "../../convert/conversion.js";
import { THIS_THREAD } from "../../convert/runner.js";
import { convertStream } from "../../convert/stream.js";
import { type Parameters, parseParameters } from "../../options/parameters.js";
import { ROW_FORMATS } from "../../rows/formats.js";
import { MessageConverter } from "../../target/converter.js";
import { type Arguments, usage } from "./arguments.js";
import { convertFiles, filesAt } from "./files.js";
import { type OpenInput, openInput } from "./input.js";
import { treesOf } from "./inspection-tree.js";
import { placeInJson } from "./json-place.js";
import { openOutput } from "./output.js";
import { withProgress } from "./progress.js";
import { reportSummary } from "./report.js";
import { runnersFor } from "./runners.js";
import { candidatesFor, converterAt, surveyOf } from "./schemas.js";

/** The ending of the output's name chooses a table for the rows, unless --rows says otherwise. */
function parametersOf(direction: Direction, { pairs, output = "" }: Arguments): Parameters {
  const has = (name: string): boolean => pairs.some(([key]) => looseName(key) === name);
  const format = Object.values(ROW_FORMATS).find(({ extensions }) =>
    extensions.includes(extname(output).toLowerCase()),
  );
  const mayWriteTable = direction.name === "decode" || (direction.name === "encode" && has("datacolumn"));
  return parseParameters(format && mayWriteTable && !has("rows") ? [...pairs, ["rows", format.name]] : pairs);
}

/** A pipe may never end, so it is read for a hint only this long. */
const PIPE_MILLISECONDS = 1000;

/** The messages that fit the input. It rejects if that cannot be told. */
async function candidatesForHint(given: Arguments, parameters: Parameters): Promise<Candidate[]> {
  const [path] = given.inputs;
  if (path === undefined ? isatty(0) : !isFile(path)) return [];
  const schema = await surveyOf(given, parameters);
  if (path === undefined) setTimeout(() => process.stdin.destroy(), PIPE_MILLISECONDS).unref();
  return candidatesFor(schema, path, parameters);
}

/** If no message is named, the error has those that fit the input. */
async function checkedConverter(direction: Direction, given: Arguments): Promise<MessageConverter> {
  const parameters = parametersOf(direction, given);
  try {
    const converter =
      direction.name === "inspect" && !inspectsWithSchema(parameters, given.registry !== undefined)
        ? new MessageConverter(parameters, given.limits)
        : await converterAt(given, parameters);
    direction.check(converter);
    return converter;
  } catch (error) {
    if (direction.name === "decode" && lacksMessage(error))
      suggestCandidates(error, await candidatesForHint(given, parameters).catch(() => []));
    throw error;
  }
}

/** Checks all that can be checked without the input, and returns what converts it. */
export async function prepareConversion(
  direction: Direction,
  given: Arguments,
): Promise<() => Promise<void>> {
  const converter = await checkedConverter(direction, given);
  const writesRows = direction.name !== "encode" || converter.options.dataColumn !== "";
  const files = filesAt(given.inputs, given.output);
  if (files && files.length > 1 && !writesRows && !converter.stack.framing.hasMany)
    throw usage(
      "The messages of several files would read as one.",
      "Choose how to set them apart, for example with framing=delimited.",
    );
  // The input comes first: while that waits for a writer, signals must still have their usual effect.
  const input = files ? undefined : openInput(given.inputs[0]);
  const output = openOutput(given.output);
  const conversion = new Conversion(direction, converter, writesRows ? ROW_FORMATS.ndjson : given.rows);
  const checkTerminal = (): void => {
    if (output.isTerminal && (conversion.writtenTable || !(writesRows || converter.stack.isText)))
      throw usage(
        "The result is binary, which would garble the terminal.",
        "Use -o FILE, a pipe, or encoding=hex.",
      );
  };
  checkTerminal();
  const isTree = direction.name === "inspect" && !converter.options.annotate;
  const shown = (json: string): string => (isTree ? treesOf(json, conversion.hasMany) : indentJson(json));
  const runnerFor = runnersFor(converter, given.threads);

  async function* convertInput(one: OpenInput): AsyncGenerator<Buffer> {
    const showsProgress = process.stderr.isTTY && !output.isTerminal;
    const chunks = showsProgress ? withProgress(one.chunks, one.size, conversion.summary) : one.chunks;
    try {
      yield* convertStream(conversion, chunks, await runnerFor(one));
    } catch (error) {
      throw placeInJson(error, conversion, given.inputs[0]);
    }
    await warnOfBetterMessages(conversion, THIS_THREAD);
  }

  return async () => {
    for await (const chunk of input
      ? convertInput(input)
      : convertFiles(conversion, files ?? [], runnerFor)) {
      // Only the input shows whether records are a table.
      checkTerminal();
      if (chunk.length > 0)
        await output.write(output.isTerminal && writesRows ? shown(chunk.toString()) : chunk);
    }
    if (output.isTerminal && !writesRows && converter.options.framing !== "lines") await output.write("\n");
    await output.commit?.();
    reportSummary(conversion);
  };
}
