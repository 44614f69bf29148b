import type { Option } from "../../common/option.js";
import { ALL_OPTIONS } from "../../options/option-table.js";
import { FORMATS } from "../../target/describe.js";
import { COMMANDS, type Command } from "../commands.js";

function entryOf({ key, schema, about }: Option<unknown>): string {
  const value =
    schema.type === "string" ? ` ${schema.enum?.join("|") ?? "TEXT"}` : schema.type === "integer" ? " N" : "";
  return `  --${key}${value}\n      ${about.replaceAll("`", "")}`;
}

/** What each flag that is no option does, under the name by which a subcommand lists it. */
const FLAGS = {
  schema: `--schema, -s PATH
      A file in any upload format, or a folder. A .proto file brings its imports. It can be repeated.
  --root PATH
      In an archive or a folder, compile only this file or folder and its imports. It can be repeated.`,
  message: `--message, -m NAME
      A full name, a unique end of one, a Java class, or /pkg.Service/Method:request.`,
  registry: `--confluent-url URL, and --confluent-user, -password, -token, -token-file or -headers
      A schema registry, also read from PROTOSHIFT_CONFLUENT_URL and so on. In place of --schema, give
      --header confluent, or --schema.registry.subject NAME and perhaps --schema.registry.version N.`,
  output: `--output, -o FILE
      Write here, and not to standard output. The file appears only on success.`,
  threads: `--threads N
      How many threads convert the records of a large file. The default is one for each core.`,
  ndjson: `--ndjson
      Each line is a record, even if it starts with a bracket.`,
  as: `--as ${FORMATS.join("|")}`,
};

interface Page {
  about: string;
  examples: string[];
  flags: (keyof typeof FLAGS)[];
  /** The keys of the options that are used most. */
  options: string[];
}

const LAYERS = ["framing", "encoding", "compression", "header"];

const PAGES: Record<Command, Page> = {
  decode: {
    about: "Protobuf to JSON, Arrow or Parquet. Many records come as NDJSON, each as soon as it is read.",
    examples: [
      "-s shop.proto -m Order order.bin",
      "-s shop.proto -m Order --framing delimited orders.bin -o orders.parquet",
      "-s protos/ -m /shop.Shop/Find:response --framing grpc < reply.bin",
    ],
    flags: ["schema", "message", "registry", "output", "threads"],
    options: [...LAYERS, "dialect", "mode", "columns"],
  },
  encode: {
    about: "JSON, Arrow or Parquet to Protobuf. Many records are an array or NDJSON.",
    examples: [
      "-s shop.proto -m Order order.json -o order.bin",
      "-s shop.proto -m Order --framing lines orders.ndjson",
    ],
    flags: ["schema", "message", "registry", "output", "threads", "ndjson"],
    options: [...LAYERS, "dialect", "lenient"],
  },
  inspect: {
    about: "Shows a payload that has no schema.",
    examples: ["unknown.bin", "--encoding base64 unknown.txt"],
    flags: ["output"],
    options: LAYERS,
  },
  identify: {
    about: "Finds which message a payload is, and its layers.",
    examples: ["-s shop.proto unknown.bin", "-s repository/ unknown.bin"],
    flags: ["schema", "output"],
    options: [],
  },
  messages: {
    about: "Lists a schema's messages and methods.",
    examples: ["-s shop.proto", "-s repository/ | grep Order"],
    flags: ["schema", "output"],
    options: [],
  },
  describe: {
    about: "Gives decode's result type, or an example.",
    examples: ["-s shop.proto -m Order --as spark-ddl", "-s shop.proto -m Order --as example"],
    flags: ["schema", "message", "as", "registry", "output"],
    options: ["dialect", "columns"],
  },
};

const OVERVIEW = `Converts between Protobuf and JSON, Arrow or Parquet.

${COMMANDS.map((name) => `  protoshift ${name} ${PAGES[name].examples[0]}`).join("\n")}

Usage: protoshift COMMAND [--FLAG VALUE]... [FILE]...

${COMMANDS.map((name) => `  ${name.padEnd(11)}${PAGES[name].about}`).join("\n")}
  serve      Serves HTTP, as protoshift does without a command.
  completion Prints a script for bash, zsh or fish.

It reads files, folders or standard input. The status is 1 for bad data, 2 for bad usage or a bad schema, and 3 if
the registry or the disk failed, so that the same call may succeed later.

For more, see protoshift help COMMAND, and protoshift help options.
`;

const OPTIONS = `Options ignore case and the characters . - and _. One that is true or false needs no value.

${ALL_OPTIONS.map(entryOf).join("\n")}
  --max-message-bytes SIZE, --max-depth N, and so on
      The limits that protoshift help serve lists.
`;

/** The page of a subcommand, or of `options`. Any other topic gets the overview. */
export function helpOn(topic: string | undefined): string {
  const command = COMMANDS.find((name) => name === topic);
  if (command === undefined) return topic === "options" ? OPTIONS : OVERVIEW;
  const { about, examples, flags, options } = PAGES[command];
  return [
    `${about}\n`,
    `${examples.map((example) => `  protoshift ${command} ${example}`).join("\n")}\n`,
    ...flags.map((name) => `  ${FLAGS[name]}`),
    ...ALL_OPTIONS.filter(({ key }) => options.includes(key)).map(entryOf),
    "\nprotoshift help options lists all the options.\n",
  ].join("\n");
}
