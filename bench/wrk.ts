import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { folderWith } from "../test/support/files.js";
import { median } from "./measure.js";

export interface Load {
  origin: string;
  /** Taken in turn. */
  paths: string[];
  body: Uint8Array;
  /** Whether the requests are meant to be refused. */
  fails?: boolean;
}

const SCRIPT = `
local requests, last = {}, 0
function init()
  local body = io.open("body", "rb"):read("*a")
  for path in io.lines("paths") do
    requests[#requests + 1] = wrk.format("POST", path, { ["Content-Type"] = "application/octet-stream" }, body)
  end
end
function request()
  last = last % #requests + 1
  return requests[last]
end`;

const ROUNDS = 5;

async function runWrk({ origin, paths, body, fails = false }: Load, seconds: number): Promise<number> {
  const cwd = folderWith({ "load.lua": SCRIPT, body, paths: paths.join("\n") });
  const { stdout } = await promisify(execFile)(
    "wrk",
    ["-t1", "-c16", `-d${seconds}s`, "--timeout", "30s", "-s", join(cwd, "load.lua"), origin],
    { cwd },
  );
  // A slow server is still working off its queue, which would take a core from the next run.
  await (await fetch(origin)).arrayBuffer();
  if (stdout.includes("Socket errors") || stdout.includes("Non-2xx") !== fails)
    throw new Error(`${origin}${paths[0]} failed:\n${stdout}`);
  return Number(/Requests\/sec:\s*([\d.]+)/.exec(stdout)?.[1]);
}

/** The requests a second of each load: its median of several rounds, which take turns after one to warm up. */
export async function raceLoads(loads: Load[], seconds: number): Promise<number[]> {
  const rates = loads.map((): number[] => []);
  for (let round = 0; round <= ROUNDS; round++) {
    for (const [index, load] of loads.entries()) rates[index].push(await runWrk(load, Math.ceil(seconds)));
  }
  return rates.map((own) => median(own.slice(1)));
}
