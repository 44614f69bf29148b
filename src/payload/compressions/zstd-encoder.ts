import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import type * as Encoder from "@bokuweb/zstd-wasm";
import { asBuffer } from "../../common/byte-buffer.js";
import { MiB } from "../../common/limits.js";

/** zstd's own default. */
const LEVEL = 3;

/** A result is written as frames of this much, which every reader joins. So the encoder's memory never has to grow. */
export const FRAME_BYTES = MiB;

let encoder: typeof Encoder | undefined;

/** The package's own `init` is asynchronous, so this uses Emscripten's hook. Its version is pinned for that. */
function loadEncoder(): typeof Encoder {
  const load = createRequire(import.meta.url);
  const folder = dirname(load.resolve("@bokuweb/zstd-wasm"));
  const { Module } = load(join(folder, "module.js"));
  const compiled = new WebAssembly.Module(readFileSync(join(folder, "zstd.wasm")));
  Module.instantiateWasm = (imports: object, receive: (instance: WebAssembly.Instance) => unknown): unknown =>
    receive(new WebAssembly.Instance(compiled, imports));
  Module.init();
  return load("@bokuweb/zstd-wasm");
}

export function compress(bytes: Buffer): Buffer {
  encoder ??= loadEncoder();
  const frames: Uint8Array[] = [];
  for (let start = 0; start < bytes.length || frames.length === 0; start += FRAME_BYTES) {
    frames.push(encoder.compress(bytes.subarray(start, start + FRAME_BYTES), LEVEL));
  }
  return frames.length === 1 ? asBuffer(frames[0]) : Buffer.concat(frames);
}
