/** The end of a chain. */
export const NO_PLACE = -1;

/** Finds places in a list by a number that each has. It is a fraction of the cost of a `Map`, and never grows. */
export class KeyIndex {
  /** Each bucket's first place, and the place after each. */
  readonly #first: Int32Array;
  readonly #next: Int32Array;

  constructor(readonly keys: Int32Array) {
    const first = new Int32Array(1 << (32 - Math.clz32(keys.length))).fill(NO_PLACE);
    const next = new Int32Array(keys.length);
    this.#first = first;
    this.#next = next;
    for (let place = keys.length - 1; place >= 0; place--) {
      const bucket = keys[place] & (first.length - 1);
      next[place] = first[bucket];
      first[bucket] = place;
    }
  }

  /** The first place that has this key, after a given one. */
  find(key: number, after = NO_PLACE): number {
    let place = after === NO_PLACE ? this.#first[key & (this.#first.length - 1)] : this.#next[after];
    while (place !== NO_PLACE && this.keys[place] !== key) place = this.#next[place];
    return place;
  }

  remove(place: number): void {
    const bucket = this.keys[place] & (this.#first.length - 1);
    let before = this.#first[bucket];
    if (before === place) {
      this.#first[bucket] = this.#next[place];
    } else {
      while (this.#next[before] !== place) before = this.#next[before];
      this.#next[before] = this.#next[place];
    }
  }
}
