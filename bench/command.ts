/** How soon the command has converted one message, beside a script that only imports @bufbuild/protobuf. */
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { protoc } from "../test/support/buf.js";
import { MAIN } from "../test/support/command.js";
import { folderWith, ROOT } from "../test/support/files.js";
import { median, table, times } from "./measure.js";

const ROUNDS = 21;
const SOURCE = 'syntax = "proto3"; message A { int32 n = 1; }';

export function benchStart(): void {
  const folder = folderWith({ "a.proto": SOURCE, "a.binpb": protoc({ "a.proto": SOURCE }) });
  const runs: [string, string[]][] = [
    ["importing @bufbuild/protobuf", ["--input-type=module", "-e", 'import "@bufbuild/protobuf";']],
    ...["a.binpb", "a.proto"].map((name): [string, string[]] => [
      `decode with ${name}`,
      [MAIN, "decode", "-s", join(folder, name), "-m", "A"],
    ]),
  ];
  const samples = runs.map((): number[] => []);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [index, [, args]] of runs.entries()) {
      const start = performance.now();
      execFileSync(process.execPath, args, { cwd: ROOT, input: "" });
      samples[index].push(performance.now() - start);
    }
  }
  const print = table("From start to exit, the median.", ["process", "  ms", "ratio"]);
  for (const [index, [name]] of runs.entries()) {
    print(name, Math.round(median(samples[index])), times(median(samples[index]) / median(samples[0])));
  }
}
