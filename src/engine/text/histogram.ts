import { type MarkedLines, type Region, slice } from "./lines.js";
import { markByMyers } from "./myers.js";

/** A line that occurs more often than this cannot anchor a match. */
const MAX_OCCURRENCES = 64;
const NONE = -1;

/** Where each line occurs in one range of the first file. */
class Occurrences {
  readonly count: Int32Array;
  readonly first: Int32Array;
  readonly next: Int32Array;

  constructor(
    readonly lines: Int32Array,
    distinctLines: number,
  ) {
    // For a short file, each allocation costs about as much as the search.
    const memory = new Int32Array(2 * distinctLines + lines.length);
    this.count = memory.subarray(0, distinctLines);
    this.first = memory.subarray(distinctLines, 2 * distinctLines);
    this.next = memory.subarray(2 * distinctLines);
  }

  add(start: number, end: number): void {
    for (let at = end - 1; at >= start; at--) {
      const line = this.lines[at];
      this.next[at] = this.count[line]++ === 0 ? NONE : this.first[line];
      this.first[line] = at;
    }
  }

  clear(start: number, end: number): void {
    for (let at = start; at < end; at++) this.count[this.lines[at]] = 0;
  }
}

/**
 * The common run at which to cut a region. A run replaces the best so far if it is longer or holds a rarer line,
 * so the outcome depends on the order of the search: down the second file, then down the first.
 */
function findAnchor(index: Occurrences, b: Int32Array, region: Region): Region | "disjoint" | "repetitive" {
  const { lines: a, count, first, next } = index;
  let best: Region | undefined;
  let bestLength = 1;
  let bestRarity = MAX_OCCURRENCES + 1;
  let shared = false;
  for (let seed = region.bStart, resume = seed + 1; seed < region.bEnd; seed = resume++) {
    const occurrences = count[b[seed]];
    if (occurrences === 0) continue;
    shared = true;
    if (occurrences > bestRarity) continue;
    for (let at = first[b[seed]]; at !== NONE; ) {
      let rarity = occurrences;
      let before = 0;
      let after = 1;
      const roomBefore = Math.min(at - region.aStart, seed - region.bStart);
      const roomAfter = Math.min(region.aEnd - at, region.bEnd - seed);
      while (before < roomBefore && a[at - before - 1] === b[seed - before - 1]) {
        rarity = Math.min(rarity, count[a[at - ++before]]);
      }
      while (after < roomAfter && a[at + after] === b[seed + after]) {
        rarity = Math.min(rarity, count[a[at + after++]]);
      }
      resume = Math.max(resume, seed + after);
      const runEnd = at + after;
      if (before + after > bestLength || rarity < bestRarity) {
        best = { aStart: at - before, aEnd: runEnd, bStart: seed - before, bEnd: seed + after };
        bestLength = before + after;
        bestRarity = rarity;
      }
      while (at !== NONE && at < runEnd) at = next[at];
    }
  }
  if (!shared) return "disjoint";
  return best && bestRarity <= MAX_OCCURRENCES ? best : "repetitive";
}

/** Marks the changed lines of both files by cutting them, again and again, at their rarest common run. */
export function markByHistogram(a: MarkedLines, b: MarkedLines, distinctLines: number): void {
  const index = new Occurrences(a.lines, distinctLines);
  const pending: Region[] = [{ aStart: 0, aEnd: a.lines.length, bStart: 0, bEnd: b.lines.length }];
  for (let region = pending.pop(); region; region = pending.pop()) {
    const { aStart, aEnd, bStart, bEnd } = region;
    index.add(aStart, aEnd);
    const anchor = findAnchor(index, b.lines, region);
    index.clear(aStart, aEnd);
    if (anchor === "disjoint") {
      a.changed.fill(1, aStart, aEnd);
      b.changed.fill(1, bStart, bEnd);
    } else if (anchor === "repetitive") {
      markByMyers(slice(a, aStart, aEnd), slice(b, bStart, bEnd));
    } else {
      pending.push(
        { aStart, aEnd: anchor.aStart, bStart, bEnd: anchor.bStart },
        { aStart: anchor.aEnd, aEnd, bStart: anchor.bEnd, bEnd },
      );
    }
  }
}
