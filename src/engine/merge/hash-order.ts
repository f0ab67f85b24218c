import { byteString, type Path } from "../objects/path.js";

function fnv1(path: Path): number {
  const bytes = byteString(path);
  let hash = 0x811c9dc5;
  for (let at = 0; at < bytes.length; at++) hash = Math.imul(hash, 0x01000193) ^ bytes.charCodeAt(at);
  return hash;
}

/**
 * The order in which git would list these items from one of its hash tables, had they gone in in the given order.
 * Ties between identical files hang on it.
 */
export function inHashOrder<Item>(items: readonly Item[], pathOf: (item: Item) => Path): Item[] {
  const hashes = items.map((item) => fnv1(pathOf(item)));
  const behind = new Int32Array(items.length);
  let fronts = new Int32Array(64).fill(-1);
  const insert = (index: number): void => {
    const bucket = hashes[index] & (fronts.length - 1);
    behind[index] = fronts[bucket];
    fronts[bucket] = index;
  };
  const list = (): number[] => {
    const order: number[] = [];
    for (let bucket = 0; bucket < fronts.length; bucket++) {
      for (let index = fronts[bucket]; index >= 0; index = behind[index]) order.push(index);
    }
    return order;
  };
  for (let index = 0; index < items.length; index++) {
    insert(index);
    if (index + 1 > Math.floor(fronts.length * 0.8)) {
      const order = list();
      fronts = new Int32Array(fronts.length * 4).fill(-1);
      for (const moved of order) insert(moved);
    }
  }
  return list().map((index) => items[index]);
}
