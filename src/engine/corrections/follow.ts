import { ensure, ranked } from "../collections.js";
import { whyCopied } from "../lineage/runs/copies.js";
import { GitsView } from "../lineage/runs/gits-view.js";
import type { Target } from "../lineage/runs/matches.js";
import { findOtherOrigins, type Landing, landingOf } from "../lineage/runs/origins.js";
import type { ChangedWith } from "../lineage/runs/pool.js";
import type { Run, Runs } from "../lineage/runs/runs.js";
import { type Trace, traceFiles, versionOf } from "../lineage/runs/trace.js";
import type { TreeMerge } from "../merge/merge-trees.js";
import type { FileEntry } from "../merge/path-node.js";
import { opposite, type Parent, type PerParent, perParent } from "../merge/sides.js";
import type { TreeWalk } from "../merge/tree-walk.js";
import { nameOf, type Path } from "../objects/path.js";
import { areOfAKind } from "../syntax/kinds.js";
import type { CarriedEdit, IsOwnMove } from "./carrying/carry.js";
import { type Carrying, carryEdits } from "./carrying/carry-edits.js";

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
  /** A clause that says why a person should look first. */
  doubt: string | undefined;
}

interface Followed {
  bySource: PerParent<Map<Path, Following | undefined>>;
  boundsReached: Set<string>;
}

const newCache = (): WeakMap<TreeWalk, Followed> => new WeakMap();

/** The audit and each list of hints ask about the same files, and must get the same answer. */
const followedIn = ({ walk }: TreeMerge): Followed => {
  const cache = walk.workspace.repository.cache(newCache);
  if (!cache.has(walk)) cache.set(walk, { bySource: perParent(() => new Map()), boundsReached: new Set() });
  return cache.get(walk) as Followed;
};

export const boundsReachedIn = (merge: TreeMerge): ReadonlySet<string> => followedIn(merge).boundsReached;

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

function movedRunsOf({ gitsHunks, runs }: Trace): Run[] {
  const view = new GitsView(gitsHunks, runs);
  return runs.all.filter((run) => view.hasMoved(run));
}

async function followingOf(
  mover: Parent,
  trace: Trace,
  ownMoves: readonly Run[],
  carrying: Carrying,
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
  const { edits, left } = await carryEdits(trace, trace.edited, { ...carrying, isOwnMove });
  const tiedPlaces = [...new Set(left.flatMap(({ places }) => places.map(({ path }) => path)))];
  const isNews = tiedPlaces.length > 0 || edits.some(({ way }) => way !== "git's");
  if (!isNews && trace.runs === trace.ownRuns) return undefined;
  const parts = partsOf(trace.runs);
  const changesLanguage = edits.some(
    ({ way, move }) => way === "away" && !areOfAKind(trace.file.name, nameOf(move.path)),
  );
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
    copied: whyCopied(trace, edits),
    doubt: movedByBoth
      ? "both sides moved some of the same lines, to different files"
      : changesLanguage
        ? "the edit was written for another kind of file"
        : undefined,
  };
}

/** Whether the editor took out lines that could have gone elsewhere. */
const removesLines = ({ edits }: Following): boolean =>
  edits.some(
    ({ way, reverts }) =>
      (way === "away" || way === "across") && reverts.some(({ lines, start, end }) => lines.length - (end - start) > 1),
  );

/** For each of these ancestor's files, where the other side's edits go if `mover` moved its lines. */
export async function followEdits(
  merge: TreeMerge,
  mover: Parent,
  files: readonly FileEntry[],
  changedWith?: ChangedWith,
): Promise<(Following | undefined)[]> {
  const { bySource, boundsReached } = followedIn(merge);
  const known = bySource[mover];
  const editor = opposite(mover);
  const isContested = (file: FileEntry): boolean => {
    const edited = versionOf(merge, editor, file);
    return (
      edited !== undefined &&
      edited.id !== file.id &&
      ![file.id, edited.id].includes(versionOf(merge, mover, file)?.id ?? "")
    );
  };
  const unknown = [...new Set(files)].filter((file) => !known.has(file.path) && isContested(file));
  const reached = (bound: string): void => void boundsReached.add(bound);
  const landings: Landing[] = [];
  const doubtful = new Map<FileEntry, Trace>();
  for (const { path } of unknown) ensure(known, path, () => undefined);
  const carrying = { parsers: merge.walk.workspace.repository.parsers, reached };
  // One after the other, so that the order does not depend on which parser is loaded first.
  let carried = Promise.resolve();
  const inTurn = (carry: (trace: Trace) => Promise<void>) => (trace: Trace) => {
    carried = carried.then(() => carry(trace));
    carried.catch(() => {});
  };
  const follow = inTurn(async (trace) => {
    const following = await followingOf(mover, trace, [], carrying);
    known.set(trace.file.path, following);
    if (following?.edits.some(({ way }) => way === "away")) landings.push(landingOf(trace, following.edits));
    if (following && removesLines(following)) doubtful.set(trace.file, trace);
  });
  await traceFiles(merge, mover, unknown, reached, follow, changedWith);
  await carried;
  // To carry the removal of lines that the editor only moved would lose them.
  const followAgain = inTurn(async (editors) => {
    const trace = doubtful.get(editors.file) as Trace;
    known.set(editors.file.path, await followingOf(mover, trace, movedRunsOf(editors), carrying));
  });
  await traceFiles(merge, editor, [...doubtful.keys()], reached, followAgain);
  await carried;
  for (const [at, origin] of (await findOtherOrigins(merge, mover, landings)).entries()) {
    const following = known.get(landings[at].source.path);
    if (following && origin?.isLikelier) following.copied ??= `those lines are more like ones that left ${origin.path}`;
    else if (following && origin) following.doubt ??= `the same lines left ${origin.path} too`;
  }
  return files.map(({ path }) => known.get(path));
}
