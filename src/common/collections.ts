export function addTo<Key, Value>(groups: Map<Key, Value[]>, key: Key, value: Value): void {
  const group = groups.get(key);
  if (group) group.push(value);
  else groups.set(key, [value]);
}

/** The items that share the lowest rank. */
export function lowestBy<Item>(items: readonly Item[], rankOf: (item: Item) => number): Item[] {
  const ranks = items.map(rankOf);
  const lowest = ranks.reduce((least, rank) => Math.min(least, rank), Infinity);
  return items.filter((_, index) => ranks[index] === lowest);
}
