/** Builds dist/ before any test, however vitest was started: the command, the pool's threads and the assets run from there. */
import { execFileSync } from "node:child_process";
import type { TestProject } from "vitest/node";
import { ROOT } from "./files.js";

const build = () => void execFileSync("npm", ["run", "build"], { cwd: ROOT, stdio: "pipe" });

export default function setup(project: TestProject) {
  build();
  project.onTestsRerun(build);
}
