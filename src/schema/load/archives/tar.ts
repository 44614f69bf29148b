import { posix } from "node:path";
import type { ReadEntry } from "tar";
import type { ArchiveFormat, Entry } from "./archive.js";

const MAGIC_OFFSET = 257;
const SLICE_BYTES = 1 << 16;

export const TAR: ArchiveFormat = {
  recognises: (bytes) =>
    /^ustar[\0 ]/.test(bytes.toString("latin1", MAGIC_OFFSET, MAGIC_OFFSET + 6)) &&
    bytes.subarray(0, 100).includes(0),

  async entries(bytes, budget) {
    const { Parser } = await import("tar/parse");
    const entries: Entry[] = [];
    let failure: unknown;
    let isWhole = false;
    const onReadEntry = (entry: ReadEntry): void => {
      const { path, size, type, linkpath = "" } = entry;
      const chunks: Buffer[] = [];
      entry.on("data", (chunk) => chunks.push(chunk));
      budget.addEntries(1);
      // A hard link's target is a path from the top.
      if (type === "Link")
        entries.push({ path, size, linksTo: posix.relative(posix.dirname(`/${path}`), `/${linkpath}`) });
      else if (type === "SymbolicLink") entries.push({ path, size, linksTo: linkpath });
      else if (type.endsWith("File")) entries.push({ path, size, read: async () => Buffer.concat(chunks) });
    };
    budget.addBytes(bytes.length);
    const parser = new Parser({ strict: true, brotli: false, onReadEntry });
    parser.on("error", (error) => {
      failure ??= error;
    });
    parser.on("eof", () => {
      isWhole = true;
    });
    for (let start = 0; start < bytes.length && !failure; start += SLICE_BYTES)
      parser.write(bytes.subarray(start, start + SLICE_BYTES));
    parser.end();
    if (failure) throw failure;
    if (!isWhole) throw new Error("it is cut short");
    return entries;
  },
};
