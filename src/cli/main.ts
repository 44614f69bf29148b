#!/usr/bin/env node
/** The command. */
import cluster from "node:cluster";
import { parseArgs } from "node:util";
import { reasonOf } from "../common/errors.js";
import { VERSION } from "../common/package-info.js";
import { superviseWorkers } from "./cluster.js";
import { serve } from "./serve.js";
import { ALL_SETTINGS, flagOf, readSettings, shownDefaultOf } from "./settings.js";

function help(): string {
  const entries = ALL_SETTINGS.map((setting) => {
    const fallback = shownDefaultOf(setting);
    return `  --${flagOf(setting)}, ${setting.variable}\n      ${setting.about}${fallback && ` Default: ${fallback}.`}`;
  });
  return [
    "Usage: protoshift [flags]",
    "",
    "Serves conversions between Protobuf and JSON over HTTP.",
    "Each setting is a flag or an environment variable; the flag wins.",
    "",
    ...entries,
    "  --help, -h",
    "  --version, -v",
  ].join("\n");
}

async function main(): Promise<void> {
  const { values } = parseArgs({
    options: {
      ...Object.fromEntries(ALL_SETTINGS.map((setting) => [flagOf(setting), { type: "string" } as const])),
      help: { type: "boolean", short: "h" },
      version: { type: "boolean", short: "v" },
    },
  });
  if (values.help || values.version) {
    console.log(values.help ? help() : VERSION);
    return;
  }
  const settings = readSettings(process.env, values);
  if (settings.workers > 1 && cluster.isPrimary) superviseWorkers(settings);
  else await serve(settings);
}

main().catch((error) => {
  console.error(`protoshift: ${reasonOf(error)}\nSee protoshift --help.`);
  process.exit(1);
});
