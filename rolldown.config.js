import { chmodSync, cpSync, rmSync, writeFileSync } from "node:fs";
import { basename, isAbsolute } from "node:path";

/**
 * The library and the command, as CommonJS. Node runs such a file inside one function, and V8 treats what a function
 * declares as constant, so it compiles the codec's helpers and buffers into its loops. Across files, or at the top
 * level of an ES module, it checks them at each use. That is also why all of the core is one chunk.
 */
const node = {
  input: { index: "./src/index.ts", main: "./src/cli/main.ts", worker: "./src/pool/worker.ts" },
  platform: "node",
  makeAbsoluteExternalsRelative: false,
  external: (id) => !id.startsWith(".") && !isAbsolute(id),
  output: {
    dir: "dist",
    format: "cjs",
    strict: true,
    sourcemap: true,
    chunkFileNames: "[name].js",
    dynamicImportInCjs: false,
    codeSplitting: {
      groups: [
        {
          name: "core",
          test: /src[\\/](common(?!.package-root)|advice|codec|convert|describe|options|payload|rows|schema|target)[\\/]/,
        },
      ],
    },
  },
  plugins: [
    {
      name: "package",
      // The assets are made afterwards, some of them by the built library.
      resolveId: (id) =>
        id.includes("dist/assets/") ? { id: `./assets/${basename(id)}`, external: true } : null,
      buildStart: () => rmSync("dist", { recursive: true, force: true }),
      writeBundle() {
        writeFileSync("dist/package.json", '{ "type": "commonjs" }\n');
        chmodSync("dist/main.js", 0o755);
      },
    },
  ],
};

const playground = {
  input: "./playground/main.ts",
  output: { file: "dist/playground/main.js", sourcemap: true },
  plugins: [
    {
      name: "static",
      writeBundle: () => cpSync("playground/static", "dist/playground", { recursive: true }),
    },
  ],
};

export default [node, playground];
