/**
 * Writes dist/standalone.mjs, which bundlers take through the export condition `module`: the library with all that it
 * needs. Several dependencies `require` Node's modules, which fails once esbuild has put them in an ES module. Here they
 * call `process.getBuiltinModule`, which works in a bundle of either kind.
 */
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire, isBuiltin } from "node:module";
import { join, resolve } from "node:path";
import { build } from "rolldown";

const LIBRARY = resolve("dist/index.js");
const ENTRY = "\0entry";
const BUILT_IN = "\0built-in ";

const names = Object.keys(createRequire(import.meta.url)(LIBRARY));

function licenceOf(folder) {
  const { name, version, license } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
  return `${name} ${version}, ${license}\n\n${file ? readFileSync(join(folder, file), "utf8") : ""}`;
}

const { output } = await build({
  input: ENTRY,
  platform: "neutral",
  resolve: { conditionNames: ["node", "require"], mainFields: ["main"] },
  output: { file: "dist/standalone.mjs", comments: { jsdoc: false } },
  plugins: [
    {
      name: "standalone",
      resolveId: (id) => (id === ENTRY ? id : isBuiltin(id) ? `${BUILT_IN}${id}.cjs` : null),
      load(id) {
        if (id === ENTRY)
          return `import library from ${JSON.stringify(LIBRARY)}; export const { ${names} } = library;`;
        if (!id.startsWith(BUILT_IN)) return null;
        return `module.exports = process.getBuiltinModule("${id.slice(BUILT_IN.length, -".cjs".length)}");`;
      },
    },
  ],
});

const packages = output[0].moduleIds.flatMap(
  (id) => /^.*node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+/.exec(id) ?? [],
);
writeFileSync("dist/standalone.LICENSE", [...new Set(packages)].sort().map(licenceOf).join("\n\n"));
