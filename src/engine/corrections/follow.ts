import { ranked } from "../collections.js";
import { rulesOutMove } from "../lineage/copies.js";
import { seen } from "../lineage/evidence.js";
import { objectionsBetween } from "../lineage/files/objections.js";
import type { Lineages } from "../lineage/lineage.js";
import { RUN_EVIDENCE } from "../lineage/runs/evidence.js";
import { GitsView } from "../lineage/runs/gits-view.js";
import type { Target } from "../lineage/runs/matches.js";
import { objectionsToRuns } from "../lineage/runs/objections.js";
import type { Surroundings } from "../lineage/runs/origins.js";
import { findOtherOrigins, surroundingsOf } from "../lineage/runs/origins.js";
import type { Run, Runs } from "../lineage/runs/runs.js";
import { type Trace, traceFiles, versionOf } from "../lineage/runs/trace.js";
import type { FileEntry } from "../merge/path-node.js";
import { opposite, PARENTS, type Parent, perParent } from "../merge/sides.js";
import type { Path } from "../objects/path.js";
import type { CodeMove } from "../report.js";
import type { CarriedEdit, IsOwnMove } from "./carrying/carried.js";
import { carryEdits } from "./carrying/carry-edits.js";
import { followLayouts } from "./follow-layout.js";
import { carryingOf, type Following, isDisputed, isTroubled, type Part } from "./following.js";

function partsOf(runs: Runs): Part[] {
  const ancestor = runs.source.text;
  const words = new Map<Target, number>();
  const lines = new Map<Target, number>();
  for (const { target, matches, aStart, aEnd } of runs.all) {
    const found = matches.reduce((sum, { line, start, end }) => sum + (ancestor.isTelling(line) ? end - start : 0), 0);
    words.set(target, (words.get(target) ?? 0) + found);
    lines.set(target, (lines.get(target) ?? 0) + aEnd - aStart);
  }
  const all = ancestor.tellingWords;
  return ranked(words).map(([target, found]) => ({
    path: target.path,
    lines: lines.get(target) as number,
    ofSource: found / all,
    ofItself: found / target.text.tellingWords,
  }));
}

const movesAway = (edits: readonly CarriedEdit[]): CodeMove[] =>
  edits.filter(({ way }) => way === "away").map(({ move }) => move);

function movedRunsOf({ gitsHunks, runs }: Trace): Run[] {
  const view = new GitsView(gitsHunks, runs);
  return runs.all.filter((run) => view.hasMoved(run));
}

async function followingOf(
  lineages: Lineages,
  mover: Parent,
  trace: Trace,
  ownMoves: readonly Run[],
): Promise<Following | undefined> {
  if (!trace.edited) return undefined;
  if (trace.own?.path === trace.file.path && movedRunsOf(trace).length === 0) return undefined;
  let movedByBoth = false;
  const isOwnMove: IsOwnMove = ({ aStart, aEnd, bStart, bEnd, linked }) => {
    const run = ownMoves.find(
      (move) =>
        (!linked && move.aStart < aEnd && aStart < move.aEnd) ||
        (move.target.own && move.bStart < bEnd && bStart < move.bEnd),
    );
    const theirs = run && trace.runs.at(run.matches[run.matches.length >>> 1].line);
    movedByBoth ||=
      run !== undefined &&
      theirs !== undefined &&
      theirs.target.path !== run.target.path &&
      !(theirs.target.own && run.target.own);
    return run !== undefined;
  };
  const { edits, left } = await carryEdits(trace, trace.edited, { ...carryingOf(lineages), isOwnMove });
  const tiedPlaces = [...new Set(left.flatMap(({ places }) => places.map(({ path }) => path)))];
  const isNews = tiedPlaces.length > 0 || edits.some(({ way }) => way !== "git's");
  if (!isNews && trace.runs === trace.ownRuns) return undefined;
  const parts = partsOf(trace.runs);
  const moves = movesAway(edits);
  const objections = objectionsToRuns(trace, moves);
  const homes = edits.filter(({ way }) => way !== "git's").map(({ move }) => move.path);
  const shareOf = (some: readonly Part[]): number => some.reduce((sum, { ofSource }) => sum + ofSource, 0);
  return {
    mover,
    source: trace.file.path,
    livesOn: trace.own !== undefined,
    edits,
    left: left.length,
    leftAt: left.map(({ edit }) => edit.bStart + 1).sort((a, b) => a - b),
    tiedPlaces,
    parts,
    beyondOwn: shareOf(parts) - shareOf(partsOf(trace.ownRuns)),
    copied: objections.find(rulesOutMove)?.text,
    evidence: [
      ...RUN_EVIDENCE,
      ...objections.filter((objection) => !rulesOutMove(objection)),
      ...objectionsBetween(lineages.merge, trace.file.path, homes),
      ...(movedByBoth ? [seen("both-moved", "both sides moved some of the same lines, to different files")] : []),
    ],
  };
}

/** Whether the editor took out lines that could have gone elsewhere. */
const removesLines = ({ edits }: Following): boolean =>
  edits.some(
    ({ way, reverts }) =>
      (way === "away" || way === "across") && reverts.some(({ lines, start, end }) => lines.length - (end - start) > 1),
  );

const isSettled = ({ edits, left, copied }: Following): boolean => left === 0 && !copied && !edits.some(isDisputed);

/** Where each side's edits go if they follow the other's lines. The audit and every list of hints get the same answer. */
export class Followings {
  readonly #known = perParent(() => new Map<Path, Following | undefined>());
  readonly #checkedForLayout = new Set<FileEntry>();

  constructor(readonly lineages: Lineages) {}

  /** One for each of these ancestor's files in which `mover` moved lines that matter, or whose layout is in the way. */
  async of(mover: Parent, files: readonly FileEntry[]): Promise<(Following | undefined)[]> {
    await this.#followLayouts(files);
    await this.#followMoves(mover, files);
    return files.map(({ path }) => this.#known[mover].get(path));
  }

  /** A file has one account, and one of a layout silences both sides' accounts of a move. */
  async #followLayouts(files: readonly FileEntry[]): Promise<void> {
    const unchecked = [...new Set(files)].filter((file) => !this.#checkedForLayout.has(file));
    for (const file of unchecked) this.#checkedForLayout.add(file);
    const found = await followLayouts(this.lineages, unchecked);
    // Where one side did nothing else, the other's file is the whole truth, wherever its lines have gone.
    const doubtful = [...found].flatMap(([file, { layout, livesOn }]) => (layout?.isAll && livesOn ? [] : file));
    for (const parent of PARENTS) await this.#followMoves(parent, doubtful);
    for (const [{ path }, following] of found) {
      const moves = PARENTS.flatMap((parent) => this.#known[parent].get(path) ?? []);
      if (moves.some((move) => isTroubled(move) && (!following.layout?.isAll || isSettled(move)))) continue;
      for (const parent of PARENTS) this.#known[parent].set(path, parent === following.mover ? following : undefined);
    }
  }

  async #followMoves(mover: Parent, files: readonly FileEntry[]): Promise<void> {
    const { merge } = this.lineages;
    const known = this.#known[mover];
    const isContested = (file: FileEntry): boolean => {
      const [edited, moved] = [opposite(mover), mover].map((parent) => versionOf(merge, parent, file)?.id);
      return edited !== undefined && edited !== file.id && moved !== file.id && moved !== edited;
    };
    const unknown = [...new Set(files)].filter((file) => !known.has(file.path) && isContested(file));
    for (const { path } of unknown) known.set(path, undefined);
    if (unknown.length > 0) await this.#follow(mover, unknown);
  }

  async #follow(mover: Parent, files: readonly FileEntry[]): Promise<void> {
    const { lineages } = this;
    const { merge } = lineages;
    const known = this.#known[mover];
    const places: Surroundings[] = [];
    const doubtful = new Map<FileEntry, Trace>();
    await traceFiles(lineages, mover, files, async (trace) => {
      const following = await followingOf(lineages, mover, trace, []);
      known.set(trace.file.path, following);
      const moves = movesAway(following?.edits ?? []);
      if (moves.length > 0) places.push(surroundingsOf(trace, moves));
      if (following && removesLines(following)) doubtful.set(trace.file, trace);
    });
    // To carry the removal of lines that the editor only moved would lose them.
    await traceFiles(lineages, opposite(mover), [...doubtful.keys()], async (editors) => {
      known.set(
        editors.file.path,
        await followingOf(lineages, mover, doubtful.get(editors.file) as Trace, movedRunsOf(editors)),
      );
    });
    for (const [at, origin] of (await findOtherOrigins(merge, mover, places)).entries()) {
      const following = known.get(places[at].source.path);
      if (!following || !origin) continue;
      if (origin.isLikelier) following.copied ??= `those lines are more like ones that left ${origin.path}`;
      else following.evidence.push(seen("other-origin", `the same lines left ${origin.path} too`));
    }
  }
}
