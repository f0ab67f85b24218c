import { ensure } from "../../collections.js";
import type { Region } from "../../text/lines.js";
import type { Run, Runs } from "./runs.js";

const overlaps = (start: number, end: number, otherStart: number, otherEnd: number): boolean =>
  start < otherEnd && otherStart < end;

type Lines = Pick<Region, "aStart" | "aEnd">;

function firstFrom(hunks: readonly Lines[], line: number): number {
  let [low, high] = [0, hunks.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (hunks[middle].aEnd >= line) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** The hunks with which git finds a change to these lines in conflict. */
export function touching<Hunk extends Lines>(hunks: readonly Hunk[], start: number, end: number): Hunk[] {
  const first = firstFrom(hunks, start);
  let last = first;
  while (hunks[last]?.aStart <= end) last++;
  return hunks.slice(first, last);
}

/** Git's diff of a file against the mover's version of it, held against the runs. */
export class GitsView {
  readonly #displaced = new Map<Run, boolean>();

  constructor(
    readonly hunks: readonly Region[],
    readonly runs: Runs,
  ) {}

  /** How far down git finds these lines in the mover's version. Undefined if it would conflict on them. */
  shiftOf(start: number, end: number): number | undefined {
    const next = firstFrom(this.hunks, start);
    if (this.hunks[next]?.aStart <= end) return undefined;
    return next > 0 ? this.hunks[next - 1].bEnd - this.hunks[next - 1].aEnd : 0;
  }

  /** Whether a run went to another file, or changed places with another run in a way that git does not see. */
  hasMoved(run: Run): boolean {
    return !run.target.own || ensure(this.#displaced, run, () => this.#isDisplaced(run));
  }

  /** Whether a hunk beside these lines is some other run that left, or that came here. */
  isBesideAMove(start: number, end: number, home: Run): boolean {
    const isIn = (run: Run, hunk: Region): boolean =>
      overlaps(run.aStart, run.aEnd, hunk.aStart, hunk.aEnd) ||
      (run.target.own && overlaps(run.bStart, run.bEnd, hunk.bStart, hunk.bEnd));
    const hunks = touching(this.hunks, start, end);
    return this.runs.all.some((run) => run !== home && hunks.some((hunk) => isIn(run, hunk)) && this.hasMoved(run));
  }

  #isDisplaced(run: Run): boolean {
    const { text } = this.runs.source;
    const telling = ({ matches }: Run): number[] =>
      [...new Set(matches.map(({ line }) => line))].filter((line) => text.isTelling(line) && !this.runs.isLost(line));
    const crosses = (other: Run): boolean =>
      other.target.own && other.aStart < run.aStart !== other.bStart < run.bStart && telling(other).length > 0;
    const isKept = (line: number): boolean => {
      // The middle of a line touches no hunk but one that holds it.
      const place = line + (this.shiftOf(line + 0.5, line + 0.5) ?? Number.NaN);
      return place >= run.bStart && place < run.bEnd;
    };
    const lines = telling(run);
    const isScrap = lines.length < 2 && text.cutCost(run.aStart) + text.cutCost(run.aEnd) > 1;
    return !isScrap && 2 * lines.filter(isKept).length < lines.length && this.runs.all.some(crosses);
  }
}
