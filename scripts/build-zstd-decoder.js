/**
 * Writes dist/zstd-decoder.wasm, the reference decoder as the package zstddec has compiled it. That package's own
 * wrapper starts only asynchronously, shares one memory, and cannot stop at a limit.
 */
import { copyFileSync, readFileSync, writeFileSync } from "node:fs";

const wrapper = new URL(import.meta.resolve("zstddec/stream"));
const [wasm] = /AGFzbQ[\w+/=]+/.exec(readFileSync(wrapper, "latin1"));
writeFileSync("dist/zstd-decoder.wasm", Buffer.from(wasm, "base64"));
copyFileSync(new URL("../LICENSE", wrapper), "dist/zstd-decoder.LICENSE");
