import { isDefined } from "../../collections.js";
import { isText, versionOf } from "../../lineage/runs/trace.js";
import type { FileMergeInput } from "../../merge/merge-file.js";
import type { TreeMerge } from "../../merge/merge-trees.js";
import type { FileEntry } from "../../merge/path-node.js";
import type { MergePlan } from "../../merge/plan.js";
import {
  ANCESTOR,
  OURS,
  opposite,
  PARENTS,
  type Parent,
  type PerParent,
  perParent,
  type Triple,
} from "../../merge/sides.js";
import { comparePaths, type Path } from "../../objects/path.js";
import { isRegular, type Version } from "../../objects/tree.js";
import { diffTexts } from "../../text/diff.js";
import { splitLines } from "../../text/lines.js";
import type { Decisions } from "../decisions.js";
import type { Following } from "../following.js";
import { carryWhole } from "./carry-edits.js";
import type { Splice } from "./merging/run-merger.js";
import { type Delivery, type Rewritten, rewriteFiles } from "./rewrite.js";

/** All of one side's edits to `source`, on their way into a file of the other side, `parent`. */
interface Transfer {
  parent: Parent;
  source: FileEntry;
  edited: FileEntry;
  destination: FileEntry;
  /** The edits stay where they are as well. */
  isCopy: boolean;
}

type Deliver = (parent: Parent, from: Path, splices: readonly Splice[]) => void;

function deliverFollowed(followings: readonly Following[], deliver: Deliver): void {
  const written = perParent(() => new Set<Path>());
  for (const { mover, source, edits } of followings) {
    written[mover].add(source);
    for (const { move } of edits) written[mover].add(move.path);
  }
  for (const { mover, source, edits } of followings) {
    // Where both sides moved code in one file, each side's own changes to it stay in its own version.
    const isShared = written[opposite(mover)].has(source);
    const isOnlyGits =
      edits.every(({ way, isRewritten }) => way === "away" || (way === "git's" && !isRewritten)) &&
      !edits.some(({ way, move }) => way === "away" && move.path === source);
    for (const { way, splices, reverts } of edits) {
      if (way === "git's" ? isShared || isOnlyGits : (way === "in place" || way === "restyled") && isShared) continue;
      deliver(mover, source, splices);
      deliver(opposite(mover), source, reverts);
    }
  }
}

function transfersOf(merge: TreeMerge, decisions: Decisions, renames: MergePlan["renames"]): Transfer[] {
  const { walk, pairings } = merge;
  const moves = PARENTS.flatMap((parent) =>
    renames[parent].map(({ source, destination }) => {
      const isGits = pairings[parent].bySource.get(source.node)?.destination === destination;
      return {
        parent,
        source,
        destination,
        edited: isGits ? undefined : source.node.file(opposite(parent)),
        isCopy: false,
      };
    }),
  );
  const successors = perParent(
    (parent) => new Map(renames[parent].map(({ source, destination }) => [source, destination])),
  );
  const copies = decisions.copies.map(({ parent, path, to }) => {
    const source = walk.find(path)?.file(ANCESTOR);
    const destination = walk.find(to)?.file(parent);
    if (!source || !destination || successors[parent].get(source) === destination) return undefined;
    return { parent, source, destination, edited: versionOf(merge, opposite(parent), source), isCopy: true };
  });
  return [...moves, ...copies.filter(isDefined)].filter(
    (transfer): transfer is Transfer =>
      transfer.edited !== undefined &&
      [transfer.source, transfer.edited, transfer.destination].every(isRegular) &&
      ![transfer.source.id, transfer.destination.id].includes(transfer.edited.id) &&
      (transfer.isCopy || transfer.source.id !== transfer.destination.id),
  );
}

function inputOf({ parent, source, edited, destination }: Transfer): FileMergeInput {
  const files: Triple<FileEntry> = parent === OURS ? [source, destination, edited] : [source, edited, destination];
  return { files, origins: files.map(({ path }) => path) as Triple<Path>, path: destination.path, nested: false };
}

/** The splices that turn one version of a file into another. */
function splicesBetween(path: Path, before: Buffer, after: Buffer): Splice[] {
  const lines = splitLines(after);
  return diffTexts(before, after).map(({ aStart, aEnd, bStart, bEnd }) => ({
    path,
    start: aStart,
    end: aEnd,
    lines: lines.slice(bStart, bEnd),
    exact: true,
  }));
}

/** Carries all of a file's edits to its successor. Returns the files that cannot be merged at all. */
async function deliverWhole(
  { walk: { workspace }, merger }: TreeMerge,
  transfers: readonly Transfer[],
  deliver: Deliver,
): Promise<Rewritten[]> {
  const merges = await merger.mergeAll(transfers.map(inputOf));
  const carrying = { parsers: workspace.repository.parsers, reached: () => {} };
  const unmergeable: Rewritten[] = [];
  await workspace.blobs.prefetch(
    transfers.flatMap(({ source, destination, edited }) => [source.id, destination.id, edited.id]),
  );
  for (const [at, transfer] of transfers.entries()) {
    const { parent, source, edited, destination, isCopy } = transfer;
    const { conflict, version } = merges[at];
    if (conflict && conflict !== "content" && !isCopy) continue;
    const contents = await workspace.blobs.read([source, destination, edited, version as Version].map(({ id }) => id));
    const [ancestor, moved, changed, merged] = contents;
    const versions = contents.slice(0, 3);
    const canCarry = (!conflict || conflict === "content") && versions.every(isText);
    const diffs = [destination, edited].map(({ id }) => merger.hunksOf(source.id, id));
    const edits =
      canCarry && source.id !== destination.id
        ? await carryWhole(source, destination, versions, carrying, diffs)
        : undefined;
    const isGits =
      !conflict &&
      (edits ?? []).every(({ way, splices, isRewritten }) => (way === "git's" && !isRewritten) || splices.length === 0);
    if (isGits && isCopy) deliver(parent, source.path, splicesBetween(destination.path, moved, merged));
    if (isGits) continue;
    if (edits)
      deliver(
        parent,
        source.path,
        edits.flatMap(({ splices }) => splices),
      );
    else {
      const stages = [...inputOf(transfer).files] as Rewritten["unmergeable"];
      unmergeable.push({
        tree: parent,
        path: destination.path,
        version: destination,
        disputes: [],
        unmergeable: stages,
      });
    }
    if (!isCopy) deliver(opposite(parent), source.path, splicesBetween(edited.path, changed, ancestor));
  }
  return unmergeable;
}

/** The files that the hints have edits put into, or taken out of, before the merge is made. */
export async function rewritesFor(
  merge: TreeMerge,
  decisions: Decisions,
  renames: MergePlan["renames"],
): Promise<Rewritten[]> {
  const deliveries: PerParent<Delivery[]> = perParent(() => []);
  const deliver: Deliver = (parent, from, splices) => {
    for (const splice of splices) deliveries[parent].push({ ...splice, from });
  };
  deliverFollowed(decisions.all.map(({ following }) => following).filter(isDefined), deliver);
  const unmergeable = await deliverWhole(merge, transfersOf(merge, decisions, renames), deliver);
  const newFiles = decisions.copies.flatMap(({ parent, path, to }): Rewritten[] => {
    const node = merge.walk.find(path);
    const version = node?.file(ANCESTOR) ? undefined : node?.file(opposite(parent));
    const goesThere =
      decisions.on({ role: "addition", parent: opposite(parent), path })?.to === to ||
      merge.plan.relocations.some(
        (move) =>
          move.from === path && move.to === to && !decisions.on({ role: "addition", parent: move.parent, path }),
      );
    return version && !goesThere ? [{ tree: opposite(parent), path: to, version, disputes: [] }] : [];
  });
  // Edits from two files may meet in one place, and the order of the hints must not decide which comes first.
  for (const parent of PARENTS) deliveries[parent].sort((a, b) => comparePaths(a.from, b.from));
  return [...unmergeable, ...newFiles, ...(await rewriteFiles(merge, deliveries))];
}
