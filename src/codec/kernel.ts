import { readAsset } from "../common/assets.js";
import { KiB } from "../common/limits.js";

const PAGE_BYTES = 64 * KiB;

/** The functions of kernel.wat, and the memory that they work in. */
export interface Kernel {
  buffer: ArrayBuffer;
  copyPlainText(from: number, end: number, to: number, stopMask: number): number;
}

/** Undefined where WebAssembly cannot run: without a JIT or SIMD, or with too little address space. */
export function loadKernel(bytes: number): Kernel | undefined {
  const code = readAsset("kernel");
  try {
    const pages = Math.ceil(bytes / PAGE_BYTES);
    const memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
    const { exports } = new WebAssembly.Instance(new WebAssembly.Module(code), { codec: { memory } });
    return { buffer: memory.buffer, copyPlainText: (exports as Kernel).copyPlainText };
  } catch {
    return undefined;
  }
}
