import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { zipSync } from "fflate";
import { create } from "tar";
import { folderWith } from "./files.js";

export type Files = Record<string, string | Uint8Array>;

export function zipOf(files: Files, links: Record<string, string> = {}) {
  const asLink = { os: 3, attrs: 0o120777 << 16 };
  const entries = [
    ...Object.entries(files).map(([name, content]) => [name, Buffer.from(content)]),
    ...Object.entries(links).map(([name, target]) => [name, [Buffer.from(target), asLink]]),
  ];
  return Buffer.from(zipSync(Object.fromEntries(entries), { mtime: "2024-01-02" }));
}

export function folderOf(files: Files, links: Record<string, string> = {}) {
  const folder = folderWith(files);
  for (const [name, target] of Object.entries(links)) symlinkSync(target, join(folder, name));
  return folder;
}

export function tarOf(files: Files, links: Record<string, string> = {}, gzip = true) {
  return buffer(create({ cwd: folderOf(files, links), gzip, portable: true, noMtime: true }, ["."]));
}
