/** Assembles dist/kernel.wasm. */
import { readFileSync, writeFileSync } from "node:fs";
import wabt from "wabt";

const SOURCE = "src/codec/kernel.wat";

const kernel = (await wabt()).parseWat(SOURCE, readFileSync(SOURCE, "utf8"));
kernel.validate();
writeFileSync("dist/kernel.wasm", kernel.toBinary({}).buffer);
