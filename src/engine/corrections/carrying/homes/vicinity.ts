import { ranked } from "../../../collections.js";
import type { Target } from "../../../lineage/runs/matches.js";
import type { Run, Runs } from "../../../lineage/runs/runs.js";
import { isBlank, isCloser, MID_PARAGRAPH, type Text, widthOf } from "../../../words/text.js";
import type { Edit } from "./edits.js";

/** Where the lines of an edit would be, had the mover not rewritten or dropped them. */
export interface Vicinity {
  /** The nearest run there. */
  run: Run;
  /** What the mover has in their place, if anything. */
  start: number;
  end: number;
}

/** A block has gone to a file that has this share of its words, and this share of those that were found anywhere. */
const OF_BLOCK = 0.25;
const OF_FOUND = 0.7;
const MAX_BLOCK_LINES = 400;
/** Something new between two runs goes with them if no more lines than this were lost on the way to either. */
const LOST_BETWEEN = 4;

function targetOfBlock(runs: Runs, start: number, end: number): Target | undefined {
  const { text } = runs.source;
  const found = new Map<Target, number>();
  let all = 0;
  for (let line = start; line < end; line++) {
    if (!text.isTelling(line)) continue;
    all += text.wordsIn(line);
    const target = runs.isLost(line) ? undefined : runs.at(line)?.target;
    if (target) found.set(target, (found.get(target) ?? 0) + text.wordsIn(line));
  }
  const [best] = ranked(found);
  const anywhere = [...found.values()].reduce((sum, words) => sum + words, 0);
  return best && best[1] >= OF_BLOCK * all && best[1] >= OF_FOUND * anywhere ? best[0] : undefined;
}

/** The blocks around some lines, innermost first, up to a whole function. */
function* blocksAround(text: Text, first: number, last: number, depth: number): Generator<[number, number]> {
  const { lines } = text;
  const goesOn = (line: number): boolean =>
    isBlank(lines[line]) ||
    widthOf(lines[line]) > depth ||
    text.cutCost(line) >= MID_PARAGRAPH ||
    (isCloser(lines[line]) && widthOf(lines[line]) === depth);
  for (let [start, end] = [first, last]; end - start <= MAX_BLOCK_LINES; ) {
    while (
      start > 0 &&
      start < lines.length &&
      text.cutCost(start) >= MID_PARAGRAPH &&
      widthOf(lines[start - 1]) >= depth
    )
      start--;
    while (end < lines.length && goesOn(end) && (isBlank(lines[end]) || widthOf(lines[end]) >= depth)) end++;
    yield [start, end];
    do start--;
    while (start >= 0 && (text.wordsIn(start) === 0 || widthOf(lines[start]) >= depth));
    if (start < 0 || text.opensType(start)) return;
    depth = widthOf(lines[start]);
  }
}

/** The target that both of an insertion's neighbours went to, or the only one of them that is left. */
function targetOfNeighbours(runs: Runs, { aStart, aEnd }: Edit): Target | undefined {
  const { text } = runs.source;
  const nearest = (from: number, step: 1 | -1): Target | undefined => {
    for (let [line, lost] = [from, 0]; line >= 0 && line < text.lines.length && lost <= LOST_BETWEEN; line += step) {
      if (runs.at(line)) return runs.at(line)?.target;
      if (text.isTelling(line)) lost++;
    }
    return undefined;
  };
  const [above, below] = [nearest(aStart - 1, -1), nearest(aEnd, 1)];
  if (above === below) return above;
  // While the file lives on, something new might as well stay in it.
  return (above && below) || runs.all.some(({ target }) => target.own) ? undefined : (above ?? below);
}

/** The place in one target that is nearest to an edit whose own lines are not there. */
export function placeIn(
  runs: Runs,
  target: Target,
  { aStart, aEnd, bStart, bEnd }: Edit,
  placeOf: (run: Run, line: number) => number,
): Vicinity | undefined {
  const there = runs.all.filter((run) => run.target === target);
  const [above, below] = [there.findLast((run) => run.aStart < aStart), there.find((run) => run.aStart >= aStart)];
  if (below && aEnd === 0) return { run: below, start: 0, end: 0 };
  if (above && above.aEnd > aStart) {
    const start = placeOf(above, aStart);
    return { run: above, start, end: start };
  }
  if (
    above &&
    below &&
    above.bEnd <= below.bStart &&
    below.bStart - above.bEnd <= 2 * (aEnd - aStart + bEnd - bStart) + LOST_BETWEEN
  ) {
    const isFree = !there.some((run) => run.bStart < below.bStart && above.bEnd < run.bEnd);
    if (isFree) return { run: above, start: above.bEnd, end: below.bStart };
  }
  if (above && (!below || aStart - above.aEnd <= below.aStart - aEnd))
    return { run: above, start: above.bEnd, end: above.bEnd };
  return below && { run: below, start: below.bStart, end: below.bStart };
}

/** The file that an edit's function went to, though the edited lines themselves did not. */
export function targetAround(runs: Runs, edit: Edit, edited: Text): Target | undefined {
  const { text } = runs.source;
  const [old, added] = [text.lines.slice(edit.aStart, edit.aEnd), edited.lines.slice(edit.bStart, edit.bEnd)].map(
    (lines) => lines.filter((line) => !isBlank(line)),
  );
  const own = old.length > 0 ? old : added;
  if (own.length === 0) return undefined;
  const depth = own.reduce((least, line) => Math.min(least, widthOf(line)), Number.POSITIVE_INFINITY);
  for (const [start, end] of blocksAround(text, edit.aStart, edit.aEnd, depth)) {
    const target = targetOfBlock(runs, start, end);
    if (target) return target;
  }
  return old.length === 0 ? targetOfNeighbours(runs, edit) : undefined;
}
