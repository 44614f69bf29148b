/** Reads LZ4's blocks and frames (doc/ in lz4/lz4), as tables have them. Checksums are passed over. */
import { viewOf } from "../../common/byte-buffer.js";
import { cutShort, Unpacked } from "./back-references.js";

const FRAME_MAGIC = 0x184d2204;

const enum Flag {
  Dictionary = 1,
  ContentChecksum = 4,
  ContentSize = 8,
  BlockChecksums = 16,
}

const MIN_MATCH = 4;

/** A length of this much in a token goes on in the bytes after it. */
const LONG = 15;

function readBlock(block: Buffer, result: Unpacked): void {
  const view = viewOf(block);
  let pos = 0;
  const lengthFrom = (short: number): number => {
    let length = short;
    for (let byte = 255; short === LONG && byte === 255; length += byte) byte = view.getUint8(pos++);
    return length;
  };
  while (pos < block.length) {
    const token = block[pos++];
    const literals = lengthFrom(token >> 4);
    result.addLiteral(view, pos, literals);
    pos += literals;
    if (pos >= block.length) break;
    const distance = view.getUint16(pos, true);
    pos += 2;
    result.addCopy(distance, lengthFrom(token & LONG) + MIN_MATCH);
  }
}

/** `length` is that of the result, which Parquet and Arrow both declare. */
export function decompressLz4Block(block: Buffer, length: number): Buffer {
  const result = new Unpacked(length);
  readBlock(block, result);
  return result.whole();
}

export function decompressLz4Frames(frames: Buffer, length: number): Buffer {
  const result = new Unpacked(length);
  for (let pos = 0; pos < frames.length; ) {
    const flags = frames[pos + 4];
    if (frames.readUInt32LE(pos) !== FRAME_MAGIC || flags & Flag.Dictionary)
      throw new Error("a buffer is not an LZ4 frame");
    pos += flags & Flag.ContentSize ? 15 : 7;
    for (let word = frames.readInt32LE(pos); word !== 0; word = frames.readInt32LE(pos)) {
      // The top bit marks a block that is stored as it is.
      const end = pos + 4 + (word & 0x7fffffff);
      if (end > frames.length) throw cutShort();
      if (word < 0) result.addLiteral(viewOf(frames), pos + 4, end - pos - 4);
      else readBlock(frames.subarray(pos + 4, end), result);
      pos = flags & Flag.BlockChecksums ? end + 4 : end;
    }
    pos += flags & Flag.ContentChecksum ? 8 : 4;
  }
  return result.whole();
}
