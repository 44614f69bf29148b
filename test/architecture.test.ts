import { readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "./support/files.js";

const CORE = ["convert", "advice", "target", "options", "schema", "rows", "payload", "describe", "codec"];

/** What each part of `src` may import, beside itself and `common`. */
const LAYERS: Record<string, string[]> = {
  "index.ts": ["library"],
  cli: ["server", "catalog", "pool", ...CORE],
  server: ["catalog", "pool", ...CORE],
  library: ["catalog", ...CORE],
  catalog: ["target", "options", "schema"],
  pool: CORE,
  convert: CORE,
  advice: ["target", "options", "schema", "rows", "payload", "codec"],
  target: ["options", "schema", "rows", "payload", "describe", "codec"],
  options: ["schema", "rows", "payload", "codec"],
  rows: ["payload", "codec"],
  schema: ["payload", "codec"],
  describe: ["codec"],
  payload: [],
  codec: [],
  common: [],
};

/** The folders that may import each package, or module of Node's that does I/O. */
const PACKAGES: [name: RegExp, folders: string[]][] = [
  [/^(fastify|@fastify\/.*|negotiator|yaml|node:http|node:net|node:stream)$/, ["server/"]],
  [/^(pino|prom-client|ajv)$/, ["server/", "cli/serve/"]],
  [/^(node:(cluster|net|tty)|yaml)$/, ["cli/"]],
  [/^yaml$/, ["catalog/sources/paths"]],
  [/^node:os$/, ["cli/", "pool/"]],
  [/^node:worker_threads$/, ["pool/"]],
  [/^pg$/, ["catalog/stores/"]],
  [/^lru-cache$/, ["catalog/", "pool/", "server/"]],
  [/^(protobufjs|yauzl|tar|tar\/parse)$/, ["schema/load/"]],
  [
    /^@bufbuild\/protobuf/,
    [...CORE, "catalog/", "common/fields", "common/wire-fields", "library/load-schema"],
  ],
  [/^crc-32\//, ["payload/"]],
  [/^(csv-parse(\/sync)?|node:stream\/promises)$/, ["rows/csv"]],
  [/^node:https?$/, ["catalog/sources/confluent/"]],
  [/^node:stream$/, ["payload/compressions/"]],
  [/^fastest-levenshtein$/, ["common/suggest"]],
  [
    /^node:fs/,
    ["cli/", "catalog/", "server/resources/spool", "common/seekable", "schema/folder/", "pool/cores"],
  ],
  [/^node:v8$/, ["common/limits", "schema/origin"]],
  [/^node:zlib$/, ["payload/", "rows/tables/", "schema/load/"]],
  [/^node:(buffer|crypto|events|path|querystring|string_decoder|url|util|timers\/promises)$/, [""]],
];

const imports = readdirSync(join(ROOT, "src"), { recursive: true, encoding: "utf8" })
  .filter((path) => path.endsWith(".ts"))
  .flatMap((from) => {
    const code = readFileSync(join(ROOT, "src", from), "utf8").replace(/\/\*\*.*?\*\//gs, "");
    const names = [
      ...code.matchAll(
        /(?:^import |(?:^(?:import|export)\b.*|^\}) from )"([^"]+)";$|\b(?:import|require)\(([^)]*)\)/gm,
      ),
    ];
    return names.map(([, fixed, called]) => {
      const name = fixed ?? called.replaceAll('"', "");
      return { from, name, target: name.startsWith(".") ? posix.join(posix.dirname(from), name) : undefined };
    });
  });

const layerOf = (path: string) => path.split("/")[0];

test("imports run one way", () => {
  const wrong = imports.filter(
    ({ from, target }) =>
      target &&
      from !== "common/assets.ts" &&
      ![layerOf(from), "common", ...LAYERS[layerOf(from)]].includes(layerOf(target)),
  );
  expect(imports).toContainEqual({ from: "cli/main.ts", name: "./serve/run.js", target: "cli/serve/run.js" });
  expect(wrong).toEqual([]);
});

test("each package is imported only where it belongs", () => {
  const isAllowed = (name: string, from: string) =>
    PACKAGES.some(
      ([pattern, folders]) => pattern.test(name) && folders.some((folder) => from.startsWith(folder)),
    );
  expect(imports.filter(({ from, name, target }) => !target && !isAllowed(name, from))).toEqual([]);
});

test("nothing outside the codec reaches its working memory", () => {
  const intoCodec = imports.filter(
    ({ from, target }) => target?.startsWith("codec/") && layerOf(from) !== "codec",
  );
  const isPublic = (target = "") =>
    /^codec\/(index|options\/.*|columns\/(sql-types|tree|unroller)|logical\/.*|plan\/(plan|planner|types|recursion|kinds))\.js$/.test(
      target,
    );
  expect(intoCodec.length).toBeGreaterThan(0);
  expect(intoCodec.filter(({ target }) => !isPublic(target))).toEqual([]);
});
