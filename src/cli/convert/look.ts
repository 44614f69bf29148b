import { indentJson } from "../../common/indent-json.js";
import { parseParameters } from "../../options/parameters.js";
import { contentsOf } from "../../schema/contents.js";
import { type Description, describeResult, splitFormat } from "../../target/describe.js";
import { type Arguments, usage } from "./arguments.js";
import { openOutput } from "./output.js";
import { sayWarnings } from "./report.js";
import { candidatesFor, converterAt, surveyOf } from "./schemas.js";

export const LOOKS = { describe, identify, messages };

export async function printDescription(
  { output: path }: Arguments,
  { isJson, text }: Description,
): Promise<void> {
  const output = openOutput(path);
  await output.write(`${isJson && output.isTerminal ? indentJson(text) : text}\n`);
  await output.commit?.();
}

async function describe(given: Arguments): Promise<Description> {
  if (given.inputs.length > 0) throw usage("describe reads no input.");
  const { format, pairs } = splitFormat(given.pairs);
  return describeResult(await converterAt(given, parseParameters(pairs)), format);
}

async function identify(given: Arguments): Promise<Description> {
  if (given.inputs.length > 1) throw usage("identify reads one input.");
  const parameters = parseParameters(given.pairs);
  const schema = await surveyOf(given, parameters);
  sayWarnings(schema.linked.warnings);
  const candidates = await candidatesFor(schema, given.inputs[0], parameters);
  return { isJson: true, text: JSON.stringify({ candidates }) };
}

async function messages(given: Arguments): Promise<Description> {
  if (given.inputs.length > 0) throw usage("messages reads no input.", "Give the schema with --schema.");
  const contents = contentsOf((await surveyOf(given, parseParameters(given.pairs))).linked);
  sayWarnings(contents.warnings);
  const names = new Set(contents.messages.map(({ name }) => name));
  const methods = contents.methods.flatMap(({ name, request, response }) => [
    `${name}:request  ${request}`,
    `${name}:response  ${response}`,
  ]);
  return { isJson: false, text: [...names, ...methods].join("\n") };
}
