import { dirname, isAbsolute } from "node:path";

/**
 * The benchmark is compiled, and not run through tsx. A module loader detaches buffers, after which V8 runs the codec and
 * its peers slower than any real process would (see src/common/shared-memory.ts).
 */
export default {
  input: { main: "./bench/main.ts", servers: "./bench/servers.ts" },
  platform: "node",
  external: (id) => !id.startsWith(".") && !isAbsolute(id),
  logLevel: "silent",
  output: { dir: "node_modules/.cache/bench", entryFileNames: "[name].mjs", chunkFileNames: "[name].mjs" },
  plugins: [
    {
      name: "source folders",
      transform: (code, id) => code.replaceAll("import.meta.dirname", JSON.stringify(dirname(id))),
    },
  ],
};
