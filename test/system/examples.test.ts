/** Runs the examples in the README and the manual, and expects the output that their comments show. */
import { execFileSync } from "node:child_process";
import { readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { startCommand } from "../support/command.js";
import { folderWith, ROOT } from "../support/files.js";

const { host } = new URL((await startCommand()).url);

test.each([
  ["README.md", "sh", "#", ["bash", "-euo", "pipefail", "-c"]],
  ["docs/api.md", "python", "#", ["python3", "-c"]],
  ["docs/api.md", "js", "//", [process.execPath, "--input-type=module", "-e"]],
])("%s in %s", (page, language, comment, [command, ...flags]) => {
  const blocks = [
    ...readFileSync(join(ROOT, page), "utf8").matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, "gms")),
  ];
  const code = blocks
    .map(([, block]) => block)
    .filter((block) => block.includes("localhost:8080"))
    .join("");
  const shown = code
    .split("\n")
    .filter((line) => line.startsWith(`${comment} `))
    .map((line) => line.slice(comment.length + 1));
  expect(shown.length).toBeGreaterThan(0);

  const cwd = folderWith();
  symlinkSync(join(ROOT, "examples"), join(cwd, "examples"));
  expect(
    execFileSync(command, [...flags, code.replaceAll("localhost:8080", host)], {
      cwd,
      encoding: "utf8",
    }).trim(),
  ).toBe(shown.join(""));
});
