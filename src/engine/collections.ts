/** The value under a key, made first if there is none. */
export function ensure<Key, Value>(map: Map<Key, Value>, key: Key, make: () => Value): Value {
  let value = map.get(key);
  if (value === undefined) {
    value = make();
    map.set(key, value);
  }
  return value;
}

export function groupBy<Item, Key>(items: Iterable<Item>, keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

export function increment<Key>(counts: Map<Key, number>, key: Key): void {
  counts.set(key, (counts.get(key) ?? 0) + 1);
}

/** Highest count first; equal counts keep the map's order. */
export function ranked<Key>(counts: ReadonlyMap<Key, number> | undefined): [Key, number][] {
  return [...(counts ?? [])].sort((a, b) => b[1] - a[1]);
}

export function isDefined<Value>(value: Value | undefined | null): value is Value {
  return value !== undefined && value !== null;
}
