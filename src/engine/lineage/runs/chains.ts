import { ensure } from "../../collections.js";
import { isCloser, MID_PARAGRAPH, type Text } from "../../words/text.js";
import { endInTarget, gainOf, type Match, type Source, type Target } from "./matches.js";

/** Matches that follow each other both in the source and in one target. */
export type Chain = Match[];

const NEW_CHAIN = 1.2;
const GAP = 0.4;
const GAP_WORD = 0.12;
const GAP_CUT = 0.08;
const MAX_GAP_WORDS = 60;
const LOOK_BACK = 48;

interface Step {
  match: Match;
  score: number;
  from: Step | undefined;
  starts: boolean;
  /** What it costs to cut below the match's line. */
  closing: number;
}

/** The cheapest cut between a line and the nearest one with words, upwards (-1) or downwards (1). */
function edgeCost(text: Text, line: number, direction: 1 | -1): number {
  let cost = Number.POSITIVE_INFINITY;
  for (let at = line, steps = 0; steps < 8; at += direction, steps++) {
    cost = Math.min(cost, text.cutCost(direction > 0 ? at + 1 : at));
    const next = at + direction;
    if (next < 0 || next >= text.lines.length) break;
    if (text.wordsIn(next) > 0 && !(direction > 0 && isCloser(text.lines[next]))) break;
  }
  return cost;
}

/** Has a step go on from an earlier one, if that scores more than its best so far. */
function continueFrom(source: Source, from: Step, step: Step, opening: number): void {
  const { match } = step;
  if (from.score + match.gain <= step.score) return;
  const skipped = match.start - from.match.end;
  const added = match.to - endInTarget(from.match);
  const shared = Math.max(0, -skipped, -added);
  if (shared >= match.end - match.start || shared >= from.match.end - from.match.start || added > MAX_GAP_WORDS) return;
  const gap = skipped === 0 && added === 0 ? 0 : GAP + GAP_WORD * (skipped + added + 2 * shared);
  // Where look-alike lines leave a choice, a whole block was added or removed, and not the halves of two.
  const cuts = skipped + added > 2 ? GAP_CUT * (from.closing + opening) : 0;
  const score = from.score + match.gain - cuts - source.weightOf(match.start, match.start + shared) - gap;
  if (score <= step.score) return;
  step.score = score;
  step.from = from;
  step.starts = false;
}

/** The matches of each line that has any, in the source's order. */
function byLine(matches: readonly Match[]): Match[][] {
  const lines: Match[][] = [];
  for (const match of matches.toSorted((a, b) => a.start - b.start)) {
    if (lines.length > 0 && lines[lines.length - 1][0].line === match.line) lines[lines.length - 1].push(match);
    else lines.push([match]);
  }
  return lines;
}

/**
 * The best account of the whole source as chains of these matches, one after another.
 * A chain costs least where it starts and ends with a block, which keeps a function's first line with its body.
 */
export function bestChains(source: Source, matches: readonly Match[]): Chain[] {
  const { text } = source;
  const byTarget = new Map<Target, Step[]>();
  let closed: { score: number; step?: Step } = { score: 0 };
  let above: Step[] = [];
  for (const onLine of byLine(matches)) {
    const { line } = onLine[0];
    const opening = edgeCost(text, line, -1);
    const closing = edgeCost(text, line, 1);
    const afresh = closed.score - NEW_CHAIN - opening;
    const before = closed.step;
    const steps: Step[] = [];
    for (const match of onLine) {
      const step: Step = { match, score: afresh + match.gain, from: before, starts: true, closing };
      const unbroken = match.previous && above.find((each) => each.match === match.previous);
      if (unbroken) continueFrom(source, unbroken, step, opening);
      const earlier = ensure(byTarget, match.target, () => []);
      // Most lines just go on from the line above, with nothing to choose between.
      const goesOn =
        onLine.length === 1 && !step.starts && earlier.at(-1) === step.from && earlier.at(-2)?.match.line !== line - 1;
      for (let at = earlier.length - 1; !goesOn && at >= 0 && at >= earlier.length - LOOK_BACK; at--) {
        if (match.start - earlier[at].match.end > MAX_GAP_WORDS) break;
        continueFrom(source, earlier[at], step, opening);
      }
      earlier.push(step);
      steps.push(step);
      if (step.score - closing > closed.score) closed = { score: step.score - closing, step };
    }
    above = steps;
  }
  const chains: Chain[] = [];
  let chain: Chain = [];
  for (let step = closed.step; step; step = step.from) {
    chain.push(step.match);
    if (!step.starts) continue;
    chains.push(chain.reverse());
    chain = [];
  }
  return chains.reverse();
}

/** Drops an end that reaches into the next block with nothing but words that the source has elsewhere too. */
export function trimmed(source: Source, chain: Chain): Chain {
  const { text } = source;
  const isCommon = ({ start, end }: Match): boolean =>
    text.words.subarray(start, end).every((word) => source.countOf(word) > 1);
  const trimEnd = (matches: Chain, direction: 1 | -1): Chain => {
    const edge = matches[matches.length - 1];
    if (edgeCost(text, edge.line, direction) < MID_PARAGRAPH) return matches;
    for (let at = matches.length - 1; at > 0 && isCommon(matches[at]); at--) {
      const inner = matches[at - 1];
      if (inner.line !== matches[at].line && edgeCost(text, inner.line, direction) <= 1) return matches.slice(0, at);
    }
    return matches;
  };
  const kept = trimEnd(trimEnd(chain, 1).toReversed(), -1).reverse();
  return 2 * gainOf(kept) > gainOf(chain) ? kept : chain;
}
