import { randomUUID } from "node:crypto";
import { type FileHandle, open, unlink } from "node:fs/promises";
import { join } from "node:path";
import type { Share } from "../budget.js";
import { ProtoshiftError } from "../errors.js";
import { KiB, MiB } from "../limits.js";

/** Where a request's spools may put their bytes. */
export interface SpoolSpace {
  directory: string;
  memory: Share;
  disk: Share;
}

/** A spool holds this much in memory, then moves it to its file. */
const MEMORY_BYTES = MiB;
const READ_BYTES = 256 * KiB;

/** Bytes kept until all are there: in memory, then in a file that has no name and so cannot be left behind. */
export class Spool {
  length = 0;
  private chunks: Buffer[] = [];
  private fileBytes = 0;
  private file: Promise<FileHandle> | undefined;

  constructor(private readonly space: SpoolSpace) {}

  /** Keeps the chunk, which must not change afterwards. */
  async write(chunk: Buffer): Promise<void> {
    this.space.memory.take(chunk.length);
    if (chunk.length === 0) return;
    this.chunks.push(chunk);
    this.length += chunk.length;
    if (this.length - this.fileBytes > MEMORY_BYTES) await this.spill();
  }

  /** All the bytes, if none went to the file. */
  inMemory(): Buffer | undefined {
    return this.file === undefined ? Buffer.concat(this.chunks, this.length) : undefined;
  }

  async *read(): AsyncGenerator<Buffer> {
    for (let position = 0; position < this.fileBytes; ) {
      const buffer = Buffer.allocUnsafe(Math.min(READ_BYTES, this.fileBytes - position));
      const { bytesRead } = await (await (this.file as Promise<FileHandle>)).read(
        buffer,
        0,
        buffer.length,
        position,
      );
      if (bytesRead === 0) throw new Error("A spool file is shorter than what was written to it.");
      position += bytesRead;
      yield buffer.subarray(0, bytesRead);
    }
    yield* this.chunks;
  }

  /** Frees the file. The owner releases the shares, after which no write can open another. */
  close(): void {
    // A file that never opened has nothing to free, and its failure has reached the writer.
    this.file?.then((file) => file.close()).catch(() => undefined);
  }

  private async spill(): Promise<void> {
    const bytes = Buffer.concat(this.chunks);
    this.space.disk.take(bytes.length);
    try {
      this.file ??= openUnlinked(this.space.directory);
      await (await this.file).writeFile(bytes);
    } catch (error) {
      throw new ProtoshiftError("OVERLOADED", "The spool's disk is full or cannot be written.", {}, error);
    }
    this.chunks = [];
    this.fileBytes += bytes.length;
    this.space.memory.give(bytes.length);
  }
}

async function openUnlinked(directory: string): Promise<FileHandle> {
  const path = join(directory, `protoshift-${randomUUID()}`);
  const file = await open(path, "wx+", 0o600);
  try {
    await unlink(path);
    return file;
  } catch (error) {
    await file.close();
    throw error;
  }
}
