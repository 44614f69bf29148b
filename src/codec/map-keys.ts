/** Finds the keys that a map repeats, by their bytes in the output and in linear time. */
import { randomInt } from "node:crypto";
import { IntStack, output } from "./memory.js";

/** The integers kept for each key. */
export const enum MapKey {
  Start = 0,
  End = 1,
  /** Free for the caller, until `markRepeatedKeys` puts `Superseded` here. */
  Note = 2,
  Size = 3,
  Superseded = -1,
}

/** Up to this many keys, comparing each pair is quicker than hashing. */
const FEW_KEYS = 8;

/** Secret, so that nobody can choose keys that collide. */
const SEED = randomInt(2 ** 31);

export const mapKeys = new IntStack();

export function pushMapKey(start: number, end: number, note: number): void {
  const key = mapKeys.claim(MapKey.Size);
  const { data } = mapKeys;
  data[key + MapKey.Start] = start;
  data[key + MapKey.End] = end;
  data[key + MapKey.Note] = note;
}

/** Marks each key from `base` on that a later one repeats. Returns the first such later key's note, or -1. */
export function markRepeatedKeys(base: number): number {
  const { top } = mapKeys;
  const count = (top - base) / MapKey.Size;
  if (count <= FEW_KEYS && !hasEqualPair(base, top)) return -1;

  const mask = (1 << (33 - Math.clz32(count))) - 1;
  const table = mapKeys.claim(mask + 1);
  const data = mapKeys.data.fill(0, table, table + mask + 1);
  let firstRepeat = -1;
  // A cell has a key's number from 1 and, above it, the rest of its hash. That spares looking at keys that differ.
  for (let key = base, number = 1; key < top; key += MapKey.Size, number++) {
    const hash = hashOf(data[key + MapKey.Start], data[key + MapKey.End]);
    let cell = hash & mask;
    for (let held = data[table + cell]; held !== 0; held = data[table + cell]) {
      const earlier = base + MapKey.Size * ((held & mask) - 1);
      if (((held ^ hash) & ~mask) === 0 && areEqual(data, earlier, key)) {
        data[earlier + MapKey.Note] = MapKey.Superseded;
        if (firstRepeat < 0) firstRepeat = data[key + MapKey.Note];
        break;
      }
      cell = (cell + 1) & mask;
    }
    data[table + cell] = (hash & ~mask) | number;
  }
  mapKeys.top = top;
  return firstRepeat;
}

function hasEqualPair(base: number, top: number): boolean {
  const { data } = mapKeys;
  for (let later = base + MapKey.Size; later < top; later += MapKey.Size) {
    for (let earlier = base; earlier < later; earlier += MapKey.Size) {
      if (areEqual(data, earlier, later)) return true;
    }
  }
  return false;
}

function areEqual(data: Int32Array, one: number, other: number): boolean {
  const oneStart = data[one + MapKey.Start];
  const otherStart = data[other + MapKey.Start];
  let length = data[one + MapKey.End] - oneStart;
  if (length !== data[other + MapKey.End] - otherStart) return false;
  // From the end, since keys more often share a prefix than a suffix.
  const { bytes } = output;
  while (--length >= 0) if (bytes[oneStart + length] !== bytes[otherStart + length]) return false;
  return true;
}

function hashOf(start: number, end: number): number {
  const { view } = output;
  let hash = SEED ^ (end - start);
  for (let pos = start; pos < end; pos += 4) {
    const beyond = Math.max(0, pos + 4 - end);
    hash = Math.imul(hash ^ (view.getInt32(pos, true) << (8 * beyond)), 0x9e3779b1);
    hash = Math.imul(hash ^ (hash >>> 15), 0x85ebca6b);
    hash ^= hash >>> 13;
  }
  return hash;
}
