import { randomUUID } from "node:crypto";
import { closeSync, fstatSync, openSync, readSync, unlinkSync, writeFileSync } from "node:fs";
import { Socket } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { isatty, ReadStream } from "node:tty";
import { reasonOf } from "../../common/errors.js";
import { KiB } from "../../common/limits.js";
import { type Seekable, seekableFile } from "../../common/seekable.js";
import type { Chunks } from "../../common/transcoder.js";
import type { Runner } from "../../convert/runner.js";
import { usage } from "./arguments.js";

export interface OpenInput {
  chunks: Chunks;
  /** Known only for a file. */
  size: number | undefined;
  spool: Runner["spool"];
  close(): void;
}

const STANDARD_INPUT = 0;

/** A file, or else standard input. Opening a FIFO waits for its writer. */
export function openInput(path: string | undefined): OpenInput {
  const { chunks, size, descriptor } = open(path);
  // Standard input may have been read in part already, so only a named file is read in place.
  return {
    chunks,
    size,
    // A stream closes its own descriptor.
    close: () => void (size !== undefined && closeSync(descriptor)),
    spool:
      path !== undefined && size !== undefined ? async () => seekableFile(descriptor, size) : spoolToFile,
  };
}

/** The file has no name, so it cannot be left behind. */
async function spoolToFile(chunks: Chunks): Promise<Seekable> {
  const path = join(process.env.PROTOSHIFT_SPOOL_DIR || tmpdir(), `protoshift-${randomUUID()}`);
  const descriptor = openSync(path, "wx+", 0o600);
  unlinkSync(path);
  for await (const chunk of chunks) writeFileSync(descriptor, chunk);
  return seekableFile(descriptor, fstatSync(descriptor).size);
}

function open(path: string | undefined): Pick<OpenInput, "chunks" | "size"> & { descriptor: number } {
  try {
    const descriptor = path === undefined ? STANDARD_INPUT : openSync(path, "r");
    const stats = fstatSync(descriptor);
    if (stats.isDirectory()) throw new Error("it is a folder");
    if (stats.isFile()) return { chunks: readChunks(descriptor), size: stats.size, descriptor };
    // What may stay idle is watched by the event loop. A blocked read would keep signals, and the exit, waiting for it.
    if (path === undefined) return { chunks: process.stdin, size: undefined, descriptor };
    if (isatty(descriptor)) return { chunks: new ReadStream(descriptor), size: undefined, descriptor };
    const chunks = stats.isFIFO() ? new Socket({ fd: descriptor, writable: false }) : readChunks(descriptor);
    return { chunks, size: undefined, descriptor };
  } catch (error) {
    throw usage(`The input cannot be read: ${reasonOf(error)}.`);
  }
}

/** Each chunk is good until the next is asked for. */
function* readChunks(descriptor: number): Generator<Buffer> {
  const buffer = Buffer.allocUnsafe(256 * KiB);
  for (let length = readSync(descriptor, buffer); length > 0; length = readSync(descriptor, buffer)) {
    yield buffer.subarray(0, length);
  }
}
