/** A small deterministic generator (SplitMix32), so that a seed names one input for good. */
export function seeded(seed) {
  let state = seed;
  const next = () => {
    state = (state + 0x9e3779b9) | 0;
    let bits = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    bits = Math.imul(bits ^ (bits >>> 15), 0x735a2d97);
    return ((bits ^ (bits >>> 15)) >>> 0) / 2 ** 32;
  };
  const below = (n) => Math.floor(next() * n);
  return {
    below,
    word: () => Array.from({ length: 4 + below(5) }, () => String.fromCharCode(97 + below(26))).join(""),
    chance: (p) => next() < p,
    pick: (list) => list[below(list.length)],
  };
}

export const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
