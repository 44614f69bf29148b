/** The package, installed outside the checkout as users install it. */
import { execFileSync } from "node:child_process";
import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { clientOf } from "../support/client.js";
import { listeningAt, startProcess } from "../support/command.js";
import { folderWith, ROOT } from "../support/files.js";

const run = (cwd: string, command: string, ...args: string[]) =>
  execFileSync(command, args, { cwd, encoding: "utf8", stdio: "pipe" });

function tarball() {
  const folder = folderWith();
  run(ROOT, "npm", "pack", "--pack-destination", folder);
  return join(folder, readdirSync(folder)[0]);
}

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
