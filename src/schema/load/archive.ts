import { crc32, inflateRawSync } from "node:zlib";
import type { Entry, ZipFile } from "yauzl";
import { ProtoshiftError, reasonOf } from "../../common/errors.js";
import { type Limits, limitExceeded } from "../../common/limits.js";

const STORED = 0;
const DEFLATED = 8;

export function isArchive(bytes: Buffer): boolean {
  // An executable jar may start with a shell script, so the directory at the end is what tells.
  const hasLauncher =
    bytes.toString("latin1", 0, 2) === "#!" && bytes.includes("PK\x05\x06", -70_000, "latin1");
  return hasLauncher || ["PK\x03\x04", "PK\x05\x06"].includes(bytes.toString("latin1", 0, 4));
}

/** Unpacks the zips and jars of one upload, nested ones too, within one allowance of entries and bytes. */
export class Unpacker {
  private entries = 0;
  private unpackedBytes = 0;

  constructor(private readonly limits: Limits) {}

  /** The entries that `isWanted` picks by name and size. The others are never unpacked. */
  async *unpack(
    archive: Buffer,
    isWanted: (name: string, size: number) => boolean,
  ): AsyncGenerator<{ name: string; bytes: Buffer }> {
    const { limits } = this;
    try {
      const zip = await (await import("yauzl")).fromBufferPromise(archive);
      this.entries += zip.entryCount;
      if (this.entries > limits.archiveEntries) throw limitExceeded("archiveEntries", limits);
      for await (const entry of zip.eachEntry()) {
        if (!isWanted(entry.fileName, entry.uncompressedSize)) continue;
        // Entries may overlap, so what is read counts as well as what it unpacks to.
        this.unpackedBytes += Math.max(entry.uncompressedSize, entry.compressedSize);
        if (this.unpackedBytes > limits.archiveBytes) throw limitExceeded("archiveBytes", limits);
        yield { name: entry.fileName, bytes: await contentOf(entry, zip, archive) };
      }
    } catch (error) {
      if (error instanceof ProtoshiftError) throw error;
      throw new ProtoshiftError("INVALID_SCHEMA", `The archive cannot be read: ${reasonOf(error)}.`);
    }
  }
}

/** Inflates in one call: a stream for each of a jar's thousands of small classes would cost far more. */
async function contentOf(entry: Entry, zip: ZipFile, archive: Buffer): Promise<Buffer> {
  const { fileName, compressionMethod, compressedSize, uncompressedSize } = entry;
  if (entry.isEncrypted() || (compressionMethod !== STORED && compressionMethod !== DEFLATED)) {
    throw new Error(`${fileName} is encrypted, or compressed by another method than deflate`);
  }
  const { fileDataStart } = await zip.readLocalFileHeaderPromise(entry, { minimal: true });
  const packed = archive.subarray(fileDataStart, fileDataStart + compressedSize);
  const bytes =
    compressionMethod === STORED ? packed : inflateRawSync(packed, { maxOutputLength: uncompressedSize + 1 });
  if (bytes.length !== uncompressedSize || crc32(bytes) !== entry.crc32) {
    throw new Error(`${fileName} is damaged`);
  }
  return bytes;
}
