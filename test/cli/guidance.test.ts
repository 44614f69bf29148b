/** What the command tells someone who does not know it yet. */
import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { runCommand } from "../support/command.js";
import { folderWith } from "../support/files.js";

const GOOD = '{"note":"é"}';
const cwd = folderWith({
  "shop.proto": 'syntax = "proto3"; message Order { int64 id = 1; string note = 2; }',
  "long.ndjson": `${`${GOOD}\n`.repeat(100_000)}\n {"note":"é", "id":"x"}\n`,
});
const run = (command: string, input: string | Buffer, ...args: string[]) =>
  runCommand([command, "-s", "shop.proto", ...args], input, cwd);

test("other tools' flags get our spelling, and hints name no route", async () => {
  expect((await run("decode", "", "--delimited")).errors).toContain("--framing delimited");
  expect((await run("decode", "", "-I", ".")).errors).toContain("--schema");
  expect((await run("decode", '{"id":1}', "-m", "Order")).errors).toContain("which protoshift encode takes");
});

test("help starts with examples, and bash completes keywords", async () => {
  expect((await runCommand(["help"])).text).toMatch(/^.*\n\n {2}protoshift decode/);
  const script = `${(await runCommand(["completion", "bash"])).text}; COMP_WORDS=(protoshift decode --dialect sp); COMP_CWORD=3; _protoshift; echo $COMPREPLY`;
  expect(execFileSync("bash", ["-c", script.replace("\n;", "\n")], { encoding: "utf8" })).toBe("spark\n");
});

test.each(["decode", "encode", "inspect", "identify", "describe", "messages"])(
  "%s has a short help that starts with examples",
  async (name) => {
    const { text } = await runCommand([name, "--help"]);
    expect(text).toMatch(new RegExp(`^.*\\n\\n {2}protoshift ${name} `));
    expect(text.split("\n").length).toBeLessThan(45);
    expect((await runCommand(["help", name])).text).toBe(text);
  },
);

test.each([
  ["one value", '{\n  "note": "é", "id": "x"\n}', [], "line 2, column 22"],
  ["UTF-16", Buffer.from('\ufeff{\r\n"note": "é", "id": "x"}', "utf16le"), [], "line 2, column 20"],
  ["a later line", `${GOOD}\n${GOOD}\n{"id": tru}\n`, ["--framing", "lines"], "line 3, column 8"],
  ["an element", `[\n  ${GOOD},\n  {\n    "id": []\n  }\n]`, ["--framing", "lines"], "line 4, column 11"],
  ["the array itself", `[\n  ${GOOD},\n  ]`, ["--framing", "lines"], "line 3, column 3"],
  ["a long file", "", ["--framing", "lines", "long.ndjson"], "line 100002, column 20"],
])("an error in JSON has its line and column: %s", async (_, json, flags, place) => {
  expect((await run("encode", json, ...flags)).errors).toContain(`${place}\n`);
});
