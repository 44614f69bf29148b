/** The codec, bundled as the service is. Run from source it would be slower than what ships. */
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { build } from "rolldown";
import { serviceBundle } from "../rolldown.config.js";
import { ROOT } from "../test/support/files.js";

const file = join(ROOT, "node_modules/.cache/protoshift/codec.mjs");
await build(serviceBundle(join(import.meta.dirname, "codec-entry.ts"), file));

export const { protoshift } = (await import(pathToFileURL(file).href)) as typeof import("./codec-entry.js");
