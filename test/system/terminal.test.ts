/** The command on a terminal, which `script` provides. */

import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { MAIN, runCommand } from "../support/command.js";
import { folderWith } from "../support/files.js";
import { output } from "../support/tools.js";

const cwd = folderWith({
  "a.proto": "message A { optional int32 n = 1; }",
  "a.json": '{"n":1}',
  "a.hex": "0801",
});

function onTerminal(line: string) {
  const command = line.replace(/protoshift (\w+)/, `"${process.execPath}" "${MAIN}" $1 -s a.proto -m A`);
  const { status, stdout } = spawnSync("script", ["--quiet", "--return", "--command", command, "/dev/null"], {
    cwd,
    encoding: "utf8",
  });
  return { status, screen: stdout.replaceAll("\r\n", "\n") };
}

test("JSON is indented", () => {
  expect(onTerminal("protoshift decode --encoding hex a.hex")).toEqual({
    status: 0,
    screen: '{\n  "n": 1\n}\n',
  });
});

test("binary is not printed, but its text is", () => {
  expect(onTerminal("protoshift encode a.json")).toEqual({
    status: 2,
    screen: expect.stringContaining("--encoding hex"),
  });
  expect(onTerminal("protoshift encode --encoding hex a.json")).toEqual({ status: 0, screen: "0801\n" });
});

test("a long input shows its progress", () => {
  const input = "for n in 1 2 3 4 5 6 7 8 9; do echo CAE=; sleep 0.6; done";
  expect(onTerminal(`${input} | protoshift decode --framing lines -o out.json`).screen).toMatch(
    /\d records, 0.0 MB/,
  );
});

test("inspect prints a line for each field, and what would read the payload", () => {
  expect(onTerminal("echo 0801 1205 0a03416461 | protoshift inspect --encoding hex").screen).toBe(
    '1: 1  (zigzag -1)\n2 {\n  1: "Ada"\n}\n',
  );
  expect(onTerminal("printf CgNBZGE= | protoshift inspect").screen).toContain("--encoding base64");
});

const TYPED = "protoshift decode --dialect sp";

// The zsh is an interactive one with no profile, which is typed into. ^A goes to the start of the line.
test.each([
  ["fish", `function protoshift; end; source completion; complete -C "${TYPED}"`, /^spark$/m],
  [
    "zsh",
    `zmodload zsh/zpty; zpty shell zsh -f -i
    zpty -w shell 'bindkey -e; source ./completion'; zpty -w shell $'${TYPED}\\t\\C-aprint -r got: '; zpty -w shell exit
    zpty -r shell`,
    /^got: protoshift decode --dialect spark\r$/m,
  ],
])("%s completes an option's value", async (shell, script, completed) => {
  const home = folderWith({ completion: (await runCommand(["completion", shell])).text });
  expect(output(shell, ["-c", script], { cwd: home, env: { HOME: home, TERM: "dumb" } })).toMatch(completed);
});
