/** The package, installed outside the checkout as users install it. */
import { execFileSync } from "node:child_process";
import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { expect, test } from "vitest";
import { tarOf, zipOf } from "../support/archives.js";
import { clientOf } from "../support/client.js";
import { listeningAt, startProcess } from "../support/command.js";
import { folderWith, ROOT } from "../support/files.js";

const run = (cwd: string, command: string, ...args: string[]) =>
  execFileSync(command, args, { cwd, encoding: "utf8", stdio: "pipe" });

const packed = folderWith();
run(ROOT, "npm", "pack", "--pack-destination", packed);
const tarball = () => join(packed, readdirSync(packed)[0]);

/** A repository of the work tree as it is, committed or not. */
function repository() {
  const folder = folderWith();
  const names = run(ROOT, "git", "ls-files", "--cached", "--others", "--exclude-standard");
  for (const name of names.trim().split("\n")) {
    if (existsSync(join(ROOT, name))) cpSync(join(ROOT, name), join(folder, name));
  }
  run(folder, "git", "init");
  run(folder, "git", "add", ".");
  run(folder, "git", "-c", "user.name=test", "-c", "user.email=test@example.org", "commit", "-m", "test");
  return `git+file://${folder}`;
}

const LIBRARY_USE = `
import { loadSchema, ProtoshiftError } from "protoshift";
const schema = await loadSchema("message A { optional int32 n = 1; }");
const a = schema.converter("A", { dialect: "spark", enumsAsInts: true });
const bytes: Uint8Array = a.encode('{"n":1}');
const json: string = a.decode(bytes);
export function wrong(): string {
  // @ts-expect-error
  schema.converter("A", { dialect: "sparc" });
  // @ts-expect-error
  schema.converter("A", { dialect: "spark", colums: "n" });
  // @ts-expect-error
  return schema.converter("A", { mode: "DROPMALFORMED" }).decode(bytes);
}
try {
  a.encode('{"n":true}');
} catch (error) {
  if (error instanceof ProtoshiftError) console.log(json, bytes.join(), error.code, error.path);
}
`;

test.each([
  ["npm pack's tarball", tarball],
  ["a git URL", repository],
])("installed from %s, the service, the command and the library work", async (_, sourceOf) => {
  const cwd = folderWith({ "package.json": "{}" });
  run(cwd, "npm", "install", "--prefer-offline", sourceOf());
  const { url } = await listeningAt(
    startProcess("npx", ["--no", "--", "protoshift", "--port", "0"], { cwd }),
  );
  const client = clientOf(url);
  const { encode, decode } = await client.converterOf(
    (await client.get("/assets/examples/person.proto")).bytes,
    "Person",
  );
  const json = readFileSync(join(ROOT, "examples/person.json"), "utf8");
  expect((await decode((await encode(json)).bytes)).json).toEqual(JSON.parse(json));
  expect(existsSync(join(cwd, ".protoshift"))).toBe(true);

  const links = [...(await client.get("/")).text.matchAll(/(?:src|href)="([^"]+)"/g)].map(([, link]) => link);
  expect(links).toContain("assets/main.js");
  for (const link of [...links, "openapi.yaml", "assets/options.json"])
    expect((await client.get(`/${link}`)).status, link).toBe(200);

  const person = [
    "--schema",
    join(ROOT, "examples/person.proto"),
    "--message",
    "Person",
    "--encoding",
    "hex",
  ];
  writeFileSync(join(cwd, "ada.hex"), "0a03416461");
  expect(run(cwd, "npx", "--no", "--", "protoshift", "decode", ...person, "ada.hex")).toBe(
    '{"name":"Ada"}\n',
  );

  writeFileSync(join(cwd, "use.mts"), LIBRARY_USE);
  run(
    cwd,
    join(ROOT, "node_modules/.bin/tsc"),
    "--strict",
    "--module",
    "nodenext",
    "--target",
    "es2022",
    "use.mts",
  );
  expect(run(cwd, process.execPath, "use.mjs")).toBe('{"n":1} 8,1 INVALID_VALUE n\n');
});

test("attw and publint find nothing wrong with the package", () => {
  expect(run(ROOT, "npx", "--no", "--", "attw", tarball())).toContain("No problems found");
  expect(
    run(ROOT, "npx", "--no", "--", "publint", "run", "--strict", "--level", "warning", tarball()),
  ).toContain("All good");
});

const MONEY = 'syntax = "proto3"; import "google/type/money.proto"; message A { google.type.Money m = 1; }';

/** It reaches every asset, and every dependency that is loaded late. */
const BUNDLED_USE = `
import { readFileSync } from "node:fs";
import { connectRegistry, loadSchema, loadSchemaAt } from "protoshift";
async function main() {
  for (const name of ["a.zip", "a.tar"]) {
    const a = (await loadSchema(readFileSync(name))).converter("A", { compression: "zstd" });
    console.log(a.decode(a.encode({ m: { units: 9007199254740993n } })));
  }
  const cells = (await loadSchemaAt("a.proto")).converter("A", { dataColumn: "v" });
  console.log(cells.decode("k,v\\n1,CgIQBw==\\n"));
  for await (const line of cells.decodeRecords(["k,v\\n1,CgIQBw==\\n"])) console.log(line);
  console.log(typeof connectRegistry("http://127.0.0.1:1").converter().decode);
}
main();
`;

test.each(["cjs", "esm"] as const)(
  "bundled into one %s file, the library needs nothing beside it",
  async (format) => {
    const project = folderWith({ "package.json": "{}", "use.mjs": BUNDLED_USE });
    run(project, "npm", "install", "--prefer-offline", tarball());
    const cwd = folderWith({ "a.proto": MONEY, "buf.yaml": "version: v2" });
    writeFileSync(join(cwd, "a.zip"), zipOf({ "a.proto": MONEY }));
    writeFileSync(join(cwd, "a.tar"), await tarOf({ "a.proto": MONEY }));
    const outfile = join(cwd, format === "cjs" ? "handler.cjs" : "handler.mjs");
    const entryPoints = [join(project, "use.mjs")];
    expect(
      buildSync({ entryPoints, outfile, format, bundle: true, platform: "node", minify: true }).warnings,
    ).toEqual([]);
    expect(run(cwd, process.execPath, outfile).trim().split("\n")).toEqual([
      '{"m":{"units":"9007199254740993"}}',
      '{"m":{"units":"9007199254740993"}}',
      '[{"k":"1","v":{"m":{"units":"7"}}}]',
      '{"k":"1","v":{"m":{"units":"7"}}}',
      "function",
    ]);
  },
);
