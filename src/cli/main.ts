#!/usr/bin/env node
/** The command. Each subcommand loads only what it needs, so that converting does not wait for the server's modules. */

import { COMMANDS } from "./commands.js";

async function main([first = "", ...rest]: string[]): Promise<void> {
  // Some dependencies are ES modules, which older versions cannot require.
  if (!process.features.require_module) {
    console.error(
      `protoshift: This is Node ${process.versions.node}. It needs Node 20 from 20.19 on, or 22.12 or later.`,
    );
    process.exit(1);
  }
  const conversion = COMMANDS.find((name) => name === first);
  if (conversion) {
    const status = await (await import("./convert/run.js")).runCommand(conversion, rest);
    // An input that is still open, or an idle thread, must not keep the process.
    process.stderr.write("", () => process.exit(status));
  } else if (first === "help") {
    if (rest[0] === "serve") return main(["--help"]);
    process.stdout.write((await import("./convert/help.js")).helpOn(rest[0]));
  } else if (first === "completion") {
    const script = (await import("./completion.js")).COMPLETIONS.get(rest[0]);
    if (script === undefined) console.error("protoshift: completion takes bash, zsh or fish.");
    else process.stdout.write(script);
    process.exitCode = script === undefined ? 2 : 0;
  } else if (first === "serve" || first === "" || first.startsWith("-")) {
    await (await import("./serve/run.js")).runService(
      first === "serve" || first === "" ? rest : [first, ...rest],
    );
  } else {
    console.error(
      `protoshift: There is no command ${JSON.stringify(first)}. The commands are ${COMMANDS.join(", ")}, serve, help and completion.`,
    );
    process.exitCode = 2;
  }
}

main(process.argv.slice(2)).catch((error) => {
  console.error(`protoshift: ${error instanceof Error ? error.message : error}\nSee protoshift --help.`);
  process.exit(1);
});
