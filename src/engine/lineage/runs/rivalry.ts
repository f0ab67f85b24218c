import { groupBy } from "../../collections.js";
import type { Chain } from "./chains.js";
import { endInTarget, type Match } from "./matches.js";

const EVEN = 0.98;

const endOf = (chain: Chain): number => endInTarget(chain[chain.length - 1]);

/** Cuts a chain between two of the source's lines wherever `isCut` says. */
function cut(matches: readonly Match[], isCut: (above: Match, below: Match) => boolean): Chain[] {
  const pieces: Chain[] = [];
  for (const [at, match] of matches.entries()) {
    if (at === 0 || (matches[at - 1].line < match.line && isCut(matches[at - 1], match))) pieces.push([]);
    pieces[pieces.length - 1].push(match);
  }
  return pieces;
}

/** Cuts the chains of one target wherever the mover put lines of another in between. */
function parted(chains: readonly Chain[]): Chain[] {
  const startsBefore = new Int32Array(chains[0][0].target.text.words.length + 1);
  for (const { to } of chains.flat()) startsBefore[to + 1] = 1;
  for (let at = 1; at < startsBefore.length; at++) startsBefore[at] += startsBefore[at - 1];
  return chains.flatMap((chain) =>
    cut(chain, (above, below) => startsBefore[below.to] > startsBefore[endInTarget(above)]),
  );
}

/** The source's lines whose words in one target another chain accounts for better, or just as well. */
function outdoneLines(chains: readonly Chain[]): Set<number> {
  const lines = new Set<number>();
  const sorted = chains.toSorted((a, b) => a[0].to - b[0].to);
  for (const [index, first] of sorted.entries()) {
    for (let at = index + 1; at < sorted.length && sorted[at][0].to < endOf(first); at++) {
      const rivals = [first, sorted[at]];
      const [start, end] = [sorted[at][0].to, Math.min(...rivals.map(endOf))];
      const claims = rivals.map((chain) => chain.filter((match) => match.to < end && endInTarget(match) > start));
      const words = claims.map((claim) => claim.reduce((sum, match) => sum + match.end - match.start, 0));
      const context = rivals.map((chain) => Number(chain[0].to < start) + Number(endOf(chain) > end));
      const merits = Math.min(...words) >= EVEN * Math.max(...words) ? context : words;
      for (const side of [0, 1])
        if (merits[side] <= merits[1 - side]) for (const { line } of claims[side]) lines.add(line);
    }
  }
  return lines;
}

/** Leaves each word of a target to one chain at most. The result is in the source's order. */
export function withoutRivalry(chains: readonly Chain[]): Chain[] {
  const settled = [...groupBy(chains, ([{ target }]) => target).values()].flatMap((inTarget) => {
    if (inTarget.length === 1) return inTarget;
    const pieces = parted(inTarget);
    const lost = outdoneLines(pieces);
    return pieces
      .flatMap((chain) => cut(chain, (above, below) => lost.has(above.line) !== lost.has(below.line)))
      .filter(([{ line }]) => !lost.has(line));
  });
  return settled.sort((a, b) => a[0].start - b[0].start);
}
