import type { FileEntry } from "./path-node.js";
import { RENAME_SCORE, SpanIndex } from "./span-index.js";
import type { SpanScorer, Spans } from "./spans.js";

/** Git remembers this many sources for each destination. */
const SLOTS = 4;

export interface ScoredPair {
  source: FileEntry;
  destination: FileEntry;
  score: number;
}

/** By score, then by having the same file name. */
const merit = (score: number, source: FileEntry, destination: FileEntry): number =>
  2 * score + Number(source.name === destination.name);

const meritOf = ({ score, source, destination }: ScoredPair): number => merit(score, source, destination);

/** Replays git's slots. Their order settles ties, and it depends even on the sources that score too little. */
function fillSlots(sources: readonly FileEntry[], destination: FileEntry, scores: Int32Array): ScoredPair[] {
  const holders = new Array<number>(SLOTS).fill(-1);
  const merits = new Array<number>(SLOTS).fill(-1);
  let worst = 0;
  for (let index = 0; index < sources.length; index++) {
    const value = merit(scores[index], sources[index], destination);
    if (value <= merits[worst]) continue;
    holders[worst] = index;
    merits[worst] = value;
    worst = merits.indexOf(Math.min(...merits));
  }
  return holders
    .filter((index) => index >= 0 && scores[index] >= RENAME_SCORE)
    .map((index) => ({ source: sources[index], destination, score: scores[index] }));
}

/** Pass 3: the pairs that git considers, best first. It takes each whose two ends are still unused. */
export function rankSimilar(
  sources: readonly FileEntry[],
  destinations: readonly FileEntry[],
  spansOf: (file: FileEntry) => Spans,
  scorer: SpanScorer,
): ScoredPair[] {
  const index = new SpanIndex(sources.map(spansOf), scorer);
  const pairs = destinations.flatMap((destination) => {
    const spans = spansOf(destination);
    const matches = index.matches(spans);
    if (matches.length <= SLOTS) {
      const best = matches.map(({ source, score }) => ({ source: sources[source], destination, score }));
      if (new Set(best.map(meritOf)).size === best.length) return best;
    }
    return fillSlots(sources, destination, index.allScores(spans));
  });
  return pairs.sort((a, b) => meritOf(b) - meritOf(a));
}
