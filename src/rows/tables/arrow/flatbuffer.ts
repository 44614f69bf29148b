/** As much of FlatBuffers as Arrow's metadata needs. Reading goes through a DataView, which checks every position. */
import { ByteBuffer, viewOf } from "../../../common/byte-buffer.js";

/** A table's fields by their ids. Structs are given as their 64-bit words. */
export type FlatValues = (
  | number
  | string
  | FlatValues
  | { tables: FlatValues[] }
  | { words: number[]; count: number }
  | undefined
)[];

/** Its length is a multiple of 8. Every field has eight bytes, of which a narrower number's reader takes the low ones. */
export function writeFlatBuffer(root: FlatValues): Buffer {
  const out = new ByteBuffer();
  /** Adds zeroed bytes, which start so far past a multiple of 8. */
  const claim = (bytes: number, remainder = 0): number => {
    const start = out.length + ((remainder - out.length) & 7);
    out.reserve(start + bytes - out.length);
    out.bytes.fill(0, out.length, start + bytes);
    out.length = start + bytes;
    return start;
  };
  const putWord = (at: number, value: number): void => {
    out.view.setInt32(at, value | 0, true);
    out.view.setInt32(at + 4, Math.floor(value / 2 ** 32), true);
  };
  const putOffset = (at: number, value: Exclude<FlatValues[number], number | undefined>): void => {
    const target = Array.isArray(value) ? putTable(value) : putVector(value);
    out.view.setUint32(at, target - at, true);
  };

  function putTable(values: FlatValues): number {
    const vtable = claim(4 + 2 * values.length);
    const table = claim(8 + 8 * values.length);
    out.view.setUint16(vtable, 4 + 2 * values.length, true);
    out.view.setUint16(vtable + 2, 8 + 8 * values.length, true);
    out.view.setInt32(table, table - vtable, true);
    for (const [id, value] of values.entries()) {
      if (value === undefined) continue;
      out.view.setUint16(vtable + 4 + 2 * id, 8 + 8 * id, true);
      if (typeof value === "number") putWord(table + 8 + 8 * id, value);
      else putOffset(table + 8 + 8 * id, value);
    }
    return table;
  }

  function putVector(value: string | { tables: FlatValues[] } | { words: number[]; count: number }): number {
    const [count, bytes] =
      typeof value === "string"
        ? [Buffer.byteLength(value), Buffer.byteLength(value) + 1]
        : "words" in value
          ? [value.count, 8 * value.words.length]
          : [value.tables.length, 4 * value.tables.length];
    const start = claim(4 + bytes, 4);
    out.view.setUint32(start, count, true);
    if (typeof value === "string") out.bytes.write(value, start + 4);
    else if ("words" in value)
      for (const [place, word] of value.words.entries()) putWord(start + 4 + 8 * place, word);
    else for (const [place, table] of value.tables.entries()) putOffset(start + 4 + 4 * place, table);
    return start;
  }

  putOffset(claim(4), root);
  claim(0);
  return out.written();
}

/** Names and time zones are short, and one long string could be shared by every column. */
const MAX_STRING_BYTES = 4096;

export class FlatTable {
  static rootOf(bytes: Buffer): FlatTable {
    return new FlatTable(viewOf(bytes), bytes.readUInt32LE());
  }

  private constructor(
    private readonly view: DataView,
    private readonly start: number,
  ) {}

  number(id: number, bytes: 1 | 2 | 4 | 8, fallback = 0): number {
    const { view } = this;
    const at = this.positionOf(id);
    if (at === undefined) return fallback;
    return bytes === 1
      ? view.getUint8(at)
      : bytes === 2
        ? view.getInt16(at, true)
        : bytes === 4
          ? view.getInt32(at, true)
          : this.wordAt(at);
  }

  table(id: number): FlatTable | undefined {
    const at = this.positionOf(id);
    return at === undefined ? undefined : new FlatTable(this.view, this.follow(at));
  }

  string(id: number): string | undefined {
    const { start, count } = this.vector(id, 1);
    if (count > MAX_STRING_BYTES) throw new Error("a name is too long");
    return start === 0
      ? undefined
      : Buffer.from(this.view.buffer, this.view.byteOffset + start, count).toString();
  }

  *tables(id: number): Generator<FlatTable> {
    const { start, count } = this.vector(id, 4);
    for (let place = 0; place < count; place++)
      yield new FlatTable(this.view, this.follow(start + 4 * place));
  }

  /** The 64-bit words of a vector of structs, each of so many. */
  *structs(id: number, words: number): Generator<number[]> {
    const { start, count } = this.vector(id, 8 * words);
    for (let place = 0; place < count; place++)
      yield Array.from({ length: words }, (_, word) => this.wordAt(start + 8 * (place * words + word)));
  }

  private vector(id: number, elementBytes: number): { start: number; count: number } {
    const at = this.positionOf(id);
    if (at === undefined) return { start: 0, count: 0 };
    const start = this.follow(at) + 4;
    const count = this.view.getUint32(start - 4, true);
    if (start + count * elementBytes > this.view.byteLength) throw new RangeError();
    return { start, count };
  }

  private positionOf(id: number): number | undefined {
    const { view, start } = this;
    const vtable = start - view.getInt32(start, true);
    const offset = 4 + 2 * id < view.getUint16(vtable, true) ? view.getUint16(vtable + 4 + 2 * id, true) : 0;
    return offset === 0 ? undefined : start + offset;
  }

  private follow(at: number): number {
    return at + this.view.getUint32(at, true);
  }

  private wordAt(at: number): number {
    return this.view.getInt32(at + 4, true) * 2 ** 32 + this.view.getUint32(at, true);
  }
}
