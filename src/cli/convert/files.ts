/** Converts several files into one result. Each is a payload of its own. */

import { readdirSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { warnOfBetterMessages } from "../../advice/messages.js";
import { isFolder } from "../../catalog/sources/paths.js";
import { ProtoshiftError, reasonOf } from "../../common/errors.js";
import { withHead } from "../../common/transcoder.js";
import { Conversion } from "../../convert/conversion.js";
import { type Runner, THIS_THREAD } from "../../convert/runner.js";
import { convertStream, streamThrough } from "../../convert/stream.js";
import { ROW_FORMATS } from "../../rows/formats.js";
import { usage } from "./arguments.js";
import { type OpenInput, openInput } from "./input.js";
import { placeInJson } from "./json-place.js";
import { reportSummary } from "./report.js";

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

/** `whole` stands for the result, which has one set of columns, one compression and one pair of brackets. */
export async function* convertFiles(
  whole: Conversion,
  files: string[],
  runnerFor: (input: OpenInput) => Promise<Runner>,
): AsyncGenerator<Buffer> {
  const { direction, converter } = whole;
  if (converter.options.dataColumn) {
    const first = openInput(files[0]);
    whole.meet((await withHead(first.chunks, (head) => whole.canTellBy(head))).head);
    first.close();
    if (!whole.writtenTable) whole.rows = whole.chosenRows ?? ROW_FORMATS.ndjson;
  }

  async function* parts(): AsyncGenerator<Buffer> {
    for (const file of files) {
      const part = Object.assign(new Conversion(direction, converter, whole.rows), {
        shape: whole.shape,
        isPart: true,
      });
      if (converter.options.dataColumn) part.chosenRows = whole.rows;
      const input = openInput(file);
      try {
        for await (const chunk of convertStream(part, input.chunks, await runnerFor(input))) {
          whole.shape ??= part.shape;
          yield converter.options.report && direction.name === "decode" ? withFile(chunk, file) : chunk;
        }
      } catch (error) {
        if (error instanceof ProtoshiftError) error.facts.file ??= file;
        throw placeInJson(error, part, file);
      }
      input.close();
      await warnOfBetterMessages(part, THIS_THREAD);
      reportSummary(part, file);
    }
  }

  yield* whole.hasMany ? streamThrough(direction.lastStages(whole), parts()) : parts();
}

/** A chunk holds whole lines. */
function withFile(reports: Buffer, file: string): Buffer {
  return Buffer.from(
    reports
      .toString()
      .replace(/(^|\n)\{(?="record":)/g, (start) => `${start}"file":${JSON.stringify(file)},`),
  );
}
