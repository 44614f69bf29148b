/** A schema folder of 5,000 files: the first look-up by name, and what cached requests wait for afterwards. */
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { clientOf } from "../test/support/client.js";
import { startCommand } from "../test/support/command.js";
import { folderWith } from "../test/support/files.js";
import { library } from "./built.js";
import { many } from "./cases.js";
import { table, times } from "./measure.js";

const FILES = 5000;

function sourceOf(index: number): string {
  const fields = many(10, (number) => `string field_${number} = ${number + 1};`).join("\n");
  const parent = index >> 3;
  const link =
    index > 0 ? [`import "p${parent % 50}/f${parent}.proto";`, `p.M${parent} parent = 20;`] : ["", ""];
  return `syntax = "proto3"; package p; ${link[0]} message M${index} { ${fields} ${link[1]} }`;
}

async function millisecondsOf(act: () => unknown): Promise<number> {
  const start = performance.now();
  await act();
  return performance.now() - start;
}

export async function benchFolder(): Promise<void> {
  const folder = folderWith(
    Object.fromEntries(many(FILES, (index) => [`p${index % 50}/f${index}.proto`, sourceOf(index)])),
  );
  const client = clientOf((await startCommand({ PROTOSHIFT_SCHEMA_DIR: folder })).url);
  const decode = async (message: string): Promise<void> => {
    const { status, text } = await client.post("/decode", { message }, "");
    if (status !== 200) throw new Error(text);
  };
  const compileAll = await millisecondsOf(() => {
    const names = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((name) =>
      name.endsWith(".proto"),
    );
    return library.loadSchema(names.map((name) => ({ name, bytes: readFileSync(join(folder, name)) })));
  });
  const print = table(`A folder of ${FILES} files, beside reading and compiling all of them once.`, [
    "request",
    "   ms",
    "ratio",
  ]);
  const show = (name: string, milliseconds: number): void =>
    print(name, Math.round(milliseconds), times(milliseconds / compileAll, 2));
  show("reading and compiling all", compileAll);
  show("the first look-up by name", await millisecondsOf(() => decode("M4999")));
  show("the next, of another name", await millisecondsOf(() => decode("M4000")));
  let slowest = 0;
  for (const end = performance.now() + 6000; performance.now() < end; )
    slowest = Math.max(slowest, await millisecondsOf(() => decode("M4999")));
  show("the slowest cached request in 6 s", slowest);
  writeFileSync(join(folder, "new.proto"), "message New {}");
  show("a look-up of a new file", await millisecondsOf(() => decode("New")));
}
