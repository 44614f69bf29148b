/** protoshift decode, encode, inspect and describe. */

import { referenceIn } from "../../catalog/reference.js";
import { baseOf, checkAddress, noRegistry } from "../../catalog/sources/confluent/address.js";
import { ProtoshiftError, systemCodeOf } from "../../common/errors.js";
import { indentJson } from "../../common/indent-json.js";
import { Conversion } from "../../convert/conversion.js";
import { describeResult, splitFormat } from "../../convert/describe.js";
import { DIRECTIONS, type Direction, INSPECT } from "../../convert/directions.js";
import { annotatesWithSchema, type Parameters, parseParameters } from "../../convert/parameters.js";
import { SharedSchema, schemalessTarget, type Target } from "../../pool/shared-schema.js";
import type { ConversionCommand } from "../main.js";
import { type Arguments, parseArguments, usage } from "./arguments.js";
import { help } from "./help.js";
import { openInput } from "./input.js";
import { type Output, openOutput } from "./output.js";
import { withProgress } from "./progress.js";
import { reportError, reportSummary, say } from "./report.js";
import { schemaAt } from "./schema-paths.js";
import { convertInput } from "./threads.js";

const enum Status {
  Done = 0,
  BadData = 1,
  BadUsage = 2,
}

/** Returns the exit status. */
export async function runConversion(command: ConversionCommand, args: string[]): Promise<number> {
  // Whatever fails before the input is read is the fault of how the command was called.
  let failure = Status.BadUsage;
  try {
    const given = parseArguments(args, process.env);
    const output = openOutput(given.wantsHelp ? undefined : given.output);
    if (given.wantsHelp) {
      await output.write(help());
    } else if (command === "describe") {
      await describe(given, output);
    } else {
      const convert = await prepare(DIRECTIONS[command], given, output);
      failure = Status.BadData;
      await convert();
    }
    output.commit();
    return Status.Done;
  } catch (error) {
    // The reader has all that it wanted, as `head` has after ten lines.
    if (systemCodeOf(error) === "EPIPE") return Status.Done;
    if (!(error instanceof ProtoshiftError)) throw error;
    reportError(error);
    return failure;
  }
}

async function targetAt(
  { schemaPaths, limits, registry }: Arguments,
  parameters: Parameters,
): Promise<Target> {
  checkAddress(parameters.address, registry && baseOf(registry.url));
  if (parameters.subject && schemaPaths.length > 0)
    throw usage("There is both a --schema and a subject. Give one.");
  if (schemaPaths.length === 0 && referenceIn(parameters, registry !== undefined)?.kind === "registry") {
    if (registry === undefined) throw noRegistry(parameters.subject);
    const { ConfluentRegistry } = await import("../../catalog/sources/confluent/registry.js");
    return new ConfluentRegistry(registry, limits).targetFor(parameters.subject, parameters);
  }
  const schema = await schemaAt(schemaPaths, parameters, limits);
  for (const warning of schema.warnings) say(`warning: ${warning}`);
  return SharedSchema.of(schema, limits).targetFor(parameters);
}

async function describe(given: Arguments, output: Output): Promise<void> {
  if (given.input !== undefined) throw usage("describe reads no input.");
  const { format, pairs } = splitFormat(given.pairs);
  const { isJson, text } = describeResult((await targetAt(given, parseParameters(pairs))).converter, format);
  await output.write(`${isJson && output.isTerminal ? indentJson(text) : text}\n`);
}

/** Checks all that can be checked without the input, and returns what converts it. */
async function prepare(direction: Direction, given: Arguments, output: Output): Promise<() => Promise<void>> {
  const parameters = parseParameters(given.pairs);
  const target =
    direction === INSPECT && !annotatesWithSchema(parameters)
      ? schemalessTarget(parameters, given.limits)
      : await targetAt(given, parameters);
  const { converter } = target;
  direction.check(converter);
  const writesJson = direction.reads === "protobuf";
  if (output.isTerminal && !writesJson && !converter.stack.isText) {
    throw usage(
      "The result is binary, which would garble the terminal.",
      "Use -o FILE, a pipe, or encoding=hex.",
    );
  }
  const input = openInput(given.input);
  const conversion = new Conversion(converter, writesJson || given.isNdjson);

  return async () => {
    const showsProgress = process.stderr.isTTY && !output.isTerminal;
    const chunks = showsProgress ? withProgress(input.chunks, input.size, conversion.summary) : input.chunks;
    for await (const chunk of convertInput(
      direction,
      target,
      conversion,
      chunks,
      input.size,
      given.threads,
    )) {
      if (chunk.length > 0)
        await output.write(output.isTerminal && writesJson ? indentJson(chunk.toString()) : chunk);
    }
    if (output.isTerminal && !writesJson && converter.options.framing !== "lines") await output.write("\n");
    reportSummary(conversion.summary);
  };
}
