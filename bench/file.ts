/** The command on a large file of flat records: on one thread, on two, and beside ClickHouse if chdb is installed. */
import { spawnSync } from "node:child_process";
import { statSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { MAIN } from "../test/support/command.js";
import { folderWith } from "../test/support/files.js";
import { lengthPrefixed } from "../test/support/wire.js";
import { library } from "./built.js";
import { event, many } from "./cases.js";
import { median, table, times } from "./measure.js";

const ROUNDS = 3;
const FILE_BYTES = 400_000_000;

const SOURCE = `syntax = "proto3";
message Flat { int64 event_id = 1; string user_name = 2; string page_url = 3; bool is_mobile = 4; double price = 5; int32 x = 6; int32 y = 7; }`;

const COLUMNS =
  "event_id Int64, user_name String, page_url String, is_mobile Bool, price Float64, x Int32, y Int32";

function findChdb(): string | undefined {
  try {
    return createRequire(import.meta.url).resolve("chdb");
  } catch {
    return undefined;
  }
}

/** The seconds on the clock and on the processors, from the start of a Node process to its end. */
function timed(args: string[], cwd: string): [wall: number, cpu: number] {
  const script = 'TIMEFORMAT="%R %U %S"; time "$@" > /dev/null';
  const { status, stderr } = spawnSync("bash", ["-c", script, "-", process.execPath, ...args], {
    cwd,
    encoding: "utf8",
  });
  if (status !== 0) throw new Error(stderr);
  const [wall, user, system] = stderr.trim().split(/\s+/).slice(-3).map(Number);
  return [wall, user + system];
}

export async function benchFile(): Promise<void> {
  const { encode, decode } = (await library.loadSchema(SOURCE)).converter("Flat", { names: "proto" });
  const records = many(10_000, () => {
    const { eventId, userName, pageUrl, isMobile, price, position } = Object(event());
    return encode(JSON.stringify({ eventId, userName, pageUrl, isMobile, price, ...position }));
  });
  const [block, lines] = [
    lengthPrefixed(...records),
    Buffer.from(records.map((record) => `${decode(record)}\n`).join("")),
  ];
  const copies = Math.round(FILE_BYTES / block.length);
  const cwd = folderWith({
    "flat.proto": SOURCE,
    "flat.bin": Buffer.alloc(copies * block.length, block),
    "flat.json": Buffer.alloc(copies * lines.length, lines),
  });
  const chdb = findChdb();
  const print = table(
    `${copies * records.length} delimited records of 7 fields, each the median of ${ROUNDS} runs, start-up included.`,
    [
      "direction",
      "  MB",
      "s, one thread",
      "s, two threads",
      "speed-up",
      "CPU s, one thread",
      "ClickHouse's CPU s",
      "ratio",
    ],
    10,
  );
  for (const [direction, file, from, to] of [
    ["decode", "flat.bin", "Protobuf", "JSONEachRow"],
    ["encode", "flat.json", "JSONEachRow", "Protobuf"],
  ]) {
    const ours = (threads: number): string[] => [
      MAIN,
      direction,
      "-s",
      "flat.proto",
      "-m",
      "Flat",
      "--names=proto",
      "--framing=delimited",
      `--threads=${threads}`,
      file,
    ];
    const query = `SELECT * FROM file('${file}', '${from}', '${COLUMNS}') INTO OUTFILE '/dev/null' APPEND FORMAT ${to} SETTINGS format_schema = 'flat:Flat', max_threads = 1, input_format_parallel_parsing = 0, output_format_parallel_formatting = 0`;
    const runs = [
      ours(1),
      ours(2),
      ...(chdb ? [["-e", `require(${JSON.stringify(chdb)}).query(${JSON.stringify(query)})`]] : []),
    ];
    const rounds = many(ROUNDS, () => runs.map((args) => timed(args, cwd)));
    const [one, two, theirs] = runs.map((_, index) =>
      [0, 1].map((kind) => median(rounds.map((round) => round[index][kind]))),
    );
    print(
      direction,
      Math.round(statSync(join(cwd, file)).size / 1e6),
      ...[one[0], two[0]].map((seconds) => seconds.toFixed(2)),
      times(one[0] / two[0], 2),
      one[1].toFixed(2),
      theirs?.[1].toFixed(2) ?? "",
      theirs ? times(theirs[1] / one[1], 2) : "",
    );
  }
  if (!chdb) console.log("\nFor ClickHouse, run npm install --no-save chdb.");
}
