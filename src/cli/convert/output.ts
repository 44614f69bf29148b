import {
  closeSync,
  existsSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join } from "node:path";
import { reasonOf } from "../../common/errors.js";
import { usage } from "./arguments.js";

export interface Output {
  isTerminal: boolean;
  /** Once it has settled, the chunk may be used again. */
  write(chunk: Uint8Array | string): Promise<void> | undefined;
  /** Says that the result is whole. */
  commit(): void;
}

export function openOutput(path: string | undefined): Output {
  try {
    return path === undefined ? standardOutput() : fileOutput(path);
  } catch (error) {
    throw usage(`The output cannot be written: ${reasonOf(error)}.`);
  }
}

function standardOutput(): Output {
  const { stdout } = process;
  // Each write is told of its own failure.
  stdout.on("error", () => undefined);
  return {
    isTerminal: stdout.isTTY === true,
    write: (chunk) =>
      new Promise((resolve, reject) => stdout.write(chunk, (error) => (error ? reject(error) : resolve()))),
    commit: () => undefined,
  };
}

/** A file is written under another name, and renamed once it is whole. A device or a pipe is written directly. */
function fileOutput(given: string): Output {
  const path = existsSync(given) && statSync(given).isFile() ? realpathSync(given) : given;
  const existing = statSync(path, { throwIfNoEntry: false });
  const isDirect = existing !== undefined && !existing.isFile();
  const draft = isDirect ? path : join(dirname(path), `.${basename(path)}.${process.pid}.tmp`);
  const descriptor = openSync(draft, isDirect ? "w" : "wx", existing?.mode);
  if (!isDirect) {
    process.on("exit", () => rmSync(draft, { force: true }));
    for (const [signal, status] of Object.entries({ SIGHUP: 129, SIGINT: 130, SIGTERM: 143 })) {
      process.on(signal, () => process.exit(status));
    }
  }
  return {
    isTerminal: false,
    write: (chunk) => void writeFileSync(descriptor, chunk),
    commit() {
      closeSync(descriptor);
      if (!isDirect) renameSync(draft, path);
    },
  };
}
