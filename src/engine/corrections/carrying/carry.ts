import { ensure, groupBy } from "../../collections.js";
import { isOnlyRelaid } from "../../lineage/layout/only-layout.js";
import { GitsView, touching } from "../../lineage/runs/gits-view.js";
import type { Target } from "../../lineage/runs/matches.js";
import { keepsWords, type Run } from "../../lineage/runs/runs.js";
import type { Edited, Trace } from "../../lineage/runs/trace.js";
import { extensionOf, nameOf } from "../../objects/path.js";
import type { Region } from "../../text/lines.js";
import { isBlank, isImport, type Text } from "../../words/text.js";
import { type Carried, type CarriedEdit, type Carrying, type IsOwnMove, moveOf, revertOf } from "./carried.js";
import { withBrought } from "./gone-along.js";
import { type Edit, hunksOf } from "./homes/edits.js";
import { type Homed, type Homeless, Homes } from "./homes/homes.js";
import { placeIn, targetAround, type Vicinity } from "./homes/vicinity.js";
import { JOINED_GAP, type Replacement, RunMerger } from "./merging/run-merger.js";
import type { Brought } from "./needs.js";
import { type Arrival, type Bound, TargetMerger } from "./target-merger.js";
import { namesIn, Versions } from "./versions.js";

export type { CarriedEdit, IsOwnMove };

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
    readonly carrying: Carrying,
  ) {
    this.#edited = editor.text;
    this.#git = new GitsView(trace.gitsHunks, trace.runs);
    this.#homes = new Homes(trace.runs, editor.text, trace.own !== undefined);
  }

  async carry(): Promise<Carried> {
    const { trace, editor, carrying } = this;
    const { isWhole = false } = carrying;
    const { carried, bound, edits: all } = this.#sort();
    const versions = new Versions(trace.ancestor, this.#edited);
    const mergerOf = (run: Run): RunMerger => this.#mergerOf(run);
    const departure = { trace, from: editor.path, versions, edits: all, mergerOf, carrying };
    const staysInFile = [...bound.keys()].every(({ own }) => own);
    // It is then the mover's edits that are carried, into the editor's new layout.
    if (
      !isWhole &&
      staysInFile &&
      editor.path !== trace.file.path &&
      (await isOnlyRelaid(carrying.parsers, trace.file.name, trace.ancestor, this.#edited))
    )
      return { edits: [], left: [] };
    const brought: Brought[] = [];
    const isGits = !isWhole && [...bound.values()].flat().every(({ gits }) => gits);
    for (const [target, pieces] of bound) {
      const merger = new TargetMerger(departure, target, pieces);
      const arrivals = isGits ? merger.asGitDoes() : await merger.merge();
      brought.push(...merger.brought);
      const arrived = new Set(arrivals.flatMap((arrival) => arrival.pieces.map(({ edit }) => edit)));
      carried.left = carried.left.filter(({ edit }) => !arrived.has(edit));
      for (const arrival of arrivals) {
        const edits = arrival.pieces.map(({ edit }) => edit);
        const run = arrival.pieces.find((piece) => piece.run && !piece.gits)?.run;
        const conflictsInGit = edits.every(({ aStart, aEnd }) => this.#git.shiftOf(aStart, aEnd) === undefined);
        if (arrival.splice.ancestor && !isWhole && run && !this.#git.hasMoved(run) && conflictsInGit)
          carried.left.push(...edits.map((edit) => ({ edit, places: [], stays: true })));
        else carried.edits.push(this.#carriedEdit(arrival, merger, run));
      }
    }
    const moot = new Set(carried.left.filter(({ edit }) => this.#isMoot(edit)));
    for (const { edit } of moot) carried.edits.push(this.#dropped(edit));
    const { edits, left } = this.#disputeNearby(
      carried.left.filter((piece) => !moot.has(piece)),
      isWhole,
    );
    const sorted = [...carried.edits, ...edits].sort((a, b) => a.move.line - b.move.line);
    return withBrought(this, versions, { edits: sorted, left }, brought);
  }

  /** Cuts the hunks into edits, and says which file each is bound for. Those that are only offered are in `left` too. */
  #sort(): { carried: Carried; bound: Map<Target, Bound[]>; edits: Edit[] } {
    const { ancestor, own } = this.trace;
    const { isOwnMove = () => false, isWhole, relayout } = this.carrying;
    const carried: Carried = { edits: [], left: [] };
    const bound = new Map<Target, Bound[]>();
    const edits: Edit[] = [];
    const send = (target: Target, piece: Bound): void => void ensure(bound, target, () => []).push(piece);
    for (const hunk of hunksOf(ancestor, this.#edited, this.editor.hunks)) {
      const pieces = this.#homes.of(hunk).map((piece) => this.#checked(piece, isOwnMove));
      edits.push(...pieces.map(({ edit }) => edit));
      const shift = own && this.#git.shiftOf(hunk.asGitHasIt.aStart, hunk.asGitHasIt.aEnd);
      if (
        own &&
        shift !== undefined &&
        !(pieces.every(isHomed) && pieces.some((piece) => this.#differsFromGit(piece, shift)))
      ) {
        const gits = { hunk: hunk.asGitHasIt, shift };
        for (const piece of pieces) {
          const run = isHomed(piece) && piece.run.target.own ? piece.run : undefined;
          send(own, { ...this.#replacementOf(piece.edit), edit: piece.edit, run, gits });
        }
      } else if (isWhole && this.#isMadeByBoth(hunk.asGitHasIt)) carried.edits.push(this.#dropped(hunk.asGitHasIt));
      else
        for (const piece of pieces) {
          const grounds = relayout && (relayout.groundsFor(piece.edit, hunk.asGitHasIt) ?? "none");
          if (isHomed(piece)) send(piece.run.target, { ...piece, grounds });
          else {
            carried.left.push(piece);
            const target = piece.stays ? undefined : this.#targetBeside(piece.edit);
            if (target) send(target, { ...this.#replacementOf(piece.edit), edit: piece.edit, run: undefined, grounds });
          }
        }
    }
    this.#markTorn([...bound.values()], carried.left);
    return { carried, bound, edits };
  }

  #dropped(edit: Region): CarriedEdit {
    return {
      way: "in place",
      splices: [],
      reverts: [revertOf(this, edit)],
      move: moveOf(this, [edit], this.trace.file.path, 0),
    };
  }

  #replacementOf({ aStart, aEnd, bStart, bEnd }: Region): Replacement {
    return { aStart, aEnd, lines: this.#edited.lines.slice(bStart, bEnd) };
  }

  #isMadeByBoth(hunk: Region): boolean {
    const text = (lines: readonly string[] | undefined, { bStart, bEnd }: Region): string | undefined =>
      lines?.slice(bStart, bEnd).join("");
    return touching(this.trace.gitsHunks, hunk.aStart, hunk.aEnd).some(
      (other) =>
        other.aStart === hunk.aStart &&
        other.aEnd === hunk.aEnd &&
        text(this.trace.own?.text.lines, other) === text(this.#edited.lines, hunk),
    );
  }

  /** The one file that the runs above and below an edit are in. Its lines may be there too, in another layout. */
  #targetBeside({ aStart, aEnd }: Edit): Target | undefined {
    const { all } = this.trace.runs;
    const [above, below] = [all.findLast((run) => run.aStart < aStart), all.find((run) => run.aEnd > aEnd)];
    return above && below && above.target !== below.target ? undefined : (above ?? below)?.target;
  }

  /** A block that the editor opened in one run, and closed in lines that went elsewhere, would be torn in two. */
  #markTorn(byTarget: readonly Bound[][], left: readonly Homeless[]): void {
    const { lines: old } = this.trace.ancestor;
    const balanceOf = (some: readonly Replacement[]): number =>
      some.reduce(
        (sum, { aStart, aEnd, lines }) => sum + bracketBalance(lines) - bracketBalance(old.slice(aStart, aEnd)),
        0,
      );
    if (balanceOf(this.editor.hunks.map((hunk) => this.#replacementOf(hunk))) !== 0) return;
    const unplaced = left.map(({ edit }) => this.#replacementOf(edit));
    for (const all of byTarget) {
      const homed = all.filter(({ run, gits }) => run && !gits);
      for (const [run, pieces] of groupBy(homed, (piece) => piece.run as Run)) {
        const together = run.target.own ? pieces : homed;
        if (
          this.#git.hasMoved(run) &&
          [pieces, together, [...together, ...unplaced]].every((some) => balanceOf(some) !== 0)
        )
          for (const piece of pieces) piece.isTorn = true;
      }
    }
  }

  #carriedEdit(
    { pieces, splice, asGit }: Arrival,
    { target, untouched }: TargetMerger,
    run: Run | undefined,
  ): CarriedEdit {
    const edits = pieces.map(({ edit }) => edit);
    const regions: Region[] = asGit ? [asGit.hunk] : edits;
    const meetsLayoutOnly = pieces.every((piece) => untouched.has(piece));
    const isGits = pieces.every(({ gits }) => gits) && !splice.ancestor;
    const unhomed = !target.own
      ? "away"
      : target.path !== this.trace.file.path && meetsLayoutOnly
        ? "restyled"
        : "in place";
    const { ancestor } = this.trace;
    const { lines } = target.text;
    const endsFile = (text: Text): boolean => text.lines.at(-1)?.endsWith("\n") === true;
    const addsLastBreak =
      !asGit &&
      !endsFile(ancestor) &&
      endsFile(this.#edited) &&
      edits[edits.length - 1].aEnd === ancestor.lines.length &&
      (run ? run.bEnd === lines.length : target.own);
    const lastBreak = { path: target.path, start: lines.length, end: lines.length, lines: [], exact: true };
    return {
      way: isGits ? "git's" : run ? this.#wayOf(edits, run, meetsLayoutOnly) : unhomed,
      isRewritten: isGits && !asGit,
      meetsLayoutOnly,
      splices: addsLastBreak ? [splice, lastBreak] : [splice],
      reverts: regions.map((region) => revertOf(this, region)),
      move: moveOf(this, regions, splice.path, splice.start),
    };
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
        reverts: met.map((edit) => revertOf(this, edit)),
        move: moveOf(this, met, splice.path, start),
      };
    });
    return { edits, left };
  }

  #wayOf(edits: readonly Edit[], run: Run, meetsLayoutOnly: boolean): CarriedEdit["way"] {
    if (this.#git.hasMoved(run)) return run.target.own ? "across" : "away";
    if (edits.some(({ aStart, aEnd }) => this.#git.isBesideAMove(aStart, aEnd, run))) return "beside";
    const [from, to] = [this.trace.file.path, run.target.path];
    const isRestyled =
      meetsLayoutOnly ||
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
    const plain = (line: string): string => namesIn([line]).join(" ");
    const gone = new Set(removed.map(plain));
    return (
      gone.size === 0 || ![...texts].some(({ lines }) => lines.some((line) => isImport(line) && gone.has(plain(line))))
    );
  }
}
