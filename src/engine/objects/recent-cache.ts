/** Keeps what was used lately, within twice `capacity` in weight, by retiring a whole generation at a time. */
export class RecentCache<Key, Value> {
  #young = new Map<Key, Value>();
  #old = new Map<Key, Value>();
  #weight = 0;

  constructor(
    readonly capacity: number,
    readonly weigh: (value: Value) => number,
  ) {}

  get(key: Key): Value | undefined {
    const young = this.#young.get(key);
    if (young !== undefined) return young;
    const old = this.#old.get(key);
    if (old !== undefined) this.set(key, old);
    return old;
  }

  async remember(key: Key, compute: () => Promise<Value>): Promise<Value> {
    const known = this.get(key);
    if (known !== undefined) return known;
    const value = await compute();
    this.set(key, value);
    return value;
  }

  set(key: Key, value: Value): void {
    const weight = this.weigh(value);
    if (weight > this.capacity) return;
    if (this.#weight + weight > this.capacity) {
      this.#old = this.#young;
      this.#young = new Map();
      this.#weight = 0;
    }
    this.#young.set(key, value);
    this.#weight += weight;
  }
}
