import { groupBy } from "../../collections.js";
import { GitsView } from "../../lineage/runs/gits-view.js";
import { keepsWords, type Run } from "../../lineage/runs/runs.js";
import type { Edited, Trace } from "../../lineage/runs/trace.js";
import { extensionOf, nameOf, type Path } from "../../objects/path.js";
import type { CodeMove } from "../../report.js";
import type { Region } from "../../text/lines.js";
import { isBlank, isImport, type Text, withoutSpacing } from "../../words/text.js";
import { type Edit, hunksOf } from "./homes/edits.js";
import { type Homed, type Homeless, Homes } from "./homes/homes.js";
import { placeIn, targetAround, type Vicinity } from "./homes/vicinity.js";
import { type Change, JOINED_GAP, RunMerger, type Splice } from "./merging/run-merger.js";

/** Some of the editor's lines, taken out of its file and put into one of the mover's. */
export interface CarriedEdit {
  /**
   * "away": to another file. "across": to another part of the same one. "beside": it stays, next to lines that left.
   * "restyled": it stays in a renamed file, whose layout or language changed.
   * "in place": it stays, where the mover changed other words. "git's": git merges it there just as well.
   */
  way: "away" | "across" | "beside" | "restyled" | "in place" | "git's";
  /** In the mover's files. None if the mover has removed the same lines. */
  splices: Splice[];
  /** In the editor's file, the ancestor's lines again. */
  reverts: Splice[];
  move: CodeMove;
}

export interface Carried {
  edits: CarriedEdit[];
  /** The edits that git cannot place, and that have no home. */
  left: Homeless[];
}

/** Whether the editor itself moved the lines of an edit. */
export type IsOwnMove = (edit: Edit) => boolean;

const isHomed = (piece: Homed | Homeless): piece is Homed => "run" in piece;

function bracketBalance(lines: readonly string[]): number {
  const text = lines.join("");
  return (text.match(/[{[(]/g)?.length ?? 0) - (text.match(/[}\])]/g)?.length ?? 0);
}

/** Decides what becomes of each of the editor's hunks in one file. */
export class Carrier {
  readonly #edited: Text;
  readonly #homes: Homes;
  readonly #mergers = new Map<Run, RunMerger>();
  readonly #git: GitsView;

  constructor(
    readonly trace: Trace,
    readonly editor: Edited,
  ) {
    this.#edited = editor.text;
    this.#git = new GitsView(trace.gitsHunks, trace.runs);
    this.#homes = new Homes(trace.runs, editor.text, trace.own !== undefined);
  }

  /** With `whole`, the file has one successor by a hint's word, and a conflict in place is made as small as any other. */
  carry(isOwnMove: IsOwnMove, whole: boolean): Carried {
    const { ancestor } = this.trace;
    const carried: Carried = { edits: [], left: [] };
    const homed: Homed[] = [];
    for (const hunk of hunksOf(ancestor, this.#edited, this.editor.hunks)) {
      const pieces = this.#homes.of(hunk).map((piece) => this.#checked(piece, isOwnMove));
      const shift = this.trace.own && this.#git.shiftOf(hunk.asGitHasIt.aStart, hunk.asGitHasIt.aEnd);
      if (
        shift !== undefined &&
        !(pieces.every(isHomed) && pieces.some((piece) => this.#differsFromGit(piece, shift)))
      ) {
        carried.edits.push(this.#asGitDoes(hunk.asGitHasIt, shift));
        continue;
      }
      for (const piece of pieces) {
        if (isHomed(piece)) homed.push(piece);
        else if (this.#isMoot(piece.edit))
          carried.edits.push({
            way: "in place",
            splices: [],
            reverts: [this.revertOf(piece.edit)],
            move: this.moveOf([piece.edit], this.trace.file.path, 0),
          });
        else carried.left.push(piece);
      }
    }

    const balanceOf = (changes: readonly Change[]): number =>
      changes.reduce(
        (sum, { aStart, aEnd, lines }) =>
          sum + bracketBalance(lines) - bracketBalance(ancestor.lines.slice(aStart, aEnd)),
        0,
      );
    const changeOf = ({ aStart, aEnd, bStart, bEnd }: Region): Change => ({
      aStart,
      aEnd,
      lines: this.#edited.lines.slice(bStart, bEnd),
    });
    const isBalanced = balanceOf(this.editor.hunks.map(changeOf)) === 0;
    const unplaced = carried.left.map(({ edit }) => changeOf(edit));
    const byTarget = groupBy(homed, ({ run }) => run.target);
    for (const [run, changes] of groupBy(homed, (piece) => piece.run)) {
      // A block that the editor opened here and closed in lines that went elsewhere would be torn in two.
      const together = run.target.own ? changes : (byTarget.get(run.target) as Homed[]);
      const torn =
        isBalanced &&
        this.#git.hasMoved(run) &&
        [changes, together, [...together, ...unplaced]].every((some) => balanceOf(some) !== 0);
      for (const { changes: met, splice } of this.#mergerOf(run).merge(changes, torn)) {
        const edits = met.map(({ edit }) => edit);
        const way = this.#wayOf(edits, run);
        if (splice.ancestor && !whole && !this.#git.hasMoved(run))
          carried.left.push(...edits.map((edit) => ({ edit, places: [], stays: true })));
        else
          carried.edits.push({
            way,
            splices: [splice],
            reverts: edits.map((edit) => this.revertOf(edit)),
            move: this.moveOf(edits, splice.path, splice.start),
          });
      }
    }
    const { edits, left } = this.#disputeNearby(carried.left, whole);
    return { edits: [...carried.edits, ...edits].sort((a, b) => a.move.line - b.move.line), left };
  }

  /** An edit to lines that were rewritten on their way to another file is a conflict there, and not at the source. */
  #disputeNearby(homeless: readonly Homeless[], whole: boolean): Carried {
    const { runs, own } = this.trace;
    const left: Homeless[] = [];
    const groups: { place: Vicinity; edits: Edit[] }[] = [];
    for (const piece of homeless.toSorted((a, b) => a.edit.bStart - b.edit.bStart || a.edit.aStart - b.edit.aStart)) {
      const { edit, stays } = piece;
      const isImports = this.#edited.lines.slice(edit.bStart, edit.bEnd).some(isImport);
      const target = whole ? own : stays || isImports ? undefined : targetAround(runs, edit, this.#edited);
      const place =
        target && (whole || !target.own)
          ? placeIn(runs, target, edit, (run, line) => this.#mergerOf(run).placeOf(line))
          : undefined;
      const last = groups.at(-1);
      const before = last?.edits.at(-1);
      const follows =
        before && edit.aStart - before.aEnd === edit.bStart - before.bEnd && edit.aStart - before.aEnd <= JOINED_GAP;
      if (!place) left.push(piece);
      else if (last && follows && last.place.run === place.run && last.place.start === place.start) {
        last.edits.push(edit);
        last.place.end = Math.max(last.place.end, place.end);
      } else groups.push({ place, edits: [edit] });
    }
    const edits = groups.map(({ place: { run, start, end }, edits: met }): CarriedEdit => {
      const [first, last] = [met[0], met[met.length - 1]];
      const change = {
        aStart: first.aStart,
        aEnd: last.aEnd,
        lines: this.#edited.lines.slice(first.bStart, last.bEnd),
      };
      const splice = this.#mergerOf(run).dispute(change, start, end);
      return {
        way: "away",
        splices: [splice],
        reverts: met.map((edit) => this.revertOf(edit)),
        move: this.moveOf(met, splice.path, start),
      };
    });
    return { edits, left };
  }

  revertOf({ aStart, aEnd, bStart, bEnd }: Region): Splice {
    return {
      path: this.editor.path,
      start: bStart,
      end: bEnd,
      lines: this.trace.ancestor.lines.slice(aStart, aEnd),
      exact: true,
    };
  }

  moveOf(edits: readonly Region[], path: Path, start: number): CodeMove {
    const { own, runs } = this.trace;
    const home = path === own?.path ? own : runs.all.find(({ target }) => target.path === path)?.target;
    const length = home?.text.lines.length ?? 1;
    const line = Math.max(1, Math.min(edits[0].bStart + 1, this.#edited.lines.length));
    return {
      line,
      endLine: Math.max(line, edits[edits.length - 1].bEnd),
      path,
      toLine: Math.max(1, Math.min(start + 1, length)),
    };
  }

  #wayOf(edits: readonly Edit[], run: Run): CarriedEdit["way"] {
    if (this.#git.hasMoved(run)) return run.target.own ? "across" : "away";
    if (edits.some(({ aStart, aEnd }) => this.#git.isBesideAMove(aStart, aEnd, run))) return "beside";
    const [from, to] = [this.trace.file.path, run.target.path];
    const isRestyled =
      extensionOf(nameOf(from)) !== extensionOf(nameOf(to)) ||
      edits.every(({ aStart, aEnd }) => keepsWords(this.trace.ancestor, run, aStart - 1, aEnd + 1));
    return from !== to && isRestyled ? "restyled" : "in place";
  }

  #mergerOf(run: Run): RunMerger {
    if (!this.#mergers.has(run)) this.#mergers.set(run, new RunMerger(this.trace.ancestor, run));
    return this.#mergers.get(run) as RunMerger;
  }

  #differsFromGit({ run, edit }: Homed, shift: number): boolean {
    const { ancestor } = this.trace;
    if (!run.target.own) return true;
    return ancestor.filledFrom(edit.aEnd) + shift < run.bStart || ancestor.filledAbove(edit.aStart) + shift >= run.bEnd;
  }

  #asGitDoes(hunk: Region, shift: number): CarriedEdit {
    const path = this.trace.own?.path as Path;
    const splice = {
      path,
      start: hunk.aStart + shift,
      end: hunk.aEnd + shift,
      lines: this.#edited.lines.slice(hunk.bStart, hunk.bEnd),
      exact: true,
    };
    return {
      way: "git's",
      splices: [splice],
      reverts: [this.revertOf(hunk)],
      move: this.moveOf([hunk], path, splice.start),
    };
  }

  /** Takes its home from an edit whose lines are not there, or were moved by the editor too, or were only copied. */
  #checked(piece: Homed | Homeless, isOwnMove: IsOwnMove): Homed | Homeless {
    const { edit } = piece;
    const stays = { edit, places: [], stays: true };
    // Every part of a file has its licence, so a change to that has no one home.
    if (
      edit.aStart < edit.aEnd &&
      edit.aEnd <= this.trace.ancestor.licenceLines &&
      !(isHomed(piece) && piece.run.target.own)
    )
      return stays;
    if (!isHomed(piece)) return isOwnMove(edit) ? stays : piece;
    const { run } = piece;
    if (this.#git.hasMoved(run) && isOwnMove(edit)) return stays;
    if (!run.target.own && this.#isStillAtHome(piece)) return stays;
    const [start, end] = piece.aStart < piece.aEnd ? [piece.aStart, piece.aEnd] : [piece.aStart - 1, piece.aStart + 1];
    const lines = Array.from({ length: end - start }, (_, at) => start + at).filter(
      (line) => piece.aStart === piece.aEnd || !isBlank(this.trace.ancestor.lines[line]),
    );
    const isDropped = (line: number): boolean =>
      line >= run.aStart && line < run.aEnd && this.#mergerOf(run).hasDropped(line);
    return lines.length > 0 && lines.every(isDropped) ? { edit, places: [] } : piece;
  }

  /** Whether the mover's own file has a version of these lines too, which no other lines account for. */
  #isStillAtHome({ run, aStart }: Homed): boolean {
    const { ancestor, ownRuns, runs } = this.trace;
    const line = Math.min(Math.max(aStart, run.aStart), run.aEnd - 1);
    const atHome = ownRuns.at(line);
    if (!atHome) return false;
    const near = atHome.matches.filter(
      (match) =>
        Math.abs(match.line - line) <= 3 &&
        runs.at(match.line) === run &&
        ancestor.isTelling(match.line) &&
        !ownRuns.isLost(match.line),
    );
    const isClaimed = (place: number): boolean =>
      runs.all.some(({ target, bStart, bEnd }) => target.own && place >= bStart && place < bEnd);
    return near.filter(({ to }) => !isClaimed(atHome.target.text.lineOf(to))).length >= 2;
  }

  /** Blank lines between runs that have parted, and imports that both sides removed, need no home. */
  #isMoot({ aStart, aEnd, bStart, bEnd }: Edit): boolean {
    const { ancestor, runs, own } = this.trace;
    const [removed, added] = [ancestor.lines.slice(aStart, aEnd), this.#edited.lines.slice(bStart, bEnd)].map((lines) =>
      lines.filter((line) => !isBlank(line)),
    );
    if (added.length > 0 || !removed.every(isImport)) return false;
    const texts = new Set([...runs.all.map(({ target }) => target.text), ...(own ? [own.text] : [])]);
    const gone = new Set(removed.map(withoutSpacing));
    return (
      gone.size === 0 ||
      ![...texts].some(({ lines }) => lines.some((line) => isImport(line) && gone.has(withoutSpacing(line))))
    );
  }
}
