/**
 * Breaks the source in small seeded ways, one at a time, and prints which changes the tests fail to notice.
 *
 *     npm run mutate -- --count 60 --source src/codec test/codec test/convert
 *
 * It works in a copy. The tests are those named, or all of `npm test`. `--only 1a2b3c` tries a mutation again.
 */
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { cpSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { parseArgs } from "node:util";
import { cleanUp } from "./support/cleanup.js";
import { startProcess } from "./support/command.js";
import { folderWith, ROOT } from "./support/files.js";

const CHANGES: [from: RegExp, to: string][] = [
  [/ === /g, " !== "],
  [/ !== /g, " === "],
  [/ < /g, " <= "],
  [/ <= /g, " < "],
  [/ > /g, " >= "],
  [/ >= /g, " > "],
  [/ && /g, " || "],
  [/ \|\| /g, " && "],
  [/ [+-] 1\b/g, ""],
  [/\bif \(/g, "if (false && "],
  [/(?<=return |= )true;/g, "false;"],
  [/(?<=return |= )false;/g, "true;"],
  // A statement of one line that calls or assigns is left out.
  [/(?<=^ +)[\w.]+(\(.*\)| [+|&?]*= .*|\+\+);$/g, ";"],
];

/** A mutation that makes a loop endless has been noticed after this many times the tests' usual time. */
const PATIENCE = 3;

const { values, positionals: tests } = parseArgs({
  allowPositionals: true,
  options: {
    count: { type: "string", default: "100" },
    seed: { type: "string", default: "1" },
    source: { type: "string", default: "src/(codec|convert|server/resources)/" },
    only: { type: "string" },
  },
});

const copy = folderWith();
cpSync(ROOT, copy, { recursive: true, filter: (path) => !["node_modules", ".git"].includes(basename(path)) });
symlinkSync(join(ROOT, "node_modules"), join(copy, "node_modules"));
// A mutation is for the tests to notice, and not for the type checker.
const manifest = join(copy, "package.json");
writeFileSync(manifest, readFileSync(manifest, "utf8").replace(" && tsc --project tsconfig.types.json", ""));

/** A mutation's id depends on its own line alone, so edits elsewhere leave the choice as it was. */
function mutationsIn(file: string) {
  const lines = readFileSync(join(copy, file), "utf8").split("\n");
  return lines.flatMap((line, index) =>
    /^\s*(\/\/|\/?\*|import )/.test(line)
      ? []
      : CHANGES.flatMap(([from, to]) =>
          [...line.matchAll(from)].map((match) => {
            const changed = line.slice(0, match.index) + to + line.slice(match.index + match[0].length);
            const id = createHash("sha256").update([values.seed, file, line, changed].join()).digest("hex");
            return { id: id.slice(0, 6), file, lines, index, changed };
          }),
        ),
  );
}

/** A run that is stopped is stopped as a group, since a worker in an endless loop would outlive vitest. */
async function passes(milliseconds = 3_600_000) {
  const args = [
    "node_modules/vitest/vitest.mjs",
    "run",
    "--project=node",
    "--bail=1",
    "--no-cache",
    ...tests,
  ];
  const { child, exited } = startProcess(process.execPath, args, { cwd: copy });
  const timer = setTimeout(() => process.kill(-(child.pid as number), "SIGKILL"), milliseconds);
  const status = await exited;
  clearTimeout(timer);
  // A run that bails out does not stop the services that its tests have started from the copy.
  spawnSync("pkill", ["-f", join(copy, "dist/main.js")]);
  return status === 0;
}

const chosen = readdirSync(join(copy, "src"), { recursive: true, encoding: "utf8" })
  .map((path) => `src/${path}`)
  .filter((file) => file.endsWith(".ts") && new RegExp(values.source).test(file))
  .flatMap(mutationsIn)
  .filter(({ id }) => values.only?.includes(id) ?? true)
  .sort((one, other) => one.id.localeCompare(other.id))
  .slice(0, Number(values.count));

try {
  const start = performance.now();
  if (!(await passes())) throw new Error("The tests fail without any mutation.");
  const timeout = Math.ceil(PATIENCE * (performance.now() - start));
  let survivors = 0;
  for (const { id, file, lines, index, changed } of chosen) {
    writeFileSync(join(copy, file), lines.with(index, changed).join("\n"));
    const survives = await passes(timeout);
    writeFileSync(join(copy, file), lines.join("\n"));
    console.log(`${survives ? "SURVIVED" : "noticed "} ${id} ${file}:${index + 1}`);
    if (survives) console.log(`  - ${lines[index].trim()}\n  + ${changed.trim()}`);
    survivors += Number(survives);
  }
  console.log(`The tests noticed ${chosen.length - survivors} of ${chosen.length}.`);
} finally {
  await cleanUp();
}
