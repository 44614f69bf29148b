import { randomUUID } from "node:crypto";
import { type FileHandle, open, unlink } from "node:fs/promises";
import { join } from "node:path";
import { copyInto, NO_BYTES } from "../../common/byte-buffer.js";
import { ProtoshiftError } from "../../common/errors.js";
import { KiB, MiB } from "../../common/limits.js";
import { type Seekable, seekableBytes, seekableFile } from "../../common/seekable.js";
import { joinInTurns } from "../request/body-collector.js";
import type { Lease } from "./budget.js";

/** Where a request's spools may put their bytes. */
export interface SpoolSpace {
  directory: string;
  memory: Lease;
  disk: Lease;
}

/** A spool holds this much in memory, then moves it to its file. */
const MEMORY_BYTES = MiB;
const READ_BYTES = 512 * KiB;

/**
 * Bytes kept until all are there: in memory, then in a file that has no name and so cannot be left behind.
 * Two blocks of memory serve for all, since a buffer for each chunk would keep the garbage collector busy.
 */
export class Spool {
  private block = NO_BYTES;
  private spare = NO_BYTES;
  private writing: Promise<void> | undefined;
  private blockBytes = 0;
  private fileBytes = 0;
  private file: Promise<FileHandle> | undefined;

  constructor(private readonly space: SpoolSpace) {}

  get length(): number {
    return this.fileBytes + this.blockBytes;
  }

  /** Copies the chunk before it returns. Await the result before the next write. */
  write(chunk: Uint8Array): Promise<void> | undefined {
    const needed = this.blockBytes + chunk.length;
    const size = needed > this.block.length ? needed + Math.min(needed, MEMORY_BYTES / 2) : this.block.length;
    // Even with no growth, this stops the work for a client that has gone.
    this.space.memory.take(size - this.block.length);
    if (size > this.block.length) this.replaceBlock(size);
    copyInto(this.block, this.blockBytes, chunk);
    this.blockBytes = needed;
    return needed > MEMORY_BYTES ? this.spill() : undefined;
  }

  /** Waits for the file, and throws if it could not be written. */
  async settle(): Promise<void> {
    await this.writing;
  }

  /** All the bytes, if none went to the file. */
  inMemory(): Buffer | undefined {
    return this.fileBytes === 0 ? this.block.subarray(0, this.blockBytes) : undefined;
  }

  /** All the bytes in one buffer. */
  async whole(): Promise<Buffer> {
    if (this.fileBytes === 0) return this.block.subarray(0, this.blockBytes);
    this.space.memory.take(this.length);
    return joinInTurns(this.read(), this.length);
  }

  /** For after the last write. What was just written is read from the kernel's cache, so it is done without a wait. */
  async seekable(): Promise<Seekable> {
    await this.settle();
    const tail = this.block.subarray(0, this.blockBytes);
    return this.file ? seekableFile((await this.file).fd, this.fileBytes, tail) : seekableBytes(tail);
  }

  /** Each chunk is good until the next is asked for. The one after it is read meanwhile. */
  async *read(): AsyncGenerator<Buffer> {
    await this.settle();
    const buffers = [0, 1].map(() => Buffer.allocUnsafe(Math.min(READ_BYTES, this.fileBytes)));
    let reading = this.fileBytes > 0 ? this.readAt(0, buffers[0]) : undefined;
    for (let position = 0; reading !== undefined; ) {
      const chunk: Buffer = await reading;
      position += chunk.length;
      reading = position < this.fileBytes ? this.readAt(position, buffers.reverse()[0]) : undefined;
      reading?.catch(() => undefined);
      yield chunk;
    }
    yield this.block.subarray(0, this.blockBytes);
  }

  /** Frees the file. The owner releases the leases, after which no write can open another. */
  close(): void {
    // A file that never opened has nothing to free, and its failure has reached the writer.
    this.file?.then((file) => file.close()).catch(() => undefined);
  }

  private replaceBlock(size: number): void {
    const block = Buffer.allocUnsafe(size);
    this.block.copy(block, 0, 0, this.blockBytes);
    this.block = block;
  }

  /** Starts writing the block and goes on with the spare one, so that converting and writing overlap. */
  private async spill(): Promise<void> {
    await this.settle();
    const { block, blockBytes } = this;
    this.space.disk.take(blockBytes);
    this.block = this.spare;
    this.blockBytes = 0;
    this.fileBytes += blockBytes;
    this.writing = this.writeToFile(block, blockBytes);
    // Its failure is for `settle` to report, if anybody is still there by then.
    this.writing.catch(() => undefined);
  }

  private async writeToFile(block: Buffer, length: number): Promise<void> {
    try {
      this.file ??= openUnlinked(this.space.directory);
      await (await this.file).writeFile(block.subarray(0, length));
    } catch (error) {
      throw new ProtoshiftError("OVERLOADED", "The spool's disk is full or cannot be written.", {}, error);
    }
    // A block that one huge record has made large is not kept.
    this.spare = block.length <= 2 * MEMORY_BYTES ? block : NO_BYTES;
    this.space.memory.give(block.length - this.spare.length);
  }

  private async readAt(position: number, buffer: Buffer): Promise<Buffer> {
    const { bytesRead } = await (await (this.file as Promise<FileHandle>)).read(
      buffer,
      0,
      buffer.length,
      position,
    );
    if (bytesRead === 0) throw new Error("A spool file is shorter than what was written to it.");
    return buffer.subarray(0, bytesRead);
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
