import type { MarkedLines, Region } from "./lines.js";
import { linesWorthMatching, roughSquareRoot } from "./prune.js";

/** The search settles for the furthest point reached once it has spent at least this many edits. */
const MIN_EDIT_BUDGET = 256;

interface Box extends Region {
  /** The box's shortest script is known to be within the budget. */
  exact: boolean;
}

/** Drops the lines that a region's two ranges share at either end. */
function trim<R extends Region>(a: Int32Array, b: Int32Array, region: R): R {
  while (region.aStart < region.aEnd && region.bStart < region.bEnd && a[region.aStart] === b[region.bStart]) {
    region.aStart++;
    region.bStart++;
  }
  while (region.aStart < region.aEnd && region.bStart < region.bEnd && a[region.aEnd - 1] === b[region.bEnd - 1]) {
    region.aEnd--;
    region.bEnd--;
  }
  return region;
}

/** The furthest x reached from one corner of a box on each diagonal x - y, after some number of edits. */
class Frontier {
  low = 0;
  high = 0;
  readonly #reach: Int32Array;
  readonly #offset: number;

  constructor(aLength: number, bLength: number) {
    this.#reach = new Int32Array(aLength + bLength + 3);
    this.#offset = bLength + 1;
  }

  start(x: number, y: number): void {
    this.low = this.high = x - y;
    this.set(x - y, x);
  }

  at(diagonal: number): number {
    return this.#reach[diagonal + this.#offset];
  }

  set(diagonal: number, x: number): void {
    this.#reach[diagonal + this.#offset] = x;
  }

  covers(diagonal: number): boolean {
    return this.low <= diagonal && diagonal <= this.high;
  }

  /** One more edit reaches one more diagonal each way; at the box's edge the range steps back, to keep its parity. */
  widen(box: Region, unreached: number): void {
    if (this.low > box.aStart - box.bEnd) this.set(--this.low - 1, unreached);
    else this.low++;
    if (this.high < box.aEnd - box.bStart) this.set(++this.high + 1, unreached);
    else this.high--;
  }
}

function cut(box: Box, x: number, y: number, exactBefore: boolean, exactAfter: boolean): Box[] {
  return [
    { ...box, aEnd: x, bEnd: y, exact: exactBefore },
    { ...box, aStart: x, bStart: y, exact: exactAfter },
  ];
}

function cutAtFurthest(box: Box, forward: Frontier, backward: Frontier): Box[] {
  let ahead = { x: 0, y: 0, gain: -1 };
  for (let diagonal = forward.high; diagonal >= forward.low; diagonal -= 2) {
    const x = Math.min(forward.at(diagonal), box.aEnd, box.bEnd + diagonal);
    const gain = 2 * x - diagonal - box.aStart - box.bStart;
    if (gain > ahead.gain) ahead = { x, y: x - diagonal, gain };
  }
  let behind = { x: 0, y: 0, gain: -1 };
  for (let diagonal = backward.high; diagonal >= backward.low; diagonal -= 2) {
    const x = Math.max(backward.at(diagonal), box.aStart, box.bStart + diagonal);
    const gain = box.aEnd + box.bEnd - (2 * x - diagonal);
    if (gain > behind.gain) behind = { x, y: x - diagonal, gain };
  }
  return ahead.gain > behind.gain ? cut(box, ahead.x, ahead.y, true, false) : cut(box, behind.x, behind.y, false, true);
}

/** Searches from both corners until the two searches meet, and cuts the box there. */
function bisect(a: Int32Array, b: Int32Array, box: Box, forward: Frontier, backward: Frontier): Box[] {
  const budget = Math.max(MIN_EDIT_BUDGET, roughSquareRoot(a.length + b.length + 3));
  const oddDistance = (box.aEnd - box.aStart + box.bEnd - box.bStart) % 2 === 1;
  forward.start(box.aStart, box.bStart);
  backward.start(box.aEnd, box.bEnd);
  for (let edits = 1; ; edits++) {
    forward.widen(box, -1);
    for (let diagonal = forward.high; diagonal >= forward.low; diagonal -= 2) {
      let x = Math.max(forward.at(diagonal - 1) + 1, forward.at(diagonal + 1));
      while (x < box.aEnd && x - diagonal < box.bEnd && a[x] === b[x - diagonal]) x++;
      forward.set(diagonal, x);
      if (oddDistance && backward.covers(diagonal) && backward.at(diagonal) <= x) {
        return cut(box, x, x - diagonal, true, true);
      }
    }
    backward.widen(box, 2 ** 30);
    for (let diagonal = backward.high; diagonal >= backward.low; diagonal -= 2) {
      let x = Math.min(backward.at(diagonal - 1), backward.at(diagonal + 1) - 1);
      while (x > box.aStart && x - diagonal > box.bStart && a[x - 1] === b[x - diagonal - 1]) x--;
      backward.set(diagonal, x);
      if (!oddDistance && forward.covers(diagonal) && x <= forward.at(diagonal)) {
        return cut(box, x, x - diagonal, true, true);
      }
    }
    if (!box.exact && edits >= budget) return cutAtFurthest(box, forward, backward);
  }
}

/** Marks changed lines with the linear-space algorithm of Myers, "An O(ND) Difference Algorithm" (1986). */
export function markByMyers(first: MarkedLines, second: MarkedLines): void {
  const whole = { aStart: 0, aEnd: first.lines.length, bStart: 0, bEnd: second.lines.length };
  const middle = trim(first.lines, second.lines, whole);
  const aPlaces = linesWorthMatching(first, middle.aStart, middle.aEnd, second.lines);
  const bPlaces = linesWorthMatching(second, middle.bStart, middle.bEnd, first.lines);
  const a = aPlaces.map((place) => first.lines[place]);
  const b = bPlaces.map((place) => second.lines[place]);
  const forward = new Frontier(a.length, b.length);
  const backward = new Frontier(a.length, b.length);
  const pending: Box[] = [{ aStart: 0, aEnd: a.length, bStart: 0, bEnd: b.length, exact: false }];
  for (let box = pending.pop(); box; box = pending.pop()) {
    trim(a, b, box);
    if (box.aStart < box.aEnd && box.bStart < box.bEnd) {
      pending.push(...bisect(a, b, box, forward, backward));
    } else {
      for (const place of aPlaces.subarray(box.aStart, box.aEnd)) first.changed[place] = 1;
      for (const place of bPlaces.subarray(box.bStart, box.bEnd)) second.changed[place] = 1;
    }
  }
}
