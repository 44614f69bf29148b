import { readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "./support/files.js";

/** What each folder of `src` may import, beside itself and `common`. */
const LAYERS: Record<string, string[]> = {
  cli: ["server"],
  server: ["catalog", "convert", "schema", "describe", "payload", "codec", "cli"],
  catalog: ["schema", "codec"],
  convert: ["payload", "codec", "server"],
  schema: ["payload", "codec"],
  describe: ["codec"],
  payload: ["codec"],
  codec: ["convert"],
  common: [],
};

const imports = readdirSync(join(ROOT, "src"), { recursive: true, encoding: "utf8" })
  .filter((path) => path.endsWith(".ts"))
  .flatMap((from) =>
    [...readFileSync(join(ROOT, "src", from), "utf8").matchAll(/ from "([^"]+)";$/gm)].map(([, name]) => ({
      from,
      name,
    })),
  );

const layerOf = (path: string) => path.split("/")[0];

test("imports run one way", () => {
  const own = imports.filter(({ name }) => name.startsWith("."));
  const wrong = own.filter(({ from, name }) => {
    const target = layerOf(posix.join(posix.dirname(from), name));
    return ![layerOf(from), "common", ...LAYERS[layerOf(from)]].includes(target);
  });
  expect(own.length).toBeGreaterThan(100);
  expect(wrong).toEqual([]);
});
