/** Writes Zstandard with the reference library, compiled to WebAssembly. */
import { readAsset } from "../../common/assets.js";
import { MiB } from "../../common/limits.js";

/** zstd's own default. */
const LEVEL = 3;

/** A result is written as frames of this much, which every reader joins. So the encoder's memory never has to grow. */
export const FRAME_BYTES = MiB;

/** The exports as the compiler has shortened them. The version of the package that has the module is pinned for these. */
interface Exports {
  f: WebAssembly.Memory;
  /** Runs the constructors. */
  g(): void;
  /** ZSTD_compressBound */
  i(length: number): number;
  /** ZSTD_compress */
  m(target: number, capacity: number, source: number, length: number, level: number): number;
  /** malloc */
  s(bytes: number): number;
}

/** Made at first use. Its result is good until the next call. */
let compressFrame: ((bytes: Buffer) => Buffer) | undefined;

function loadEncoder(): (bytes: Buffer) => Buffer {
  // The module's five imports abort, set timers or grow the memory, and writing a frame needs none of that.
  const refuse = (): never => {
    throw new Error("The zstd encoder has failed.");
  };
  const imports = { a: { a: refuse, b: refuse, c: refuse, d: refuse, e: refuse } };
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(readAsset("zstdEncoder")), imports);
  const { f: memory, g: start, i: boundOf, m: compressInto, s: allocate } = exports as Exports;
  start();
  const heap = Buffer.from(memory.buffer);
  const capacity = boundOf(FRAME_BYTES);
  const [source, target] = [allocate(FRAME_BYTES), allocate(capacity)];
  return (bytes) => {
    const length = compressInto(target, capacity, source, bytes.copy(heap, source), LEVEL);
    return length < 0 ? refuse() : heap.subarray(target, target + length);
  };
}

export function compress(bytes: Buffer): Buffer {
  compressFrame ??= loadEncoder();
  const frames: Buffer[] = [];
  for (let start = 0; start < bytes.length || frames.length === 0; start += FRAME_BYTES)
    frames.push(Buffer.from(compressFrame(bytes.subarray(start, start + FRAME_BYTES))));
  return frames.length === 1 ? frames[0] : Buffer.concat(frames);
}
