import type { Target } from "../../../lineage/runs/matches.js";
import type { Run, Runs } from "../../../lineage/runs/runs.js";
import type { Region } from "../../../text/lines.js";
import { isBlank, MID_PARAGRAPH, type Text, widthOf } from "../../../words/text.js";
import type { Replacement } from "../merging/run-merger.js";
import { type Edit, editsOf } from "./edits.js";

/** An edit, as a change to the run that it belongs to. */
export interface Homed extends Replacement {
  edit: Edit;
  run: Run;
}

/** An edit with no home, or with two equally good ones. */
export interface Homeless {
  edit: Edit;
  places: Target[];
  /** It must stay with git, even if the lines around it have gone somewhere. */
  stays?: boolean;
}

const CONTEXT_WORDS = 30;
const CONTEXT_LINES = 30;

/** Gives each of the editor's edits the run that its lines, or the lines around it, are in. */
export class Homes {
  readonly #ancestor: Text;

  constructor(
    readonly runs: Runs,
    readonly edited: Text,
    /** Whether the mover still has a version of the file, in which something new might as well stay. */
    readonly livesOn: boolean,
  ) {
    this.#ancestor = runs.source.text;
  }

  /** One for each piece of a hunk. */
  of(hunk: Region): (Homed | Homeless)[] {
    const { runs } = this;
    const ancestor = this.#ancestor;
    const isCut = (line: number): boolean =>
      !isBlank(ancestor.lines[line]) && runs.at(line) !== runs.at(ancestor.filledAbove(line));
    const edits = editsOf(hunk, ancestor, this.edited, isCut);
    const homes = edits.map((edit) =>
      ancestor.filledFrom(edit.aStart) < edit.aEnd ? this.#ofChanged(edit) : this.#ofAdded(edit),
    );
    const spread = new Set(homes.map((home) => home?.run)).size > 1;
    // Lines that were wrapped in a new block have to stay together.
    const shifts = ({ linked, aStart, bStart }: Edit): boolean =>
      linked && widthOf(ancestor.lines[aStart]) !== widthOf(this.edited.lines[bStart]);
    const torn = spread && edits.some(shifts);
    const isStray = (at: number): boolean =>
      edits[at].aStart === edits[at].aEnd && [at - 1, at + 1].some((next) => edits[next] && !homes[next]);
    return edits.map((edit, at) => {
      const home = homes[at];
      if (!home || torn || isStray(at)) return { edit, places: [] };
      const rival = this.#rivalOf(home);
      return rival ? { edit, places: [home.run.target, rival], stays: true } : home;
    });
  }

  #ofChanged(edit: Edit): Homed | undefined {
    const run = this.runs.at(this.#ancestor.filledFrom(edit.aStart));
    if (!run || this.runs.at(this.#ancestor.filledAbove(edit.aEnd)) !== run) return undefined;
    return { edit, run, aStart: edit.aStart, aEnd: edit.aEnd, lines: this.edited.lines.slice(edit.bStart, edit.bEnd) };
  }

  /** New lines between two runs go with the one that they are part of. A block of its own has no such tie. */
  #ofAdded(edit: Edit): Homed | undefined {
    const { runs, edited } = this;
    const ancestor = this.#ancestor;
    const [lineAbove, lineBelow] = [ancestor.filledAbove(edit.aStart), ancestor.filledFrom(edit.aEnd)];
    const [above, below] = [runs.at(lineAbove), runs.at(lineBelow)];
    const lines = edited.lines.slice(edit.bStart, edit.bEnd);
    if (above && above === below) return { edit, run: above, aStart: edit.aStart, aEnd: edit.aEnd, lines };

    const [start, end] = [edited.filledFrom(edit.bStart), edited.filledAbove(edit.bEnd) + 1];
    if (start >= end) return undefined;
    const after = (run: Run | undefined): Homed | undefined =>
      run && {
        edit,
        run,
        aStart: run.aEnd,
        aEnd: run.aEnd,
        lines: edited.lines.slice(
          Math.max(edited.filledAbove(start) + 1, edit.bStart - (edit.aStart - lineAbove - 1)),
          end,
        ),
      };
    const before = (run: Run | undefined): Homed | undefined =>
      run && {
        edit,
        run,
        aStart: run.aStart,
        aEnd: run.aStart,
        lines: edited.lines.slice(start, Math.min(edited.filledFrom(end), edit.bEnd + lineBelow - edit.aEnd)),
      };
    const [up, down] = [edited.cutCost(start), edited.cutCost(end)];
    const isDeeper =
      lineBelow < ancestor.lines.length
        ? widthOf(edited.lines[start]) > widthOf(ancestor.lines[lineBelow])
        : widthOf(edited.lines[start]) > 0;
    const continuesAbove =
      isDeeper &&
      lineAbove >= 0 &&
      widthOf(edited.lines[start]) >= widthOf(ancestor.lines[lineAbove]) &&
      !this.#isWholeBlock(start, end);
    if (continuesAbove || (up >= MID_PARAGRAPH && down < MID_PARAGRAPH && !this.#isWholeBlock(start, end)))
      return after(above);
    if (down >= MID_PARAGRAPH && up < MID_PARAGRAPH) return before(below);
    if (above && below) return this.#areStillNeighbours(above, below) ? after(above) : undefined;
    const atEnd = !this.#hasWordsFrom(lineBelow);
    const sole = atEnd ? above : lineAbove < 0 ? below : undefined;
    if (!sole || (this.livesOn && !sole.target.own)) return undefined;
    if (atEnd) return after(sole);
    // What was put at the top of a file is no heading for lines that are now in the middle of another.
    return sole.target.text.wordsIn(0, sole.bStart) === 0 ? before(sole) : undefined;
  }

  /** Whether some new lines open a block and hold its body. */
  #isWholeBlock(start: number, end: number): boolean {
    const { lines } = this.edited;
    const depth = widthOf(lines[start]);
    return (
      this.edited.cutCost(start) < MID_PARAGRAPH &&
      lines.slice(start, end).some((line) => !isBlank(line) && widthOf(line) > depth)
    );
  }

  #hasWordsFrom(line: number): boolean {
    return this.#ancestor.wordsIn(line, this.#ancestor.lines.length) > 0;
  }

  #areStillNeighbours(above: Run, below: Run): boolean {
    return above.target === below.target && above.bEnd <= below.bStart;
  }

  #rivalOf({ run, aStart, aEnd }: Homed): Target | undefined {
    // A copy is no move: lines that are still in the file stay, wherever else they are too.
    if (run.target.own) return undefined;
    const ancestor = this.#ancestor;
    let [start, end] = [Math.max(aStart, run.aStart), Math.min(aEnd, run.aEnd)];
    // The block around the edit, or as much of a long one as tells two copies apart.
    const isInside = (line: number, distance: number): boolean =>
      distance < CONTEXT_LINES &&
      (start === end || ancestor.cutCost(line) > (ancestor.wordsIn(start, end) < CONTEXT_WORDS ? 0 : 0.5));
    while (start > run.aStart && isInside(start, aStart - start)) start--;
    while (end < run.aEnd && isInside(end, end - aEnd)) end++;
    return this.runs.rivalOf(run, start, end);
  }
}
