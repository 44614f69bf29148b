/** Reads one leaf column of a row group, a page at a time. */

import { brotliDecompressSync, crc32 } from "node:zlib";
import { byteLimitOf, KiB } from "../../../common/limits.js";
import {
  type Allocate,
  bigIntAt,
  int32sIn,
  nullsOf,
  type Vector,
  vectorOf,
  widthOf,
} from "../../../common/table.js";
import { join, take } from "../../../common/vectors.js";
import { decompressLz4Block } from "../../../payload/compressions/lz4.js";
import { decompressBlock } from "../../../payload/compressions/snappy-block.js";
import { GZIP } from "../../../payload/compressions/zlib.js";
import { ZSTD } from "../../../payload/compressions/zstd.js";
import { computed, durationOf, resized } from "../bits.js";
import { Holding, type TableInput } from "../table-input.js";
import { bitWidthOf, Codec, Encoding, PageType, Physical } from "./constants.js";
import { readRuns, readValues } from "./encodings.js";
import { ColumnMetaData, DataPageHeader, DataPageHeaderV2, PageHeader } from "./fields.js";
import type { SchemaNode } from "./read-schema.js";
import { readThrift, type Struct } from "./thrift.js";

/** Some entries of a leaf: their levels, and a vector with a place for each that reaches the leaf's own list or row. */
export interface Entries {
  repetitions: Uint8Array;
  definitions: Uint8Array;
  vector: Vector;
}

interface Page {
  repetitions: Uint8Array;
  definitions: Uint8Array;
  /** Its values that are not null, or the dictionary and their indexes in that. */
  values: Vector;
  indexes: Int32Array | undefined;
  hasNulls: boolean;
  /** How many of its entries and its values have been taken. */
  entry: number;
  value: number;
}

/** A page's header is short, unless it has long values as its statistics. */
const HEADER_BYTES = [KiB, 64 * KiB, 16 * KiB * KiB];

/** The Julian day of 1970-01-01, from which INT96 counts. */
const EPOCH_DAY = 2_440_588;

/** What a page's header says of its repetition levels, and then of its definition levels. */
const LEVELS = [
  {
    encoding: DataPageHeader.RepetitionLevelEncoding,
    byteLength: DataPageHeaderV2.RepetitionLevelsByteLength,
  },
  {
    encoding: DataPageHeader.DefinitionLevelEncoding,
    byteLength: DataPageHeaderV2.DefinitionLevelsByteLength,
  },
];

export class ColumnChunk {
  private pos: number;
  private entriesLeft: number;
  private readonly end: number;
  private readonly codec: Codec;
  private dictionary: Vector | undefined;
  private page: Page | undefined;
  private readonly ofDictionary: Holding;
  private readonly ofPage: Holding;

  constructor(
    private readonly leaf: SchemaNode,
    metadata: Struct | undefined,
    private readonly input: TableInput,
  ) {
    if (metadata === undefined) throw new Error("a column is encrypted, or in another file");
    this.pos = Math.min(
      metadata.number(ColumnMetaData.DictionaryPageOffset) || Infinity,
      metadata.count(ColumnMetaData.DataPageOffset) || Infinity,
    );
    this.end = this.pos + metadata.count(ColumnMetaData.TotalCompressedSize);
    this.entriesLeft = metadata.count(ColumnMetaData.NumValues);
    this.codec = metadata.count(ColumnMetaData.Codec);
    [this.ofDictionary, this.ofPage] = [new Holding(input), new Holding(input)];
  }

  /** The entries of the next rows. A row may go on in the next page. */
  read(rows: number, holding: Holding): Entries {
    const parts: Entries[] = [];
    let rowsLeft = rows;
    for (let page = this.pageAtHand(holding); page; page = this.pageAtHand(holding)) {
      const { repetitions, entry: first } = page;
      let past = first;
      if (this.leaf.repetition === 0) {
        past = Math.min(repetitions.length, first + rowsLeft);
        rowsLeft -= past - first;
      } else {
        if (parts.length === 0 && repetitions[first] !== 0) throw new Error("a column starts inside a list");
        for (; past < repetitions.length && (repetitions[past] !== 0 || rowsLeft > 0); past++)
          if (repetitions[past] === 0) rowsLeft--;
      }
      parts.push(this.take(page, past, holding.allocate));
      if (past < repetitions.length || (rowsLeft === 0 && this.leaf.repetition === 0)) break;
    }
    if (rowsLeft > 0) throw new Error("a column has fewer rows than its group");
    if (parts.length === 1) return parts[0];
    const [repetitions, definitions] = (["repetitions", "definitions"] as const).map((kind) =>
      Buffer.concat(parts.map((part) => part[kind])),
    );
    return {
      repetitions,
      definitions,
      vector: join(
        this.leaf.column,
        parts.map(({ vector }) => vector),
        holding.allocate,
      ),
    };
  }

  /** Throws unless all of it has been read. */
  close(): void {
    if (this.entriesLeft > 0 || (this.page && this.page.entry < this.page.repetitions.length))
      throw new Error("a column has more rows than its group");
    this.ofDictionary.release();
    this.ofPage.release();
  }

  private take(page: Page, past: number, allocate: Allocate): Entries {
    const { column, placed, defined } = this.leaf;
    const [repetitions, definitions] = [
      page.repetitions.subarray(page.entry, past),
      page.definitions.subarray(page.entry, past),
    ];
    const first = page.value;
    page.entry = past;
    const values = page.hasNulls ? countFrom(defined, definitions) : definitions.length;
    const places = page.hasNulls ? countFrom(placed, definitions) : values;
    page.value += values;
    if (column.type.id === "null" || column.type.id === "other")
      return { repetitions, definitions, vector: nullsOf(column, places, allocate) };
    if (places === values && page.indexes === undefined)
      return {
        repetitions,
        definitions,
        vector: sliceOf(page.values, first, values, widthOf(column.type), allocate),
      };
    const { indexes } = page;
    const chosen =
      places === values && indexes ? indexes.subarray(first, first + values) : int32sIn(allocate(4 * places));
    for (let entry = 0, place = 0, value = first; places > values && entry < definitions.length; entry++) {
      if (definitions[entry] === defined)
        chosen[place++] = indexes === undefined ? value++ : indexes[value++];
      else if (definitions[entry] >= placed) chosen[place++] = -1;
    }
    return { repetitions, definitions, vector: take(column, page.values, chosen, allocate) };
  }

  /** Undefined after the last. What is still in use of a page that is left counts for the slice from then on. */
  private pageAtHand(slice: Holding): Page | undefined {
    while (this.page === undefined || this.page.entry === this.page.repetitions.length) {
      if (this.entriesLeft === 0) return undefined;
      const { bytes } = this.ofPage;
      this.ofPage.release();
      slice.count(bytes);
      this.readPage();
    }
    return this.page;
  }

  private readPage(): void {
    const { struct: header, length } = this.readHeader();
    const holding = header.count(PageHeader.Type) === PageType.Dictionary ? this.ofDictionary : this.ofPage;
    if (this.pos + length + header.count(PageHeader.CompressedPageSize) > this.end)
      throw new Error("a page lies outside its column");
    const body = holding.read(this.pos + length, header.count(PageHeader.CompressedPageSize));
    this.pos += length + body.length;
    const checksum = header.number(PageHeader.Crc);
    if (checksum !== undefined && checksum !== (crc32(body) | 0))
      throw new Error("a page's checksum does not match");
    const [dictionary, data] = [
      header.struct(PageHeader.DictionaryPageHeader),
      header.struct(PageHeader.DataPageHeader) ?? header.struct(PageHeader.DataPageHeaderV2),
    ];
    if (header.count(PageHeader.Type) === PageType.Dictionary && dictionary)
      this.dictionary = this.valuesIn(
        this.unpack(body, header.count(PageHeader.UncompressedPageSize), holding),
        Encoding.Plain,
        dictionary.count(DataPageHeader.NumValues),
        holding.allocate,
      );
    else if (data)
      this.page = this.readData(
        body,
        header.count(PageHeader.UncompressedPageSize),
        data,
        header.count(PageHeader.Type) === PageType.DataV2,
      );
  }

  private readHeader(): ReturnType<typeof readThrift> {
    for (const bytes of HEADER_BYTES) {
      try {
        return readThrift(this.ofPage.read(this.pos, Math.min(bytes, this.end - this.pos)));
      } catch (error) {
        if (!(error instanceof RangeError) || bytes >= this.end - this.pos) throw error;
      }
    }
    throw new RangeError();
  }

  private readData(body: Buffer, plainBytes: number, header: Struct, isV2: boolean): Page {
    const { leaf, ofPage: holding } = this;
    const count = header.count(DataPageHeader.NumValues);
    if (count > this.entriesLeft) throw new Error("a column has more values than it declares");
    this.entriesLeft -= count;
    // Version 2 has its levels outside the compression, and their lengths in the header.
    let rest = isV2 ? body : this.unpack(body, plainBytes, holding);
    const [repetitions, definitions] = [leaf.repetition, leaf.defined].map((maximum, place) => {
      const levels = holding.allocate(count);
      if (!isV2 && maximum > 0 && header.number(LEVELS[place].encoding) !== Encoding.Rle)
        throw new Error("a page's levels are in an encoding that is not read");
      const [start, length] = isV2
        ? [0, header.count(LEVELS[place].byteLength)]
        : maximum > 0
          ? [4, rest.readUInt32LE()]
          : [0, 0];
      if (start + length > rest.length) throw new RangeError();
      if (maximum > 0)
        readRuns(rest.subarray(start, start + length), bitWidthOf(maximum), maximum + 1, levels);
      rest = rest.subarray(start + length);
      return levels;
    });
    if (isV2 && header.number(DataPageHeaderV2.IsCompressed) !== 0 && rest.length > 0)
      rest = this.unpack(rest, plainBytes - (body.length - rest.length), holding);
    const hasNulls = Array.from({ length: leaf.defined }).some((_, level) => definitions.includes(level));
    const valueCount = hasNulls ? countFrom(leaf.defined, definitions) : count;
    const encoding: Encoding = header.count(isV2 ? DataPageHeaderV2.Encoding : DataPageHeader.Encoding);
    const page = { repetitions, definitions, hasNulls, entry: 0, value: 0 };
    if (valueCount === 0)
      return { ...page, values: nullsOf(leaf.column, 0, holding.allocate), indexes: undefined };
    if (encoding !== Encoding.RleDictionary && encoding !== Encoding.PlainDictionary)
      return {
        ...page,
        values: this.valuesIn(rest, encoding, valueCount, holding.allocate),
        indexes: undefined,
      };
    if (this.dictionary === undefined) throw new Error("a page lacks its dictionary");
    const indexes = int32sIn(holding.allocate(4 * valueCount));
    readRuns(rest.subarray(1), rest.readUInt8(), this.dictionary.length, indexes);
    return { ...page, values: this.dictionary, indexes };
  }

  private unpack(packed: Buffer, bytes: number, holding: Holding): Buffer {
    const { codec } = this;
    if (codec === Codec.None) return packed;
    const limit = { ...byteLimitOf("jsonBytes", this.input.limits), bytes: holding.count(bytes) };
    const unpackers = new Map([
      [Codec.Snappy, () => decompressBlock(packed, limit)],
      [Codec.Gzip, () => GZIP.decompress(packed, limit)],
      [Codec.Brotli, () => brotliDecompressSync(packed, { maxOutputLength: bytes + 1 })],
      [Codec.Zstd, () => ZSTD.decompress(packed, limit)],
      [Codec.Lz4Raw, () => decompressLz4Block(packed, bytes)],
    ]);
    const content = unpackers.get(codec)?.();
    if (content?.length === bytes) return content;
    throw new Error(
      content
        ? "a page unpacks to another length than it declares"
        : "it is compressed with LZO or Hadoop's LZ4, which are not read",
    );
  }

  /** Decodes a page's values, and converts them from their physical type to the column's. */
  private valuesIn(bytes: Buffer, encoding: Encoding, count: number, allocate: Allocate): Vector {
    const {
      physical,
      width,
      column: { type },
    } = this.leaf;
    const plain = readValues(bytes, encoding, physical, width, count, allocate);
    const { offsets } = plain;
    const values = Buffer.from(plain.values.buffer, plain.values.byteOffset, plain.values.length);
    const each = (valueAt: (index: number) => bigint): Vector =>
      vectorOf(count, { values: computed(count, widthOf(type), valueAt, allocate) });
    if (type.id === "decimal" && physical >= Physical.ByteArray) {
      return each((index) => {
        const digits = Buffer.from(
          width > 0
            ? values.subarray(index * width, (index + 1) * width)
            : values.subarray(offsets[index], offsets[index + 1]),
        );
        return bigIntAt(digits.reverse(), 0, digits.length, true);
      });
    }
    if (physical === Physical.Int96 && type.id === "timestamp") {
      return each((index) => {
        const nanos = durationOf(
          0,
          values.readInt32LE(12 * index + 8) - EPOCH_DAY,
          values.readBigInt64LE(12 * index),
        );
        if (type.digits === 6 && nanos % 1000n !== 0n)
          throw new Error("an INT96 time has nanoseconds, which need time.unit=nanoseconds");
        return type.digits === 6 ? nanos / 1000n : nanos;
      });
    }
    if (type.id === "duration" && width === 12)
      return each(
        (index) =>
          durationOf(
            values.readInt32LE(12 * index),
            values.readInt32LE(12 * index + 4),
            1_000_000n * BigInt(values.readUInt32LE(12 * index + 8)),
          ) / 1000n,
      );
    if (type.id === "time" && width === 4)
      return each((index) => 1000n * BigInt(values.readInt32LE(4 * index)));
    return width === 0 || widthOf(type) === 0
      ? plain
      : vectorOf(count, { values: resized(values, width, widthOf(type), true, allocate) });
  }
}

/** How many of the levels are at least so high. */
function countFrom(lowest: number, levels: Uint8Array): number {
  let count = 0;
  for (let entry = 0; entry < levels.length; entry++) if (levels[entry] >= lowest) count++;
  return count;
}

/** Of a vector without nulls. */
function sliceOf(
  { values, offsets }: Vector,
  first: number,
  length: number,
  width: number,
  allocate: Allocate,
): Vector {
  if (width > 0)
    return vectorOf(length, { values: values.subarray(first * width, (first + length) * width) });
  const own = int32sIn(allocate(4 * length + 4));
  for (let index = 1; index <= length; index++) own[index] = offsets[first + index] - offsets[first];
  return vectorOf(length, { offsets: own, values: values.subarray(offsets[first], offsets[first + length]) });
}
