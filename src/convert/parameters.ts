/** Everything that says what to convert: the message, its schema and the options, under any of their names. */
import { ProtoshiftError, quote } from "../common/errors.js";
import { looseName } from "../common/suggest.js";
import type { Part } from "../schema/load/upload.js";
import { type Pair, parseOptions } from "./options.js";
import { type ConverterRequest, converterRequest } from "./schema-converters.js";

/** The names of the parameters that are no options, each followed by its aliases. */
export const PARAMETER_NAMES = {
  message: [
    "message",
    "messageName",
    "protobuf.class_name",
    "protobuf.message-class-name",
    "pb.message-class-name",
  ],
  schema: ["schema", "descFilePath", "protobuf.jar_path"],
  descriptor: ["descriptor"],
};

type ParameterName = keyof typeof PARAMETER_NAMES;

const ALL_NAMES = Object.values(PARAMETER_NAMES).flat();

const BY_ALIAS = new Map(
  Object.entries(PARAMETER_NAMES).flatMap(([name, aliases]) =>
    aliases.map((alias) => [looseName(alias), name as ParameterName]),
  ),
);

export function parameterNamed(key: string): ParameterName | undefined {
  return BY_ALIAS.get(looseName(key));
}

export interface Parameters extends ConverterRequest {
  schema: string | undefined;
  descriptors: Part[];
}

/** An empty `message`, `schema` or `descriptor` counts as none. */
export function parseParameters(pairs: readonly Pair[], inlineParts: Part[] = []): Parameters {
  const named = new Map<ParameterName, string>();
  const optionPairs: Pair[] = [];
  const descriptors = inlineParts.filter(({ bytes }) => bytes.length > 0);
  for (const [key, value] of pairs) {
    const name = parameterNamed(key);
    const text = value.trim();
    if (name === undefined) optionPairs.push([key, value]);
    else if (text === "") continue;
    // In a URL that was not escaped, the plus signs of base64 have turned into spaces.
    else if (name === "descriptor") {
      descriptors.push({ bytes: Buffer.from(/[;{]/.test(value) ? value : value.replaceAll(" ", "+")) });
    } else if ((named.get(name) ?? text) === text) {
      named.set(name, text);
    } else {
      throw new ProtoshiftError(
        "INVALID_REQUEST",
        `The ${name} is given twice: as ${quote(named.get(name) as string)} and as ${quote(text)}.`,
      );
    }
  }
  if (named.has("schema") && descriptors.length > 0) {
    throw new ProtoshiftError("INVALID_REQUEST", "The request has both a schema and a descriptor. Give one.");
  }
  const request = converterRequest(named.get("message"), parseOptions(optionPairs, ALL_NAMES));
  return { ...request, schema: named.get("schema"), descriptors };
}
