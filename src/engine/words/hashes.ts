/** Hashes of words, lines and phrases have this many bits: small integers are the fastest. */
const HASH_BITS = 30;
export const HASH_MASK = 2 ** HASH_BITS - 1;
export const UNNUMBERED = -1;

const bitsFor = (slots: number): number => 32 - Math.clz32(slots);

/** Numbers hashes from 0 up, so that what is known of each fits in a typed array. A `Map` costs several times as much. */
export class HashNumbers {
  #size = 0;
  /** Pairs of a hash plus one and its number, at the first free place from the hash's own on. */
  #table: Int32Array;

  /** A sparse table turns away an unknown hash at the first look, so `room` may well be more than will come. */
  constructor(room: number) {
    this.#table = new Int32Array(4 << bitsFor(room));
  }

  get size(): number {
    return this.#size;
  }

  of(hash: number): number {
    const place = this.#placeOf(hash);
    return this.#table[place] === 0 ? UNNUMBERED : this.#table[place + 1];
  }

  add(hash: number): number {
    const table = this.#table;
    const place = this.#placeOf(hash);
    if (table[place] !== 0) return table[place + 1];
    table[place] = hash + 1;
    table[place + 1] = this.#size++;
    if (4 * this.#size > table.length) this.#grow();
    return this.#size - 1;
  }

  #placeOf(hash: number): number {
    const table = this.#table;
    const mask = table.length - 2;
    let place = (hash ^ (hash >>> 15)) & mask;
    while (table[place] !== 0 && table[place] !== hash + 1) place = (place + 2) & mask;
    return place;
  }

  #grow(): void {
    const old = this.#table;
    this.#table = new Int32Array(4 * old.length);
    for (let from = 0; from < old.length; from += 2) {
      if (old[from] === 0) continue;
      const to = this.#placeOf(old[from] - 1);
      this.#table[to] = old[from];
      this.#table[to + 1] = old[from + 1];
    }
  }
}

/** The first `count` hashes as a sorted set. It overwrites them. */
export function sortedSet(hashes: Int32Array, count: number): Int32Array {
  // Hashes are spread evenly, so dealing them out by their top bits leaves little to sort.
  const shift = HASH_BITS - bitsFor(count);
  const slots = new Int32Array((HASH_MASK >>> shift) + count + 1);
  for (let at = 0; at < count; at++) {
    let carried = hashes[at] + 1;
    for (let slot = hashes[at] >>> shift; carried !== 0 && slots[slot] !== carried; slot++) {
      const held = slots[slot];
      if (held !== 0 && held < carried) continue;
      slots[slot] = carried;
      carried = held;
    }
  }
  let size = 0;
  for (let slot = 0; slot < slots.length; slot++) if (slots[slot] !== 0) hashes[size++] = slots[slot] - 1;
  return hashes.slice(0, size);
}
