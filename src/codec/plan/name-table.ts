import { Char } from "../../common/chars.js";
import { input } from "../memory.js";

/** Bytes that are quick to compare with the input: at least four of them. */
export class Name<Value> {
  readonly length: number;
  /** The names that followed this one the last two times. Keys mostly come in the same order again. */
  next: Name<Value> = this;
  otherNext: Name<Value> = this;
  /** The first and the last four bytes, which may overlap. They are all of a short name. */
  private readonly head: number;
  private readonly tail: number;
  /** What lies between them, eight bytes to a double. The last overlaps the tail if need be. */
  private readonly second: number;
  private readonly third: number;
  private readonly rest: number[] = [];

  constructor(
    bytes: Buffer,
    readonly value: Value,
    readonly sameBucket: Name<Value> | undefined,
  ) {
    const { length } = bytes;
    const doubleAt = (offset: number): number =>
      length > 8 ? bytes.readDoubleLE(Math.min(offset, length - 8)) : 0.5;
    this.length = length;
    this.head = bytes.readInt32LE(0);
    this.tail = bytes.readInt32LE(length - 4);
    this.second = doubleAt(4);
    this.third = doubleAt(12);
    for (let offset = 20; offset < length - 4; offset += 8) this.rest.push(doubleAt(offset));
  }

  /** Whether the input holds this name at `pos`. Text makes no NaN and no -0, so equal doubles are equal bytes. */
  standsAt(pos: number): boolean {
    const { view } = input;
    const { length } = this;
    if (view.getInt32(pos, true) !== this.head) return false;
    // The input's padding is as long as any name that needs no check of its end.
    if (length > 24 && !this.hasRestAt(pos)) return false;
    if (view.getInt32(pos + length - 4, true) !== this.tail) return false;
    return (
      length <= 8 ||
      (view.getFloat64(pos + Math.min(4, length - 8), true) === this.second &&
        view.getFloat64(pos + Math.min(12, length - 8), true) === this.third)
    );
  }

  private hasRestAt(pos: number): boolean {
    const { length, rest } = this;
    if (pos + length > input.end) return false;
    for (let index = 0; index < rest.length; index++) {
      if (input.view.getFloat64(pos + Math.min(20 + 8 * index, length - 8), true) !== rest[index]) {
        return false;
      }
    }
    return true;
  }
}

/** More names than this in a bucket are left to `byText`, so that no schema can make a look-up slow. */
const MAX_CHAIN_LENGTH = 8;

/** Finds JSON keys or enum names by their bytes, without making a string of them. */
export class NameTable<Value> {
  /** For keys that the bytes do not match: escapes, a space before the colon. */
  readonly byText = new Map<string, Value>();
  /** Stands before the first key of an object. No JSON has its bytes. */
  readonly opening = new Name(Buffer.alloc(4, 0xff), undefined as Value, undefined);
  private byLowerCase: Map<string, Value[]> | undefined = undefined;
  private buckets: (Name<Value> | undefined)[] | undefined = undefined;

  /** Of two equal names the earlier counts. `suffix` is what must follow the closing quote. */
  constructor(
    names: Iterable<readonly [string, Value]>,
    private readonly suffix: string,
  ) {
    for (const [name, value] of names) if (!this.byText.has(name)) this.byText.set(name, value);
  }

  /** The name whose opening quote is at `pos`. */
  find(pos: number): Name<Value> | undefined {
    const buckets = this.buckets ?? this.index();
    let name = buckets[hashOfQuoted(input.bytes, pos) & (buckets.length - 1)];
    while (name !== undefined && !name.standsAt(pos)) name = name.sameBucket;
    return name;
  }

  /** The same, for a name that is not the one expected after `previous`. It is expected there from now on. */
  findAfter(previous: Name<Value>, pos: number): Name<Value> | undefined {
    const name = previous.otherNext.standsAt(pos) ? previous.otherNext : this.find(pos);
    if (name !== undefined) {
      previous.otherNext = previous.next;
      previous.next = name;
    }
    return name;
  }

  /** The distinct values whose names differ from `text` in case alone. */
  findIgnoringCase(text: string): readonly Value[] {
    if (this.byLowerCase === undefined) {
      this.byLowerCase = new Map();
      for (const [name, value] of this.byText) {
        const values = this.byLowerCase.get(name.toLowerCase()) ?? [];
        if (values.length < 2 && !values.includes(value)) values.push(value);
        this.byLowerCase.set(name.toLowerCase(), values);
      }
    }
    return this.byLowerCase.get(text.toLowerCase()) ?? [];
  }

  private index(): (Name<Value> | undefined)[] {
    const size = 1 << (33 - Math.clz32(this.byText.size));
    const buckets = Array.from<Name<Value> | undefined>({ length: size });
    const chainLengths = new Uint8Array(size);
    for (const [text, value] of this.byText) {
      const bytes = Buffer.from(JSON.stringify(text) + this.suffix);
      const bucket = hashOfQuoted(bytes, 0) & (size - 1);
      if (bytes.length < 4 || chainLengths[bucket] === MAX_CHAIN_LENGTH) continue;
      chainLengths[bucket]++;
      buckets[bucket] = new Name(bytes, value, buckets[bucket]);
    }
    this.buckets = buckets;
    return buckets;
  }
}

function hashOfQuoted(bytes: Uint8Array, pos: number): number {
  let hash = 0;
  for (let byte = bytes[++pos]; byte > Char.Quote; byte = bytes[++pos]) {
    hash = (Math.imul(hash, 31) + byte) | 0;
  }
  return hash ^ (hash >> 8);
}
