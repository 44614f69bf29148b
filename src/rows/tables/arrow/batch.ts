/** Reads rows out of one record batch. Only the bytes of the rows that are asked for are read, and every offset is checked. */
import { viewOf } from "../../../common/byte-buffer.js";
import { byteLimitOf } from "../../../common/limits.js";
import {
  type Allocate,
  bigIntAt,
  int32sIn,
  nullsOf,
  type Vector,
  vectorOf,
  widthOf,
} from "../../../common/table.js";
import { copyBytes, join, take } from "../../../common/vectors.js";
import { decompressLz4Frames } from "../../../payload/compressions/lz4.js";
import { ZSTD } from "../../../payload/compressions/zstd.js";
import { computed, durationOf, resized, unpackBits } from "../bits.js";
import { Holding, type TableInput } from "../table-input.js";
import type { FlatTable } from "./flatbuffer.js";
import { type ArrowField, ArrowType } from "./schema.js";

/** Gives the bytes of a buffer between two positions. */
type BufferReader = (start: number, end: number, holding: Holding) => Buffer;

/** A field's part of a batch. */
interface Node {
  field: ArrowField;
  length: number;
  hasNulls: boolean;
  buffers: BufferReader[];
  children: Node[];
  dictionary: Vector | undefined;
}

const enum View {
  Bytes = 16,
  /** A string of up to this many bytes lies in its view, after its length. */
  InlineBytes = 12,
}

const LARGE_TYPES = [
  ArrowType.LargeBinary,
  ArrowType.LargeUtf8,
  ArrowType.LargeList,
  ArrowType.LargeListView,
];

/** The length before a compressed buffer that says that it is not. */
const UNCOMPRESSED = -1n;

const WRONG_OFFSET = "an offset or an index is out of range";

export class RecordBatch {
  readonly length: number;
  /** What has been unpacked of it. */
  readonly holding: Holding;
  private readonly nodes: Node[];

  constructor(
    header: FlatTable,
    fields: ArrowField[],
    body: { start: number; length: number },
    dictionaries: ReadonlyMap<number, Vector>,
    private readonly input: TableInput,
  ) {
    this.length = header.number(0, 8);
    this.holding = new Holding(input);
    const codec = header.table(3)?.number(0, 1);
    const [nodes, buffers, variadicCounts] = [
      header.structs(1, 2),
      header.structs(2, 2),
      header.structs(4, 1),
    ];
    const nextOf = (structs: Generator<number[]>): number[] => {
      const { done, value } = structs.next();
      if (done) throw new Error("a batch has fewer buffers than its columns need");
      return value;
    };
    const nextBuffer = (): BufferReader => {
      const [start, length] = nextOf(buffers);
      if (start < 0 || length < 0 || start + length > body.length)
        throw new Error("a buffer lies outside its batch");
      return this.readerOf(body.start + start, length, codec);
    };
    const nodeOf = (field: ArrowField): Node => {
      const [length, nullCount] = nextOf(nodes);
      const own: BufferReader[] = [];
      for (
        let count = field.dictionary ? 2 : bufferCountOf(field, () => nextOf(variadicCounts)[0]);
        own.length < count;
      )
        own.push(nextBuffer());
      const dictionary =
        field.dictionary && (dictionaries.get(field.dictionary.id) ?? nullsOf(field.column, 0, Buffer.alloc));
      return {
        field,
        length,
        hasNulls: nullCount !== 0,
        buffers: own,
        children: dictionary ? [] : field.children.map(nodeOf),
        dictionary,
      };
    };
    this.nodes = fields.map(nodeOf);
    if (this.nodes.some(({ length }) => length !== this.length))
      throw new Error("a column has another length than its batch");
  }

  vectors(first: number, length: number, holding: Holding): Vector[] {
    return this.nodes.map((node) => readVector(node, first, first + length, holding));
  }

  private readerOf(start: number, length: number, codec: number | undefined): BufferReader {
    let unpacked: Buffer | undefined;
    return (from, to, holding) => {
      if (to === from) return Buffer.alloc(0);
      if (codec !== undefined) unpacked ??= this.unpack(start, length, codec);
      if (!(from >= 0 && to >= from && to <= (unpacked?.length ?? length))) throw new Error(WRONG_OFFSET);
      return unpacked?.subarray(from, to) ?? holding.read(start + from, to - from);
    };
  }

  private unpack(start: number, length: number, codec: number): Buffer {
    const packed = this.holding.read(start, length);
    if (packed.readBigInt64LE() === UNCOMPRESSED) return packed.subarray(8);
    const bytes = this.holding.count(Number(packed.readBigInt64LE()));
    const limit = { ...byteLimitOf("jsonBytes", this.input.limits), bytes };
    const content =
      codec === 0
        ? decompressLz4Frames(packed.subarray(8), bytes)
        : ZSTD.decompress(packed.subarray(8), limit);
    if (content.length !== bytes) throw new Error("a buffer unpacks to another length than it declares");
    return content;
  }
}

function bufferCountOf({ arrowType, column, size }: ArrowField, variadicCount: () => number): number {
  if (arrowType === ArrowType.Null || arrowType === ArrowType.RunEndEncoded) return 0;
  if (arrowType === ArrowType.Union) return size;
  if (arrowType === ArrowType.Struct || arrowType === ArrowType.FixedSizeList) return 1;
  if (arrowType === ArrowType.Utf8View || arrowType === ArrowType.BinaryView)
    return 2 + Math.max(0, variadicCount());
  return column.type.id === "string" || column.type.id === "binary" || arrowType >= ArrowType.ListView
    ? 3
    : 2;
}

function readVector(node: Node, first: number, past: number, holding: Holding): Vector {
  const { field, buffers, dictionary } = node;
  const { arrowType, column } = field;
  const { allocate } = holding;
  const length = past - first;
  if (!(first >= 0 && length >= 0 && past <= node.length)) throw new Error(WRONG_OFFSET);
  if (column.type.id === "null" || column.type.id === "other" || length === 0)
    return nullsOf(column, length, allocate);
  const bitsIn = (buffer: BufferReader): Buffer =>
    unpackBits(buffer(Math.floor(first / 8), Math.ceil(past / 8), holding), first % 8, length, allocate);
  const valid = node.hasNulls ? bitsIn(buffers[0]) : undefined;
  if (dictionary) return lookUp(node, dictionary, valid, first, length, holding);
  if (arrowType === ArrowType.Bool) return vectorOf(length, { valid, values: bitsIn(buffers[1]) });
  if (arrowType === ArrowType.Struct) {
    // A struct without columns has no bytes, but its rows still cost time.
    holding.count(length);
    return vectorOf(length, {
      valid,
      children: node.children.map((child) => readVector(child, first, past, holding)),
    });
  }
  if (arrowType === ArrowType.Utf8View || arrowType === ArrowType.BinaryView)
    return readViews(node, valid, first, length, holding);
  if (arrowType >= ArrowType.ListView) return readListViews(node, valid, first, length, holding);
  if (widthOf(column.type) > 0)
    return vectorOf(length, {
      valid,
      values: valuesOf(field, buffers[1](first * field.size, past * field.size, holding), valid, allocate),
    });

  const { start, offsets } = readOffsets(node, first, length, holding);
  const end = start + offsets[length];
  if (node.children.length === 0)
    return vectorOf(length, { valid, offsets, values: buffers[2](start, end, holding) });
  const elements = readVector(node.children[0], start, end, holding);
  if (arrowType === ArrowType.Map && (elements.valid?.includes(0) || elements.children[0].valid?.includes(0)))
    throw new Error("a map has a null key");
  return vectorOf(length, {
    valid,
    offsets,
    children: arrowType === ArrowType.Map ? elements.children : [elements],
  });
}

/** Reads the integers of a buffer, which must not be negative. */
function integersIn(
  buffer: BufferReader,
  first: number,
  length: number,
  width: number,
  holding: Holding,
): (index: number) => number {
  const view = viewOf(buffer(first * width, (first + length) * width, holding));
  if (width === 4) return (index) => view.getInt32(4 * index, true);
  return (index) => view.getInt32(8 * index + 4, true) * 2 ** 32 + view.getUint32(8 * index, true);
}

/** From 0, with where that is in the child or the data. */
function readOffsets(
  { field, buffers }: Node,
  first: number,
  length: number,
  holding: Holding,
): { start: number; offsets: Int32Array } {
  const offsets = int32sIn(holding.allocate(4 * length + 4));
  const offsetAt =
    field.arrowType === ArrowType.FixedSizeList
      ? (index: number): number => (first + index) * field.size
      : integersIn(buffers[1], first, length + 1, LARGE_TYPES.includes(field.arrowType) ? 8 : 4, holding);
  const start = offsetAt(0);
  for (let index = 1, last = 0; index <= length; index++) {
    const offset = offsetAt(index) - start;
    if (offset < last || offset >= 2 ** 31) throw new Error(WRONG_OFFSET);
    offsets[index] = offset;
    last = offset;
  }
  return { start, offsets };
}

function lookUp(
  { field, buffers }: Node,
  dictionary: Vector,
  valid: Buffer | undefined,
  first: number,
  length: number,
  holding: Holding,
): Vector {
  const { indexBytes, isSigned } = field.dictionary as NonNullable<ArrowField["dictionary"]>;
  const view = viewOf(
    resized(
      buffers[1](first * indexBytes, (first + length) * indexBytes, holding),
      indexBytes,
      8,
      isSigned,
      holding.allocate,
    ),
  );
  const indexes = int32sIn(holding.allocate(4 * length));
  for (let row = 0; row < length; row++) {
    indexes[row] = valid?.[row] === 0 ? -1 : view.getInt32(8 * row, true);
    if (
      valid?.[row] !== 0 &&
      (view.getInt32(8 * row + 4, true) !== 0 || indexes[row] >>> 0 >= dictionary.length)
    )
      throw new Error(WRONG_OFFSET);
  }
  return take(field.column, dictionary, indexes, holding.allocate);
}

function readViews(
  { buffers }: Node,
  valid: Buffer | undefined,
  first: number,
  length: number,
  holding: Holding,
): Vector {
  const views = viewOf(buffers[1](first * View.Bytes, (first + length) * View.Bytes, holding));
  const offsets = int32sIn(holding.allocate(4 * length + 4));
  /** For each buffer: the stretch of it that these rows use. */
  const stretches = new Map<number, { start: number; end: number; view?: DataView }>();
  let total = 0;
  for (let row = 0, at = 0; row < length; row++, at += View.Bytes) {
    const size = valid?.[row] === 0 ? 0 : views.getUint32(at, true);
    total += size;
    offsets[row + 1] = total;
    if (size <= View.InlineBytes) continue;
    const [buffer, start] = [views.getUint32(at + 8, true), views.getUint32(at + 12, true)];
    const stretch = stretches.get(buffer) ?? { start, end: start };
    stretch.start = Math.min(stretch.start, start);
    stretch.end = Math.max(stretch.end, start + size);
    stretches.set(buffer, stretch);
  }
  const values = holding.allocate(total);
  for (const [buffer, stretch] of stretches) {
    if (2 + buffer >= buffers.length) throw new Error(WRONG_OFFSET);
    stretch.view = viewOf(buffers[2 + buffer](stretch.start, stretch.end, holding));
  }
  const target = viewOf(values);
  for (let row = 0, at = 0; row < length; row++, at += View.Bytes) {
    const size = offsets[row + 1] - offsets[row];
    const stretch = size > View.InlineBytes ? stretches.get(views.getUint32(at + 8, true)) : undefined;
    const start = stretch ? views.getUint32(at + 12, true) - stretch.start : at + 4;
    copyBytes(stretch?.view ?? views, start, start + size, target, offsets[row]);
  }
  return vectorOf(length, { valid, offsets, values });
}

function readListViews(
  { field, buffers, children }: Node,
  valid: Buffer | undefined,
  first: number,
  length: number,
  holding: Holding,
): Vector {
  const width = LARGE_TYPES.includes(field.arrowType) ? 8 : 4;
  const [startAt, sizeAt] = [1, 2].map((buffer) =>
    integersIn(buffers[buffer], first, length, width, holding),
  );
  const offsets = int32sIn(holding.allocate(4 * length + 4));
  const lists = Array.from({ length }, (_, row) => {
    const [start, size] = valid?.[row] === 0 ? [0, 0] : [startAt(row), sizeAt(row)];
    offsets[row + 1] = offsets[row] + size;
    return readVector(children[0], start, start + size, holding);
  });
  return vectorOf(length, {
    valid,
    offsets,
    children: [join(field.column.children[0], lists, holding.allocate)],
  });
}

/** Some types are held otherwise than they are written. */
function valuesOf(
  { arrowType, column: { type }, size, digits }: ArrowField,
  bytes: Buffer,
  valid: Buffer | undefined,
  allocate: Allocate,
): Uint8Array {
  const width = widthOf(type);
  if (size === width) return bytes;
  const each = (valueAt: (at: number) => bigint): Buffer =>
    computed(bytes.length / size, width, (row) => (valid?.[row] === 0 ? 0n : valueAt(row * size)), allocate);
  if (arrowType === ArrowType.Date) return each((at) => bigIntAt(bytes, at, size, true) / 86_400_000n);
  if (arrowType === ArrowType.Time)
    return each((at) => BigInt(bytes.readInt32LE(at)) * 10n ** BigInt(6 - digits));
  if (arrowType === ArrowType.Interval)
    return each((at) =>
      durationOf(bytes.readInt32LE(at), bytes.readInt32LE(at + 4), bytes.readBigInt64LE(at + 8)),
    );
  if (arrowType === ArrowType.Decimal) return resized(bytes, size, width, true, allocate);
  const floats = allocate(2 * bytes.length);
  for (let at = 0; at < bytes.length; at += 2)
    floats.writeFloatLE(valueOfHalf(bytes.readUInt16LE(at)), 2 * at);
  return floats;
}

function valueOfHalf(bits: number): number {
  const [exponent, fraction] = [(bits >> 10) & 31, (bits & 1023) / 1024];
  const magnitude =
    exponent === 31
      ? fraction
        ? Number.NaN
        : Infinity
      : exponent === 0
        ? fraction * 2 ** -14
        : (1 + fraction) * 2 ** (exponent - 15);
  return bits >> 15 ? -magnitude : magnitude;
}
