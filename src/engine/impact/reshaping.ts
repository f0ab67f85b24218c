import { BATCH } from "../lineage/stale/stale-copies.js";
import { Suspects } from "../lineage/stale/suspects.js";
import { type Changes, diffTrees } from "../merge/changes.js";
import type { FileEntry } from "../merge/path-node.js";
import type { ObjectId } from "../objects/store.js";
import { isRegular } from "../objects/tree.js";
import type { Workspace } from "../objects/workspace.js";
import { isText } from "../syntax/kinds.js";
import { diffStrings } from "../text/diff.js";
import { isBinary, splitLines } from "../text/lines.js";
import { lettersOf } from "../words/text.js";

export interface ReshapingRequest {
  /** The merge base. */
  base: ObjectId;
  head: ObjectId;
  /** The lesser of the counts of added and of removed lines, from someone who knows it without reading the files. */
  replacedLines?: number;
}

/** A change that removes no file, and is smaller in both ways than this, is taken for an edit without being read. */
const MANY_LINES = 50;
const MANY_FILES = 20;
/** Of the removed and the changed files, each. A sweeping change shows in any of them. */
const SAMPLED = 25;
/** Fewer lines than this are alike by chance. */
const TELLING_LINES = 10;

/** The lines that one file lost and gained. */
interface Turnover {
  lost: string[];
  gained: string[];
  /** Of `lost`, how many gave way to the same words in another layout. */
  laidOut: number;
}

const worded = (lines: readonly string[]): string[] => lines.map((line) => lettersOf([line])).filter(Boolean);

function turnoverOf(before: Buffer, after: Buffer): Turnover {
  const turnover: Turnover = { lost: [], gained: [], laidOut: 0 };
  if (isBinary(before) || isBinary(after)) return turnover;
  const [old, current] = [splitLines(before), splitLines(after)];
  for (const { aStart, aEnd, bStart, bEnd } of diffStrings(old, current)) {
    const [lost, gained] = [worded(old.slice(aStart, aEnd)), worded(current.slice(bStart, bEnd))];
    if (lost.join("") === gained.join("")) turnover.laidOut += lost.length;
    else for (const line of gained) turnover.gained.push(line);
    for (const line of lost) turnover.lost.push(line);
  }
  // Where lines are joined or broken throughout, a diff's hunks do not end at the same words.
  if (lettersOf(old) === lettersOf(current)) turnover.laidOut = turnover.lost.length;
  return turnover;
}

function sampleOf(files: readonly FileEntry[]): FileEntry[] {
  const written = files.filter((file) => isRegular(file) && isText(file.name));
  const step = Math.ceil(written.length / SAMPLED);
  return written.filter((_, index) => index % step === 0);
}

/** Whether most of what some file lost is in the same place in another layout, or somewhere else as it was. */
async function linesLiveOn({ evidence, emptyBlob }: Workspace, changes: Changes): Promise<boolean> {
  const { deleted, added, before, after } = changes;
  const blobOf = (file: FileEntry | undefined): ObjectId => (file && isRegular(file) ? file.id : emptyBlob);
  const removed = sampleOf(deleted.all);
  const fresh = new Set([...removed.flatMap(({ name }) => added.named(name).slice(0, 2)), ...sampleOf(added.all)]);
  const versions = [
    ...removed.map(({ id }) => [id, emptyBlob]),
    ...sampleOf(before.all).map(({ id, node }) => [id, blobOf(after.of(node))]),
    ...[...fresh].map((file) => [emptyBlob, blobOf(file)]),
  ];
  const turnovers: Turnover[] = [];
  await evidence.forItems(
    versions,
    (ids) => ids,
    (_, [old, current]) => turnovers.push(turnoverOf(old, current)),
  );
  const gained = new Set(turnovers.flatMap((each) => each.gained));
  const kept = turnovers.map(({ lost, laidOut }) => ({
    lost: lost.length,
    kept: Math.max(laidOut, lost.filter((line) => gained.has(line)).length),
  }));
  const telling = kept.filter(({ lost, kept }) => kept > 0 && 2 * kept >= lost);
  const isMovedFile = kept.slice(0, removed.length).some((each) => telling.includes(each));
  return isMovedFile || telling.reduce((sum, each) => sum + each.kept, 0) >= TELLING_LINES;
}

/** The search for undone changes has fetched these same files. */
async function feedsNewFiles(workspace: Workspace, changes: Changes): Promise<boolean> {
  const suspects = new Suspects(changes);
  return (await suspects.thatLostLines(workspace, suspects.changed.slice(0, BATCH))).length > 0;
}

/** Whether head moves or reformats code. For an ordinary edit it reads nothing that its preview has not. */
export async function reshapes(workspace: Workspace, request: ReshapingRequest): Promise<boolean> {
  const [base, head] = await workspace.repository.loadCommits([request.base, request.head]);
  const changes = await diffTrees(workspace, base.tree, head.tree);
  const { deleted, added, before } = changes;
  const replacesFiles = !deleted.isEmpty && !added.isEmpty;
  if (replacesFiles && deleted.all.some(({ id }) => id !== workspace.emptyBlob && added.withId(id).length > 0))
    return true;
  const isLarge = before.rows.length >= MANY_FILES || (request.replacedLines ?? 0) >= MANY_LINES;
  return (replacesFiles || isLarge || (await feedsNewFiles(workspace, changes))) && linesLiveOn(workspace, changes);
}
