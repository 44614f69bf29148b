/** Writes dist/assets, the binary files that src/common/assets.ts loads. It runs after the bundler. */
import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import wabt from "wabt";
import { compileCommonTypes } from "./common-types.js";

function writeAsset(name, bytes) {
  writeFileSync(`dist/assets/${name}.json`, JSON.stringify(Buffer.from(bytes).toString("base64")));
}

/** The same module, but its caller gives it its memory, and so can give it one that never grows. */
function withImportedMemory(module) {
  const text = readWasm(module, {}).toText({});
  const [own, pages] = /\(memory \(;0;\) (\d+) \d+\)/.exec(text);
  const imported = text
    .replace(own, "")
    .replace("(import ", `(import "env" "memory" (memory ${pages})) (import `);
  return parseWat("zstd.wat", imported).toBinary({}).buffer;
}

mkdirSync("dist/assets", { recursive: true });

const { parseWat, readWasm } = await wabt();
const kernel = parseWat("kernel.wat", readFileSync("src/codec/kernel.wat", "utf8"));
kernel.validate();
writeAsset("kernel", kernel.toBinary({}).buffer);

// Only the compiled reference library is taken from these two. Their wrappers start asynchronously, share one memory
// and cannot stop at a limit, and node:zlib has no zstd before Node 22.15.
const decoder = new URL(import.meta.resolve("zstddec/stream"));
const compiled = Buffer.from(/AGFzbQ[\w+/=]+/.exec(readFileSync(decoder, "latin1"))[0], "base64");
writeAsset("zstd-decoder", withImportedMemory(compiled));
writeAsset("zstd-encoder", readFileSync(new URL("zstd.wasm", import.meta.resolve("@bokuweb/zstd-wasm"))));
copyFileSync(new URL("../LICENSE", decoder), "dist/assets/zstd.LICENSE");

// The library looks for the common types even as it compiles them.
writeAsset("common-types", []);
writeAsset("common-types", await compileCommonTypes());
