/** What the code needs of the package's other files, in a form that a bundler can take along. */
import manifest from "../../package.json" with { type: "json" };

export const VERSION: string = manifest.version;

/** The binary files that the build makes, each as a JSON string of base64. None is read before it is needed. */
const ASSETS = {
  kernel: (): string => require("../../dist/assets/kernel.json"),
  zstdDecoder: (): string => require("../../dist/assets/zstd-decoder.json"),
  zstdEncoder: (): string => require("../../dist/assets/zstd-encoder.json"),
  commonTypes: (): string => require("../../dist/assets/common-types.json"),
};

export function readAsset(name: keyof typeof ASSETS): Buffer {
  return Buffer.from(ASSETS[name](), "base64");
}
