import { ranked } from "../collections.js";
import { rulesOutMove } from "../lineage/copies.js";
import type { Evidence } from "../lineage/evidence.js";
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
import { opposite, type Parent, perParent } from "../merge/sides.js";
import type { Path } from "../objects/path.js";
import type { CodeMove } from "../report.js";
import type { CarriedEdit, IsOwnMove } from "./carrying/carried.js";
import { carryEdits } from "./carrying/carry-edits.js";

/** How much of the source one file took. */
export interface Part {
  path: Path;
  lines: number;
  /** From 0 to 1: of the source's words, and of its own. */
  ofSource: number;
  ofItself: number;
}

/** Where one side's edits to a file go, when they follow the lines that the other side moved. */
export interface Following {
  mover: Parent;
  source: Path;
  /** Git sees a version of it in the mover's tree. */
  livesOn: boolean;
  edits: CarriedEdit[];
  /** How many edits are left in conflict at the source. */
  left: number;
  /** The places between which some of those cannot choose. */
  tiedPlaces: Path[];
  /** The largest first. The mover's own version of the file is among them. */
  parts: Part[];
  /** The share of the source that other files have and that version lacks. */
  beyondOwn: number;
  /** A clause that says why the lines that were found may be only a copy or a look-alike. */
  copied: string | undefined;
  evidence: Evidence[];
}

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
  { merge, boundsReached }: Lineages,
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
  const carrying = {
    parsers: merge.workspace.repository.parsers,
    reached: (bound: string) => void boundsReached.add(bound),
  };
  const { edits, left } = await carryEdits(trace, trace.edited, { ...carrying, isOwnMove });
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
    tiedPlaces,
    parts,
    beyondOwn: shareOf(parts) - shareOf(partsOf(trace.ownRuns)),
    copied: objections.find(rulesOutMove)?.text,
    evidence: [
      ...RUN_EVIDENCE,
      ...objections.filter((objection) => !rulesOutMove(objection)),
      ...objectionsBetween(merge, trace.file.path, homes),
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

/** Where each side's edits go if they follow the other's lines. The audit and every list of hints get the same answer. */
export class Followings {
  readonly #known = perParent(() => new Map<Path, Following | undefined>());

  constructor(readonly lineages: Lineages) {}

  /** One for each of these ancestor's files in which `mover` moved lines that matter. */
  async of(mover: Parent, files: readonly FileEntry[]): Promise<(Following | undefined)[]> {
    const { merge } = this.lineages;
    const known = this.#known[mover];
    const isContested = (file: FileEntry): boolean => {
      const [edited, moved] = [opposite(mover), mover].map((parent) => versionOf(merge, parent, file)?.id);
      return edited !== undefined && edited !== file.id && moved !== file.id && moved !== edited;
    };
    const unknown = [...new Set(files)].filter((file) => !known.has(file.path) && isContested(file));
    for (const { path } of unknown) known.set(path, undefined);
    await this.#follow(mover, unknown);
    return files.map(({ path }) => known.get(path));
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
