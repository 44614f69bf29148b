/** A small seeded generator (mulberry32), for where a million draws must be quick. */
export function randomFrom(seed: number) {
  let state = seed;
  const bits = () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return (mixed ^ (mixed >>> 14)) >>> 0;
  };
  const fraction = () => (bits() * 2 ** 21 + (bits() >>> 11)) / 2 ** 53;
  const below = (count: number) => Math.floor(fraction() * count);
  return {
    bits,
    fraction,
    below,
    pick: <Item>(items: ArrayLike<Item>) => items[below(items.length)],
    bytes: (length: number) => Buffer.from(Uint8Array.from({ length }, bits)),
  };
}

export type Random = ReturnType<typeof randomFrom>;
