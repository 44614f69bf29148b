import { input } from "../buffers.js";
import { Char } from "../chars.js";

/** A name in the form that encode compares with its input. */
export class Name<Value> {
  /** The bytes of `"name"` and its suffix, four to a word. The last word overlaps the one before. */
  readonly words: number[] = [];
  readonly length: number;
  /** The name that followed this one last time. Keys mostly come in the same order again. */
  next: Name<Value> | undefined;

  constructor(
    bytes: Buffer,
    readonly value: Value,
    readonly sameBucket: Name<Value> | undefined,
  ) {
    this.length = bytes.length;
    for (let pos = 0; pos < bytes.length; pos += 4) {
      this.words.push(bytes.readInt32LE(Math.min(pos, bytes.length - 4)));
    }
  }

  /** Whether the input holds this name at `pos`. The input's padding ends a comparison before it overruns. */
  standsAt(pos: number): boolean {
    const { view } = input;
    const { words } = this;
    const last = words.length - 1;
    for (let index = 0; index < last; index++) {
      if (view.getInt32(pos + 4 * index, true) !== words[index]) return false;
    }
    return view.getInt32(pos + this.length - 4, true) === words[last];
  }
}

/** More names than this in a bucket are left to `byText`, so that no schema can make a look-up slow. */
const LONGEST_CHAIN = 8;

/** Finds JSON keys or enum names by their bytes, without making a string of them. */
export class NameTable<Value> {
  /** For spellings that the bytes do not match: escapes, a space before the colon. */
  readonly byText = new Map<string, Value>();
  /** The name that came first last time. */
  first: Name<Value> | undefined;
  private byLowerCase: Map<string, Value[]> | undefined;
  private buckets: (Name<Value> | undefined)[] | undefined;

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
      if (bytes.length < 4 || chainLengths[bucket] === LONGEST_CHAIN) continue;
      chainLengths[bucket]++;
      buckets[bucket] = new Name(bytes, value, buckets[bucket]);
    }
    this.buckets = buckets;
    return buckets;
  }
}

function hashOfQuoted(bytes: Uint8Array, pos: number): number {
  let hash = 0;
  for (let byte = bytes[++pos]; byte > Char.Quote; byte = bytes[++pos])
    hash = (Math.imul(hash, 31) + byte) | 0;
  return hash ^ (hash >> 8);
}
