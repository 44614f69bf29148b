/** Writes a batch as one page for each leaf column: its levels, and its values in the plain encoding, under snappy. */

import { ByteBuffer, viewOf } from "../../../common/byte-buffer.js";
import { ProtoshiftError } from "../../../common/errors.js";
import {
  bigIntAt,
  type Column,
  type Table,
  type ValueType,
  type Vector,
  widthOf,
} from "../../../common/table.js";
import { putVarint32 } from "../../../common/varint.js";
import { copyBytes } from "../../../common/vectors.js";
import { compressBlock } from "../../../payload/compressions/snappy-block.js";
import { computed, packBits, resized } from "../bits.js";
import { bitWidthOf, Encoding, MAX_LEVEL, PageType } from "./constants.js";
import { DataPageHeader, PageHeader } from "./fields.js";
import { writeThrift } from "./thrift.js";

/** Before each page: its length, its length if it were not compressed, and its count of levels. */
export const PAGE_PREFIX_BYTES = 12;

/** The entries of a column, as in Dremel: one for each value, and one for each null or empty list above it. */
interface Entries {
  count: number;
  /** The index of each in the column's vector, or -1 if it ended further up. Undefined if that is just its place. */
  slots: Int32Array | undefined;
  /** For each entry that ended further up, the level at which it did. */
  definitions: Uint8Array | undefined;
  repetitions: Uint8Array | undefined;
  /** The levels of the entries that have not ended. */
  definition: number;
  repetition: number;
}

const page = new ByteBuffer();
const packed = new ByteBuffer();

export function writePages({ columns, length, vectors }: Table, target: ByteBuffer): void {
  const rows: Entries = {
    count: length,
    slots: undefined,
    definitions: undefined,
    repetitions: undefined,
    definition: 0,
    repetition: 0,
  };
  for (const [place, column] of columns.entries()) writeColumn(column, vectors[place], rows, false, target);
}

function writeColumn(
  { type, children }: Column,
  vector: Vector,
  outer: Entries,
  isRequired: boolean,
  target: ByteBuffer,
): void {
  if (outer.definition + 2 > MAX_LEVEL)
    throw new ProtoshiftError("LIMIT_EXCEEDED", `A Parquet column may have at most ${MAX_LEVEL} levels.`);
  const present = isRequired ? outer : withoutNulls(outer, vector.valid);
  if (children.length === 0) writePage(type, vector, present, target);
  const inner = type.id === "list" || type.id === "map" ? elementsOf(present, vector.offsets) : present;
  for (const [place, child] of children.entries())
    writeColumn(child, vector.children[place], inner, type.id === "map" && place === 0, target);
}

function withoutNulls(outer: Entries, valid: Uint8Array | undefined): Entries {
  const { count, definition } = outer;
  if (valid === undefined) return { ...outer, definition: definition + 1 };
  const slots = new Int32Array(count);
  const definitions = outer.definitions?.slice() ?? new Uint8Array(count);
  const outerSlots = outer.slots;
  for (let entry = 0; entry < count; entry++) {
    const slot = outerSlots === undefined ? entry : outerSlots[entry];
    slots[entry] = slot >= 0 && valid[slot] !== 0 ? slot : -1;
    if (slot >= 0) definitions[entry] = definition;
  }
  return { ...outer, slots, definitions, definition: definition + 1 };
}

function elementsOf(lists: Entries, offsets: Int32Array): Entries {
  const room = lists.count + offsets[offsets.length - 1];
  const [slots, definitions, repetitions] = [
    new Int32Array(room),
    new Uint8Array(room),
    new Uint8Array(room),
  ];
  const repetition = lists.repetition + 1;
  let count = 0;
  for (let entry = 0; entry < lists.count; entry++) {
    const slot = lists.slots === undefined ? entry : lists.slots[entry];
    repetitions[count] = lists.repetitions === undefined ? 0 : lists.repetitions[entry];
    const first = slot < 0 ? 0 : offsets[slot];
    const past = slot < 0 ? 0 : offsets[slot + 1];
    definitions[count] = slot < 0 ? (lists.definitions as Uint8Array)[entry] : lists.definition;
    slots[count++] = first < past ? first : -1;
    for (let element = first + 1; element < past; element++) {
      repetitions[count] = repetition;
      slots[count++] = element;
    }
  }
  return { count, slots, definitions, repetitions, definition: lists.definition + 1, repetition };
}

function writePage(type: ValueType, vector: Vector, entries: Entries, target: ByteBuffer): void {
  const { count, slots, definition } = entries;
  page.clear();
  if (entries.repetitions) writeLevels(entries.repetitions, count, entries.repetition);
  // The values that are there, unless those are all.
  const present = slots && new Int32Array(count);
  const definitions = entries.definitions?.slice();
  let length = slots ? 0 : count;
  for (let entry = 0; slots !== undefined && entry < count; entry++) {
    if (slots[entry] < 0) continue;
    (definitions as Uint8Array)[entry] = definition;
    (present as Int32Array)[length++] = slots[entry];
  }
  writeLevels(length === count ? undefined : definitions, count, definition);
  const indexes = length === vector.length ? undefined : present;
  if (vector.offsets.length > 0) writeStrings(vector, indexes, length);
  else writeFixed(type, vector, indexes, length);

  packed.clear();
  compressBlock(page.written(), packed);
  target.reserve(PAGE_PREFIX_BYTES);
  const start = target.length;
  target.length += PAGE_PREFIX_BYTES;
  writeThrift(
    {
      [PageHeader.Type]: PageType.Data,
      [PageHeader.UncompressedPageSize]: page.length,
      [PageHeader.CompressedPageSize]: packed.length,
      [PageHeader.DataPageHeader]: {
        [DataPageHeader.NumValues]: count,
        [DataPageHeader.Encoding]: Encoding.Plain,
        [DataPageHeader.DefinitionLevelEncoding]: Encoding.Rle,
        [DataPageHeader.RepetitionLevelEncoding]: Encoding.Rle,
      },
    },
    target,
  );
  const headerBytes = target.length - start - PAGE_PREFIX_BYTES;
  for (const [place, value] of [headerBytes + packed.length, headerBytes + page.length, count].entries())
    target.view.setUint32(start + 4 * place, value, true);
  target.writeBytes(packed.written());
}

/** One run: of the maximum if there are no `levels`, and else of packed bits, in which snappy finds what repeats. */
function writeLevels(levels: Uint8Array | undefined, count: number, maximum: number): void {
  const width = bitWidthOf(maximum);
  const groups = (count + 7) >> 3;
  page.reserve(16 + groups * width);
  const { bytes, length: start } = page;
  let at = putVarint32(bytes, start + 4, levels ? (groups << 1) | 1 : count << 1);
  if (levels === undefined) bytes[at++] = maximum;
  else if (width === 1) {
    packBits(levels.subarray(0, count), bytes, at);
    at += groups;
  } else {
    for (let index = 0, bits = 0, bitCount = 0; index < 8 * groups; index++) {
      bits |= (index < count ? levels[index] : 0) << bitCount;
      bitCount += width;
      if (bitCount < 8) continue;
      bytes[at++] = bits;
      bits >>= 8;
      bitCount -= 8;
    }
  }
  page.view.setUint32(start, at - start - 4, true);
  page.length = at;
}

function writeStrings({ values, offsets }: Vector, indexes: Int32Array | undefined, length: number): void {
  page.reserve(values.length + 4 * length);
  const [source, target] = [viewOf(values), page.view];
  let at = page.length;
  for (let place = 0; place < length; place++) {
    const index = indexes === undefined ? place : indexes[place];
    const size = offsets[index + 1] - offsets[index];
    target.setInt32(at, size, true);
    copyBytes(source, offsets[index], offsets[index + 1], target, at + 4);
    at += 4 + size;
  }
  page.length = at;
}

function writeFixed(type: ValueType, vector: Vector, indexes: Int32Array | undefined, length: number): void {
  const width = widthOf(type);
  let values = vector.values.subarray(0, length * width);
  if (indexes) {
    values = Buffer.allocUnsafe(length * width);
    const [source, target] = [viewOf(vector.values), viewOf(values)];
    for (let place = 0; place < length; place++)
      copyBytes(source, indexes[place] * width, (indexes[place] + 1) * width, target, place * width);
  }
  if (type.id === "bool") {
    page.reserve((length + 7) >> 3);
    packBits(values, page.bytes, page.length);
    page.length += (length + 7) >> 3;
  } else {
    page.writeBytes(physicalOf(type, values));
  }
}

/** Parquet has no narrow integers and no seconds, and its decimals are big-endian. */
function physicalOf(type: ValueType, values: Uint8Array): Uint8Array {
  if (type.id === "int" || type.id === "uint")
    return resized(values, type.bytes, Math.max(4, type.bytes), type.id === "int", Buffer.alloc);
  if (type.id === "timestamp" && type.digits === 0)
    return computed(
      values.length / 8,
      8,
      (index) => 1000n * bigIntAt(values, 8 * index, 8, true),
      Buffer.alloc,
    );
  return type.id === "decimal" ? values.map((_, at) => values[at ^ 15]) : values;
}
