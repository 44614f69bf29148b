/** Reads the encodings of a page's levels and values (Encodings.md in apache/parquet-format). */
import { viewOf } from "../../../common/byte-buffer.js";
import { type Allocate, int32sIn, type Vector, vectorOf } from "../../../common/table.js";
import { readVarint } from "../../../common/varint.js";
import { copyBytes } from "../../../common/vectors.js";
import { unpackBits } from "../bits.js";
import { Encoding, Physical } from "./constants.js";

/** A place in a page. Reading past the page's end is a RangeError. */
class Cursor {
  pos = 0;

  constructor(readonly bytes: Buffer) {}

  varint(): number {
    const found = readVarint(this.bytes, this.pos);
    if (found === undefined) throw new RangeError();
    this.pos = found.end;
    return found.value;
  }

  /** A zigzag varint, as its two halves. */
  int64(): [low: number, high: number] {
    const start = this.pos;
    this.varint();
    const zigzag = this.bytes
      .subarray(start, this.pos)
      .reduceRight((sum, byte) => (sum << 7n) | BigInt(byte & 0x7f), 0n);
    const value = (zigzag >> 1n) ^ -(zigzag & 1n);
    return [Number(BigInt.asIntN(32, value)), Number(BigInt.asIntN(32, value >> 32n))];
  }

  take(length: number): Buffer {
    if (!(length >= 0 && this.pos + length <= this.bytes.length)) throw new RangeError();
    this.pos += length;
    return this.bytes.subarray(this.pos - length, this.pos);
  }
}

/** Up to 32 bits, from any bit on. */
function bitsAt(bytes: Buffer, first: number, width: number): number {
  let value = 0;
  for (let bit = 0; bit < width; ) {
    const shift = (first + bit) & 7;
    value |= (bytes[(first + bit) >>> 3] >> shift) << bit;
    bit += 8 - shift;
  }
  return width >= 32 ? value : value & ~(-1 << width);
}

/** Fills the target from runs of one value and of packed bits. No value may reach `bound`. */
export function readRuns(bytes: Buffer, width: number, bound: number, target: Uint8Array | Int32Array): void {
  if (width > 32) throw new Error("a page's values are too wide");
  const cursor = new Cursor(bytes);
  let highest = 0;
  for (let index = 0; index < target.length; ) {
    const head = cursor.varint();
    const isPacked = head % 2 === 1;
    const past = Math.min(target.length, index + (isPacked ? 4 * (head - 1) : head / 2));
    // Some writers leave out the padding of the last run.
    const run = cursor.take(Math.ceil((isPacked ? (past - index) * width : width) / 8));
    if (isPacked) {
      highest = Math.max(highest, unpackRun(run, width, target, index, past));
    } else {
      const value = bitsAt(run, 0, width) >>> 0;
      target.fill(value, index, past);
      highest = Math.max(highest, value);
    }
    index = past;
  }
  if (highest >= bound && target.length > 0) throw new Error("a level or an index is out of range");
}

/** Returns the highest value. */
function unpackRun(
  run: Buffer,
  width: number,
  target: Uint8Array | Int32Array,
  first: number,
  past: number,
): number {
  const mask = ~(-1 << width);
  let highest = 0;
  for (let index = first, pos = 0, bits = 0, bitCount = 0; index < past; index++) {
    for (; bitCount < width && width <= 24; bitCount += 8) bits |= run[pos++] << bitCount;
    const value = width <= 24 ? bits & mask : bitsAt(run, (index - first) * width, width) >>> 0;
    bits >>>= width;
    bitCount -= width;
    target[index] = value;
    if (value > highest) highest = value;
  }
  return highest;
}

/** Reads `count` values, none of them null. `width` is 0 for byte arrays. */
export function readValues(
  bytes: Buffer,
  encoding: Encoding,
  physical: Physical,
  width: number,
  count: number,
  allocate: Allocate,
): Vector {
  const cursor = new Cursor(bytes);
  const fixed = (values: Uint8Array): Vector => vectorOf(count, { values });
  if (physical === Physical.Boolean && encoding === Encoding.Plain)
    return fixed(unpackBits(bytes, 0, count, allocate));
  if (physical === Physical.Boolean && encoding === Encoding.Rle) {
    const values = allocate(count);
    readRuns(bytes.subarray(4), 1, 2, values);
    return fixed(values);
  }
  if (encoding === Encoding.Plain)
    return width > 0 ? fixed(cursor.take(count * width)) : readByteArrays(bytes, count, allocate);
  if (encoding === Encoding.DeltaBinaryPacked && (physical === Physical.Int32 || physical === Physical.Int64))
    return fixed(readDeltas(cursor, width, count, allocate));
  if (encoding === Encoding.ByteStreamSplit && width > 1) {
    const [streams, values] = [cursor.take(count * width), allocate(count * width)];
    for (let place = 0; place < width; place++)
      for (let index = 0; index < count; index++)
        values[index * width + place] = streams[place * count + index];
    return fixed(values);
  }
  if (
    physical < Physical.ByteArray ||
    (encoding !== Encoding.DeltaLengthByteArray && encoding !== Encoding.DeltaByteArray)
  )
    throw new Error(`a page has the encoding ${encoding}, which is not read for its type`);
  const strings = readDeltaStrings(cursor, encoding === Encoding.DeltaByteArray, count, allocate);
  if (width > 0 && strings.values.length !== count * width)
    throw new Error("a value has another length than its column");
  return width > 0 ? fixed(strings.values) : strings;
}

function readByteArrays(bytes: Buffer, count: number, allocate: Allocate): Vector {
  if (4 * count > bytes.length) throw new RangeError();
  const offsets = int32sIn(allocate(4 * count + 4));
  const values = allocate(bytes.length - 4 * count);
  const [source, target] = [viewOf(bytes), viewOf(values)];
  for (let index = 0, pos = 0; index < count; index++) {
    const size = source.getInt32(pos, true);
    if (size < 0 || size > values.length - offsets[index]) throw new RangeError();
    copyBytes(source, pos + 4, pos + 4 + size, target, offsets[index]);
    offsets[index + 1] = offsets[index] + size;
    pos += 4 + size;
  }
  return vectorOf(count, { offsets, values: values.subarray(0, offsets[count]) });
}

function readDeltas(cursor: Cursor, width: number, count: number, allocate: Allocate): Buffer {
  const [blockSize, miniblocks, total] = [cursor.varint(), cursor.varint(), cursor.varint()];
  const miniblockSize = blockSize / miniblocks;
  if (total !== count || !(miniblockSize % 8 === 0 && miniblockSize > 0))
    throw new Error("a page of deltas has a wrong header");
  const values = allocate(count * width);
  const words = int32sIn(values);
  let [low, high] = cursor.int64();
  const put = (index: number): void => {
    words[(index * width) >> 2] = low;
    if (width === 8) words[2 * index + 1] = high;
  };
  const add = (moreLow: number, moreHigh: number): void => {
    high = (high + moreHigh + Number((low + moreLow) >>> 0 < low >>> 0)) | 0;
    low = (low + moreLow) | 0;
  };
  if (count > 0) put(0);
  for (let index = 1; index < count; ) {
    const [leastLow, leastHigh] = cursor.int64();
    for (const bits of cursor.take(miniblocks)) {
      if (index === count) break;
      if (bits > 64) throw new Error("a page's values are too wide");
      const packed = cursor.take((miniblockSize * bits) / 8);
      for (let place = 0; place < miniblockSize && index < count; place++) {
        add(leastLow, leastHigh);
        add(
          bitsAt(packed, place * bits, Math.min(bits, 32)),
          bits > 32 ? bitsAt(packed, place * bits + 32, bits - 32) : 0,
        );
        put(index++);
      }
    }
  }
  return values;
}

/** With `hasPrefixes`, each string also says how much it shares with the one before. */
function readDeltaStrings(cursor: Cursor, hasPrefixes: boolean, count: number, allocate: Allocate): Vector {
  const shared = int32sIn(hasPrefixes ? readDeltas(cursor, 4, count, allocate) : allocate(4 * count));
  const own = int32sIn(readDeltas(cursor, 4, count, allocate));
  const offsets = int32sIn(allocate(4 * count + 4));
  let total = 0;
  for (let index = 0; index < count; index++) {
    if (
      own[index] < 0 ||
      shared[index] < 0 ||
      shared[index] > (index > 0 ? shared[index - 1] + own[index - 1] : 0)
    )
      throw new RangeError();
    total += shared[index] + own[index];
    offsets[index + 1] = total;
  }
  const rest = cursor.take(own.reduce((sum, length) => sum + length, 0));
  if (!hasPrefixes) return vectorOf(count, { offsets, values: rest });
  const values = allocate(total);
  const [source, target] = [viewOf(rest), viewOf(values)];
  for (let index = 0, pos = 0; index < count; pos += own[index++]) {
    if (index > 0)
      copyBytes(target, offsets[index - 1], offsets[index - 1] + shared[index], target, offsets[index]);
    copyBytes(source, pos, pos + own[index], target, offsets[index] + shared[index]);
  }
  return vectorOf(count, { offsets, values });
}
