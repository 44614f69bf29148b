/** Finds the files to convert. */

import { readdirSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { isFolder } from "../../catalog/sources/paths.js";
import { reasonOf } from "../../common/errors.js";
import { usage } from "./arguments.js";

/** As for Spark, a name that starts with a dot or an underscore is a mark or a checksum, and no data. */
function filesUnder(folder: string): string[] {
  return readdirSync(folder, { withFileTypes: true })
    .filter(({ name }) => !/^[._]/.test(name))
    .sort((one, other) => one.name.localeCompare(other.name, "en", { numeric: true }))
    .flatMap((entry) =>
      entry.isDirectory() ? filesUnder(join(folder, entry.name)) : join(folder, entry.name),
    );
}

/** The files of several paths or of a folder, without the result of an earlier run. Undefined for one plain input. */
export function filesAt(paths: string[], output: string | undefined): string[] | undefined {
  if (paths.length < 2 && !paths.some(isFolder)) return undefined;
  try {
    const files = paths.flatMap((path) => {
      if (!statSync(path).isDirectory()) return path;
      return filesUnder(path).filter((file) => output === undefined || resolve(file) !== resolve(output));
    });
    if (files.length === 0) throw new Error("the folder has no files");
    return files;
  } catch (error) {
    throw usage(`The input cannot be read: ${reasonOf(error)}.`);
  }
}
