import cluster from "node:cluster";
import { stat } from "node:fs/promises";
import { parseArgs } from "node:util";
import { VERSION } from "../../common/assets.js";
import { ALL_SETTINGS, flagOf, readSettings, shownDefaultOf } from "./settings.js";

function help(): string {
  const entries = ALL_SETTINGS.map((setting) => {
    const fallback = shownDefaultOf(setting);
    return `  --${flagOf(setting)}, ${setting.variable}\n      ${setting.about}${fallback && ` Default: ${fallback}.`}`;
  });
  return [
    "Converts between Protobuf and JSON. For converting files and pipes, see protoshift help.",
    "",
    "  protoshift --port 8080 --schema-dir protos/",
    "  protoshift decode -s shop.proto -m Order order.bin",
    "",
    "Usage: protoshift [serve] [SETTING]...",
    "",
    "Without a command it serves HTTP. Each setting is a flag or an environment variable; the flag wins.",
    "",
    ...entries,
    "  --help, -h",
    "  --version, -v",
  ].join("\n");
}

export async function runService(args: string[]): Promise<void> {
  const { values } = parseArgs({
    args,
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
  const { schemaDir, workers } = settings;
  if (schemaDir !== "" && !(await stat(schemaDir).catch(() => undefined))?.isDirectory()) {
    throw new Error(`PROTOSHIFT_SCHEMA_DIR (--schema-dir) must be a folder, which ${schemaDir} is not.`);
  }
  if (workers > 1 && cluster.isPrimary) (await import("./cluster.js")).superviseWorkers(settings);
  else await (await import("./serve.js")).serve(settings);
}
