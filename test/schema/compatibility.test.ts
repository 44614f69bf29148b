/** Each pair of versions is judged by us and by `buf breaking`. */
import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { programPath } from "../support/buf.js";
import { folderWith } from "../support/files.js";
import { startService } from "../support/service.js";

type Pair = [last: string, next: string];

const inMessage = (last: string, next: string): Pair => [`message M { ${last} }`, `message M { ${next} }`];
const inEnum = (last: string, next: string): Pair => [
  `enum E { A = 0; ${last} }`,
  `enum E { A = 0; ${next} }`,
];

const TYPES =
  "int32 uint32 int64 uint64 bool sint32 sint64 fixed32 sfixed32 fixed64 sfixed64 float double string bytes M E".split(
    " ",
  );
const typed = (types: string[]) =>
  `enum E { A = 0; } message M { ${types.map((type, index) => `optional ${type} f${index} = ${index + 1};`).join("\n")} }`;

const AGREED: Pair[] = [
  inMessage("optional int32 a = 1;", "optional int32 a = 1; optional int32 b = 2;"),
  inMessage("optional int32 a = 1;", ""),
  inMessage("optional int32 a = 1;", "reserved 1;"),
  inMessage("optional int32 a = 1;", 'reserved 1; reserved "a";'),
  inMessage("optional int32 a = 1;", "optional int32 a = 2;"),
  inMessage("optional int32 a = 1;", "optional int32 b = 1;"),
  inMessage("optional int32 a = 1;", 'optional int32 a = 1 [json_name = "x"];'),
  inMessage("optional int32 a = 1;", "repeated int32 a = 1;"),
  inMessage("repeated int32 a = 1;", "repeated int32 a = 1 [packed = true];"),
  inMessage("optional int32 a = 1;", "required int32 a = 1;"),
  inMessage("required int32 a = 1;", "optional int32 a = 1;"),
  inMessage("required int32 a = 1;", 'reserved 1; reserved "a";'),
  inMessage("", "required int32 a = 1;"),
  inMessage("optional int32 a = 1;", "oneof o { int32 a = 1; }"),
  inMessage("oneof o { int32 a = 1; }", "oneof p { int32 a = 1; }"),
  inMessage("oneof o { int32 a = 1; }", "oneof o { int32 a = 1; int32 b = 2; }"),
  inMessage("optional int32 a = 1 [default = 1];", "optional int32 a = 1 [default = 2];"),
  inMessage("optional int32 a = 1 [default = 1];", "optional uint32 a = 1 [default = 1];"),
  inMessage("optional int32 a = 1;", "optional int32 a = 1 [default = 0];"),
  inMessage("reserved 1 to 5;", "reserved 1, 2 to 6;"),
  inMessage("reserved 1 to 5;", "reserved 1 to 4;"),
  inMessage('reserved "a";', ""),
  inMessage("map<int32, string> a = 1;", "map<int64, string> a = 1;"),
  inMessage("map<int32, string> a = 1;", "map<string, string> a = 1;"),
  inMessage("map<int32, M> a = 1;", "map<int32, string> a = 1;"),
  inMessage("map<int32, string> a = 1;", "repeated string a = 1;"),
  inMessage("optional group G = 1 {}", "message G {} optional G g = 1;"),
  inMessage("message N {} optional N a = 1;", "message O {} optional O a = 1;"),
  inMessage("message N {} optional N a = 1;", 'reserved 1; reserved "a";'),
  inMessage("message N { optional int32 a = 1; }", "message N { optional string a = 1; }"),
  inMessage(
    "extensions 9; extend M { optional int32 x = 9; }",
    "extensions 9; extend M { optional string x = 9; }",
  ),
  [
    "enum E { A = 0; } message M { optional E e = 1; }",
    "message M { enum E { A = 0; B = 1; } optional E e = 1; }",
  ],
  inEnum("", "B = 1;"),
  inEnum("B = 1;", ""),
  inEnum("B = 1;", "reserved 1;"),
  inEnum("B = 1;", 'reserved 1; reserved "B";'),
  inEnum("B = 1;", "C = 1;"),
  inEnum("B = 1;", "option allow_alias = true; B = 1; C = 1;"),
  inEnum("reserved 1 to max;", "reserved 1 to 9;"),
];

/** The manual lists these, with the reasons. Each has our verdict under `wire`. */
const DIFFERENT: [...Pair, breaks: boolean][] = [
  ["message M {} message N {}", "message M {}", true],
  [...inMessage("map<int32, string> a = 1;", "map<int32, string> b = 1;"), false],
  [
    "message M {} message N {} service S { rpc R(M) returns (M); }",
    "message M {} message N {} service S { rpc R(N) returns (M); }",
    false,
  ],
];

const EVERY_TYPE_CHANGE: Pair = [
  typed(TYPES.flatMap((type) => TYPES.map(() => type))),
  typed(TYPES.flatMap(() => TYPES)),
];

const pairs = [...AGREED, ...DIFFERENT, EVERY_TYPE_CHANGE];
const sourceOf = (index: number, side: 0 | 1) =>
  `syntax = "proto2"; package p${index}; ${pairs[index][side]}`;
const service = await startService();

test.each([
  ["wire", "WIRE"],
  ["json", "WIRE_JSON"],
])("%s agrees with buf's %s", async (compatibility, category) => {
  const [last, next] = ([0, 1] as const).map((side) =>
    folderWith({
      "buf.yaml": `version: v2\nbreaking:\n  use: [${category}]\n`,
      ...Object.fromEntries(pairs.map((_, index) => [`${index}.proto`, sourceOf(index, side)])),
    }),
  );
  const { stdout } = spawnSync(programPath("buf"), ["breaking", "--against", last, "--error-format=json"], {
    cwd: next,
    encoding: "utf8",
  });
  const theirs: { path: string; start_line: number }[] = stdout
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  const changesIn = async (index: number): Promise<{ field: string }[]> => {
    const against = await service.upload(sourceOf(index, 0));
    const { status, json } = await service.post(
      "/schemas/check",
      { against, compatibility },
      sourceOf(index, 1),
    );
    expect([200, 409]).toContain(status);
    return json.changes ?? [];
  };
  const linesIn = (index: number) =>
    theirs.filter(({ path }) => path === `${index}.proto`).map((one) => one.start_line);

  for (const [index, pair] of AGREED.entries())
    expect.soft((await changesIn(index)).length > 0, pair.join(" -> ")).toBe(linesIn(index).length > 0);
  for (const [offset, [, , breaks]] of compatibility === "wire" ? DIFFERENT.entries() : []) {
    const index = AGREED.length + offset;
    expect([(await changesIn(index)).length > 0, linesIn(index).length > 0]).toEqual([breaks, !breaks]);
  }
  const ours = (await changesIn(pairs.length - 1)).map(({ field }) => Number(field.split(".f")[1]) + 1);
  expect(new Set(ours)).toEqual(new Set(linesIn(pairs.length - 1)));
});
