import { extname } from "node:path";
import { isatty } from "node:tty";
import { type Candidate, lacksMessage, suggestCandidates } from "../../advice/messages.js";
import { inspectsWithSchema } from "../../catalog/reference.js";
import { isFile } from "../../catalog/sources/paths.js";
import { ProtoshiftError } from "../../common/errors.js";
import { indentJson } from "../../common/indent-json.js";
import { looseName } from "../../common/suggest.js";
import { checkConversion } from "../../convert/check.js";
import { type Conversion, type Direction, hasManyRecords, isTable, type Job } from "../../convert/job.js";
import { joinPieces, type TaskPiece } from "../../convert/joining.js";
import { Run } from "../../convert/run.js";
import { type Parameters, parseParameters } from "../../options/parameters.js";
import { ROW_FORMATS, type RowFormat } from "../../rows/formats.js";
import { MessageConverter } from "../../target/converter.js";
import { type Arguments, usage } from "./arguments.js";
import { filesAt } from "./files.js";
import { openInput } from "./input.js";
import { treesOf } from "./inspection-tree.js";
import { placeInJson } from "./json-place.js";
import { openOutput } from "./output.js";
import { withProgress } from "./progress.js";
import { reportSummary } from "./report.js";
import { runnersFor } from "./runners.js";
import { candidatesFor, converterAt, surveyOf } from "./schemas.js";

function formatOfName(output = ""): RowFormat | undefined {
  return Object.values(ROW_FORMATS).find(({ extensions }) =>
    extensions.includes(extname(output).toLowerCase()),
  );
}

/** The ending of the output's name chooses a table for the rows, unless --rows says otherwise. */
function parametersOf(direction: Direction, { pairs, output }: Arguments): Parameters {
  const has = (name: string): boolean => pairs.some(([key]) => looseName(key) === name);
  const format = formatOfName(output);
  const mayWriteTable = direction === "decode" || (direction === "encode" && has("datacolumn"));
  return parseParameters(
    format?.table && mayWriteTable && !has("rows") ? [...pairs, ["rows", format.name]] : pairs,
  );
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
      direction === "inspect" && !inspectsWithSchema(parameters, given.registry !== undefined)
        ? new MessageConverter(parameters, given.limits)
        : await converterAt(given, parameters);
    checkConversion({ direction, converter });
    return converter;
  } catch (error) {
    if (direction === "decode" && lacksMessage(error))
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
  const writesRows = direction !== "encode" || converter.options.dataColumn !== "";
  const files = filesAt(given.inputs, given.output);
  if (files && files.length > 1 && !writesRows && !converter.stack.framing.hasMany)
    throw usage(
      "The messages of several files would read as one.",
      "Choose how to set them apart, for example with framing=delimited.",
    );
  // The input comes first: while that waits for a writer, signals must still have their usual effect.
  const input = files ? undefined : openInput(given.inputs[0]);
  const output = openOutput(given.output);
  const isLines = writesRows ? formatOfName(given.output)?.name === "ndjson" : given.isNdjson;
  const conversion: Conversion = {
    direction,
    converter,
    rows: isLines ? "ndjson" : undefined,
    writesLines: writesRows,
  };
  const checkTerminal = (format: Job["format"] | undefined): void => {
    if (output.isTerminal && (writesRows ? format && isTable(format) : !converter.stack.isText))
      throw usage(
        "The result is binary, which would garble the terminal.",
        "Use -o FILE, a pipe, or encoding=hex.",
      );
  };
  checkTerminal(direction === "inspect" ? undefined : converter.options.rows);
  const isTree = direction === "inspect" && !converter.options.annotate;
  const shown = (json: string): string =>
    isTree ? treesOf(json, hasManyRecords(conversion)) : indentJson(json);
  const runnerFor = runnersFor(converter, given.threads);
  let run: Run | undefined;

  /** Each file is a payload of its own. Their results have one set of columns, one compression and one pair of brackets. */
  async function* pieces(): AsyncGenerator<TaskPiece> {
    for (const file of files ?? [undefined]) {
      const opened = input ?? openInput(file);
      run = new Run({ ...conversion, file }, await runnerFor(opened), run);
      const showsProgress = input && process.stderr.isTTY && !output.isTerminal;
      try {
        yield* run.pieces(showsProgress ? withProgress(opened.chunks, opened.size, run) : opened.chunks);
      } catch (error) {
        if (error instanceof ProtoshiftError && file) error.facts.file ??= file;
        throw placeInJson(error, run, file ?? given.inputs[0]);
      }
      if (file === undefined) return;
      opened.close();
      reportSummary(run, file);
    }
  }

  return async () => {
    for await (const chunk of joinPieces(pieces())) {
      // Only the input shows whether records are a table.
      checkTerminal(run?.job?.format);
      if (chunk.length > 0)
        await output.write(output.isTerminal && writesRows ? shown(chunk.toString()) : chunk);
    }
    if (output.isTerminal && !writesRows && converter.options.framing !== "lines") await output.write("\n");
    await output.commit?.();
    if (input && run) reportSummary(run);
  };
}
