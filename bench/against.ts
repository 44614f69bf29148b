/** This checkout's service beside that of earlier commits, for each second of the server's own CPU time. It needs wrk. */

import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { clientOf } from "../test/support/client.js";
import { MAIN, startCommand } from "../test/support/command.js";
import { ROOT } from "../test/support/files.js";
import { FRAMERS } from "../test/support/layers.js";
import { CACHE } from "../test/support/tools.js";
import { type Case, envelopeOf, largeCases, many, smallCase } from "./cases.js";
import { table, times } from "./measure.js";
import { raceLoads } from "./wrk.js";

/** The command of a commit, which is built once and then kept. */
function build(commit: string): string {
  const git = (...args: string[]): Buffer => execFileSync("git", args, { cwd: ROOT, maxBuffer: 1 << 28 });
  const hash = `${git("rev-parse", "--verify", "--end-of-options", `${commit}^{commit}`)}`.trim();
  // Not under node_modules, where a build would take its own sources for a dependency's.
  const cwd = join(CACHE, "against", hash);
  if (!existsSync(join(cwd, ".built"))) {
    rmSync(cwd, { recursive: true, force: true });
    mkdirSync(cwd, { recursive: true });
    execFileSync("tar", ["-x"], { cwd, input: git("archive", hash) });
    execFileSync("npm", ["ci", "--silent"], { cwd, stdio: ["ignore", "ignore", "inherit"] });
    writeFileSync(join(cwd, ".built"), "");
  }
  return join(cwd, "dist/main.js");
}

export async function benchAgainst(commits: string[], cases: Case[], seconds: number): Promise<void> {
  const servers = await Promise.all([MAIN, ...commits.map(build)].map((main) => startCommand({}, [], main)));
  const print = table(
    "Requests for each second of the server's CPU time, and how many times that of each commit it is.",
    ["request", "  bytes", "requests", "user µs", ...commits],
    52,
  );
  async function compare(name: string, path: string, body: Buffer, headers = {}): Promise<void> {
    const loads = servers.map((server) => ({ server, paths: [path], body, headers }));
    const [ours, ...theirs] = await raceLoads(loads, seconds);
    print(
      name,
      body.length,
      Math.round(ours.rate),
      ours.userMicroseconds.toFixed(1),
      ...theirs.map(({ rate }) => times(ours.rate / rate, 2)),
    );
  }
  async function compareBothWays({ name, set, message, payload }: Case, options = ""): Promise<string> {
    const [schema] = await Promise.all(servers.map(({ url }) => clientOf(url).upload(set)));
    const query = `?schema=${schema}&message=${message}${options}`;
    const json = (await clientOf(servers[0].url).post(`/decode${query}`, {}, payload)).bytes;
    await compare(`decode ${name}`, `/decode${query}`, payload);
    await compare(`encode ${name}`, `/encode${query}`, json);
    return query;
  }

  const small = smallCase(cases);
  const query = await compareBothWays({ ...small, name: "one message" });
  await compare("decode it with an inline schema", "/decode", envelopeOf(small));
  await compare("decode it out of Content-Encoding: gzip", `/decode${query}`, gzipSync(small.payload), {
    "Content-Encoding": "gzip",
  });
  const payload = FRAMERS.delimited(many(20, () => small.payload));
  await compareBothWays({ ...small, name: "20 delimited records", payload }, "&framing=delimited");
  for (const large of largeCases(cases)) await compareBothWays(large);
}
