import { chmodSync, cpSync } from "node:fs";
import { isAbsolute } from "node:path";

/**
 * Puts a bundle's code inside one function. V8 treats what a function declares as constant, and compiles the
 * codec's helpers and buffers into its loops; across modules, or at a module's top level, it checks them each time.
 */
const inOneFunction = {
  name: "in-one-function",
  renderChunk(code, { exports }) {
    const heading = /^(?:#!|import ).*\n/gm;
    const body = code.replace(heading, "").replace(/^export \{.*\};$/m, "");
    const names = `{ ${exports.join(", ")} }`;
    return `${code.match(heading).join("")}export const ${names} = (() => {\n${body}\nreturn ${names};\n})();\n`;
  },
};

/** Our own modules as one, with the dependencies left as imports. The benchmark builds the codec this way too. */
export function serviceBundle(input, file) {
  const external = (id) => !id.startsWith(".") && !isAbsolute(id);
  return { input, platform: "node", external, plugins: [inOneFunction], output: { file } };
}

const service = serviceBundle("./src/cli/main.ts", "dist/main.js");
service.plugins.push({ name: "executable", writeBundle: () => chmodSync("dist/main.js", 0o755) });

const playground = {
  input: "./playground/main.ts",
  output: { file: "dist/playground/main.js" },
  plugins: [
    {
      name: "static",
      writeBundle: () => cpSync("playground/static", "dist/playground", { recursive: true }),
    },
  ],
};

export default [service, playground];
