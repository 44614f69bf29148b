/**
 * A snappy block (format_description.txt in google/snappy). snappyjs is not used for this: it fills a block that is cut
 * short with zeros, a crafted length makes it loop for ever, and it would take most of the time of writing Parquet.
 */
import { type ByteBuffer, viewOf } from "../../common/byte-buffer.js";
import { countGrowth } from "../../common/growth-guard.js";
import { type ByteLimit, checkByteLimit, KiB } from "../../common/limits.js";
import { putVarint32, readVarint } from "../../common/varint.js";
import { copyBytes } from "../../common/vectors.js";
import { cutShort, Unpacked } from "./back-references.js";

/** The low two bits of an element's first byte. */
const enum Element {
  Literal,
  NearCopy,
  Copy,
  FarCopy,
}

/** Three bytes can copy 64. */
const MAX_RATIO = 22;

/** A literal's length below this is in its first byte. From here on, that byte says how many bytes hold it. */
const LONG_LITERAL = 60;

/** A block has no mark, but starts with a length that it can reach, and a literal. */
export function mayBeBlock(block: Buffer): boolean {
  const declared = readVarint(block, 0);
  if (declared === undefined || declared.value > MAX_RATIO * block.length) return false;
  return declared.value === 0 ? block.length === 1 : (block[declared.end] & 3) === Element.Literal;
}

export function decompressBlock(block: Buffer, limit: ByteLimit): Buffer {
  const declared = readVarint(block, 0);
  if (declared === undefined) throw new Error("it does not start with a length");
  checkByteLimit(declared.value, limit);
  if (declared.value > MAX_RATIO * block.length) throw cutShort();
  countGrowth(declared.value);
  const result = new Unpacked(declared.value);
  const view = viewOf(block);
  const end = block.length | 0;
  for (let pos = declared.end | 0; pos < end; ) {
    const kind = block[pos] & 3;
    const bits = block[pos++] >> 2;
    const extraBytes = kind === Element.Literal ? Math.max(0, bits + 1 - LONG_LITERAL) : 1 << (kind - 1);
    if (pos + extraBytes > end) throw cutShort();
    const extra =
      extraBytes === 0
        ? bits
        : extraBytes === 1
          ? block[pos]
          : extraBytes === 2
            ? view.getUint16(pos, true)
            : block.readUIntLE(pos, extraBytes);
    pos += extraBytes;
    if (kind === Element.NearCopy) result.addCopy(extra + ((bits >> 3) << 8), (bits & 7) + 4);
    else if (kind !== Element.Literal) result.addCopy(extra, bits + 1);
    else {
      result.addLiteral(view, pos, extra + 1);
      pos = (pos + extra + 1) | 0;
    }
  }
  return result.whole();
}

/** Copies are looked for within a stretch of this many bytes, so that a distance fits two. */
const STRETCH_BYTES = 64 * KiB;

const HASH_BITS = 13;

/** By the hash of four bytes: where in the stretch they were last seen. */
const lastSeen = new Uint16Array(1 << HASH_BITS);

export function compressBlock(bytes: Uint8Array, target: ByteBuffer): void {
  target.reserve(32 + bytes.length + Math.ceil(bytes.length / 6));
  const source = viewOf(bytes);
  let at = putVarint32(target.bytes, target.length, bytes.length);
  for (let start = 0; start < bytes.length; start += STRETCH_BYTES)
    at = compressStretch(source, start, Math.min(bytes.length, start + STRETCH_BYTES), target.view, at);
  target.length = at;
}

function compressStretch(
  source: DataView,
  start: number,
  end: number,
  target: DataView,
  from: number,
): number {
  lastSeen.fill(0);
  let at = from | 0;
  let literal = start | 0;
  // The steps grow while nothing is found, so data that does not compress is passed quickly.
  for (let pos = (start + 1) | 0, misses = 32; pos + 4 <= end; ) {
    const word = source.getInt32(pos, true);
    const hash = Math.imul(word, 0x1e35a7bd) >>> (32 - HASH_BITS);
    const distance = (pos - start - lastSeen[hash]) | 0;
    lastSeen[hash] = pos - start;
    if (source.getInt32(pos - distance, true) !== word) {
      pos += misses++ >> 5;
      continue;
    }
    if (pos > literal) at = putLiteral(source, literal, pos, target, at);
    let past = (pos + 4) | 0;
    let differing = 0;
    for (; past + 4 <= end && differing === 0; past += 4)
      differing = source.getInt32(past, true) ^ source.getInt32(past - distance, true);
    if (differing !== 0) past -= 4 - ((31 - Math.clz32(differing & -differing)) >> 3);
    at = putCopy(distance, past - pos, target, at);
    pos = past;
    literal = past;
    misses = 32;
  }
  return literal < end ? putLiteral(source, literal, end, target, at) : at;
}

function putLiteral(source: DataView, start: number, end: number, target: DataView, at: number): number {
  const length = end - start;
  const isShort = length <= LONG_LITERAL;
  target.setInt32(at, isShort ? (length - 1) << 2 : ((LONG_LITERAL + 1) << 2) | ((length - 1) << 8), true);
  const content = at + (isShort ? 1 : 3);
  copyBytes(source, start, end, target, content);
  return content + length;
}

function putCopy(distance: number, length: number, target: DataView, from: number): number {
  if (length < 12 && distance < 2048) {
    target.setUint16(
      from,
      Element.NearCopy | ((length - 4) << 2) | ((distance >> 8) << 5) | ((distance & 0xff) << 8),
      true,
    );
    return from + 2;
  }
  let at = from;
  for (let left = length; left > 0; left -= 64, at += 3)
    target.setInt32(at, Element.Copy | ((Math.min(left, 64) - 1) << 2) | (distance << 8), true);
  return at;
}
