import { readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "./support/files.js";

const COMMAND = ["main", "serve", "workers", "worker-metrics"];

/** What each layer may import, beside itself and the shared files. */
const ALLOWED: Record<string, string[]> = {
  command: ["http"],
  http: ["registry", "schema", "describe", "framing", "codec"],
  registry: ["schema", "codec"],
  schema: ["framing", "codec"],
  describe: ["codec"],
  framing: ["codec"],
  codec: [],
  playground: [],
  shared: [],
};

function layerOf(path: string) {
  if (path.includes("/")) return path.split("/")[0];
  return COMMAND.includes(path.split(".")[0]) ? "command" : "shared";
}

const imports = readdirSync(join(ROOT, "src"), { recursive: true, encoding: "utf8" })
  .filter((path) => path.endsWith(".ts"))
  .flatMap((from) =>
    [...readFileSync(join(ROOT, "src", from), "utf8").matchAll(/ from "([^"]+)";$/gm)].map(([, name]) => ({
      from,
      name,
    })),
  );

test("imports run one way", () => {
  const own = imports.filter(({ name }) => name.startsWith("."));
  const wrong = own.filter(({ from, name }) => {
    const target = layerOf(posix.join(posix.dirname(from), name));
    return ![layerOf(from), "shared", ...ALLOWED[layerOf(from)]].includes(target);
  });
  expect(own.length).toBeGreaterThan(100);
  expect(wrong).toEqual([]);
});

test("the codec does no I/O", () => {
  const modules = imports
    .filter(({ from, name }) => layerOf(from) === "codec" && name.startsWith("node:"))
    .map(({ name }) => name);
  expect(new Set(modules)).toEqual(new Set(["node:buffer", "node:crypto"]));
});
