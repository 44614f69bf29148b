/** The command line of a conversion. */

import {
  ACCESS_SETTINGS,
  type RegistryAccess,
  variableOfAccess,
} from "../../catalog/sources/confluent/address.js";
import { ProtoshiftError, quote } from "../../common/errors.js";
import {
  LIMITS,
  type LimitName,
  type Limits,
  limitsWith,
  maximumOf,
  parseQuantity,
  variableOfLimit,
  wordsOfLimit,
} from "../../common/limits.js";
import { namesOf } from "../../common/option.js";
import { looseName } from "../../common/suggest.js";
import { ALL_OPTIONS } from "../../options/option-table.js";
import { parameterNamed } from "../../options/parameters.js";
import type { Pair } from "../../options/parse-options.js";

export interface Arguments {
  schemaPaths: string[];
  /** The message and the options, as the service would be given them. */
  pairs: Pair[];
  limits: Limits;
  registry: RegistryAccess | undefined;
  threads: number | undefined;
  /** Files or folders. With none, it is standard input. */
  inputs: string[];
  output: string | undefined;
  /** Each line that encode reads is a record. */
  isNdjson: boolean;
  wantsHelp: boolean;
}

const SHORT_FLAGS = new Map(
  Object.entries({ "-s": "--schema", "-m": "--message", "-o": "--output", "-h": "--help" }),
);

/** Other tools' flags, and what to write in their place. */
const FOREIGN_FLAGS = new Map(
  Object.entries({
    "--type": "--message NAME",
    "--proto": "--schema FILE",
    "--protoset": "--schema FILE",
    "--descriptor_set_in": "--schema FILE",
    "-I": "--schema FOLDER, or --schema FILE, whose imports are found by themselves",
    "--proto_path": "--schema FOLDER",
    "--import-path": "--schema FOLDER",
    "--base64": "--encoding base64",
    "--hex": "--encoding hex",
    "--delimited": "--framing delimited",
    "--pretty": "a terminal, on which JSON is indented, or a pipe to jq",
  }),
);

/** The flags that need no value. */
const SWITCHES = new Set([
  "help",
  "ndjson",
  ...ALL_OPTIONS.filter(({ schema }) => schema.type === "boolean").map(({ key }) => looseName(key)),
]);

export function flagOfLimit(name: LimitName): string {
  return `--${wordsOfLimit(name).join("-")}`;
}

/** Flags ignore case and punctuation, as the service's keys do. Node's own parser cannot do that. */
export function parseArguments(args: string[], environment: NodeJS.ProcessEnv): Arguments {
  const { flags, positionals } = splitArguments(args);
  const take = (isWanted: (key: string) => boolean): string[] => {
    const taken = flags.filter(([key]) => isWanted(key));
    for (const flag of taken) flags.splice(flags.indexOf(flag), 1);
    return taken.map(([, value]) => value);
  };
  const last = (name: string): string | undefined => take((key) => looseName(key) === looseName(name)).pop();
  // A stream is not held, so its length needs no limit. Nor does a job's time, since nobody else is waiting.
  const limits: Partial<Record<LimitName, number>> = {
    bodyBytes: maximumOf("bodyBytes"),
    jobSeconds: maximumOf("jobSeconds"),
  };
  for (const name of namesOf(LIMITS)) {
    const given = last(flagOfLimit(name)) ?? environment[variableOfLimit(name)];
    if (given) limits[name] = parseQuantity(given.trim());
  }
  const access: Partial<RegistryAccess> = Object.fromEntries(
    namesOf(ACCESS_SETTINGS).map((name) => [
      name,
      last(`confluent-${name}`) ?? environment[variableOfAccess(name)],
    ]),
  );
  const threads = last("threads") ?? environment.PROTOSHIFT_THREADS;
  if (threads && !/^[1-9]\d?\d?$/.test(threads))
    throw usage(`--threads takes a number from 1, not ${quote(threads)}.`);
  const unlessDash = (path: string | undefined): string | undefined => (path === "-" ? undefined : path);
  return {
    schemaPaths: take((key) => parameterNamed(key) === "schema" || parameterNamed(key) === "descriptor"),
    limits: limitsWith(limits),
    registry: access.url ? { ...access, url: access.url } : undefined,
    threads: threads ? Number(threads) : undefined,
    inputs: positionals.join() === "-" ? [] : positionals,
    output: unlessDash(last("output")),
    isNdjson: last("ndjson") === "true",
    wantsHelp: last("help") === "true",
    pairs: flags,
  };
}

function splitArguments(args: string[]): { flags: Pair[]; positionals: string[] } {
  const flags: Pair[] = [];
  const positionals: string[] = [];
  for (let index = 0; index < args.length; index++) {
    const argument = SHORT_FLAGS.get(args[index]) ?? args[index];
    if (argument === "--") return { flags, positionals: [...positionals, ...args.slice(index + 1)] };
    const flag = argument.startsWith("-I") ? "-I" : argument.split("=")[0];
    if (FOREIGN_FLAGS.has(flag))
      throw new ProtoshiftError("INVALID_OPTION", `There is no flag ${flag}.`, {
        hint: `Use ${FOREIGN_FLAGS.get(flag)}.`,
      });
    const [, key, attached] = /^--([^=]+)(?:=(.*))?$/s.exec(argument) ?? [];
    const next = args[index + 1];
    if (key === undefined) {
      if (/^-./.test(argument)) throw usage(`There is no flag ${quote(argument)}.`);
      positionals.push(argument);
    } else if (attached !== undefined) {
      flags.push([key, attached]);
    } else if (SWITCHES.has(looseName(key)) && !/^(true|false)$/i.test(next)) {
      flags.push([key, "true"]);
    } else if (next === undefined || next.startsWith("--")) {
      throw usage(`${argument} needs a value.`);
    } else {
      flags.push([key, args[++index]]);
    }
  }
  return { flags, positionals };
}

export function usage(detail: string, hint?: string): ProtoshiftError {
  return new ProtoshiftError("INVALID_REQUEST", detail, { hint });
}
