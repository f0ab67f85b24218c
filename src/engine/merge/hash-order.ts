export const EMPTY_HASH = 0x811c9dc5 | 0;

/** One step of git's hash of a path, FNV-1. */
export const hashByte = (hash: number, byte: number): number => Math.imul(hash, 0x01000193) ^ byte;

/** Empties the buckets front to back. */
function list(fronts: Int32Array, behind: Int32Array, order: Int32Array): void {
  for (let bucket = 0, count = 0; bucket < fronts.length; bucket++)
    for (let index = fronts[bucket]; index >= 0; index = behind[index]) order[count++] = index;
}

/**
 * The order in which git would list these items from one of its hash tables, had they gone in in the given order.
 * Ties between identical files hang on it.
 */
export function inHashOrder<Item>(items: readonly Item[], hashes: Int32Array): Item[] {
  const order = new Int32Array(items.length).map((_, index) => index);
  const behind = new Int32Array(items.length);
  // Each size of table takes what the last one lists, and then new items until it is over four fifths full.
  for (let buckets = 64; ; buckets *= 4) {
    const room = Math.floor(buckets * 0.8);
    const fronts = new Int32Array(buckets).fill(-1);
    for (let at = 0; at <= room && at < items.length; at++) {
      const bucket = hashes[order[at]] & (buckets - 1);
      behind[order[at]] = fronts[bucket];
      fronts[bucket] = order[at];
    }
    list(fronts, behind, order);
    if (items.length <= room) return items.map((_, at) => items[order[at]]);
  }
}
