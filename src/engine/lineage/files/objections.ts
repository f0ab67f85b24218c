import { isDefined } from "../../collections.js";
import type { CommitMerge } from "../../merge/merge-commits.js";
import type { FileEntry, PathNode } from "../../merge/path-node.js";
import { ANCESTOR } from "../../merge/sides.js";
import { nameOf, type Path, parentOf, reroot, showDirectory } from "../../objects/path.js";
import { isRegular } from "../../objects/tree.js";
import { shareALanguage } from "../../syntax/kinds.js";
import { isChangelog, isStockName } from "../../syntax/path-names.js";
import { diffTexts } from "../../text/diff.js";
import { isBinary } from "../../text/lines.js";
import { Text } from "../../words/text.js";
import { referencesFor, WordIndex } from "../../words/word-index.js";
import { plainLikeness, UNRELATED, wordsOf } from "../../words/words.js";
import { isFirm } from "../certainty.js";
import { type Evidence, seen } from "../evidence.js";
import type { Lineage } from "../lineage.js";
import { versionOf } from "../runs/trace.js";
import type { FileMove } from "./move.js";

const SIBLINGS_FOLLOWED = 20;
/** The lines on each side of an edit that have to be found with it. */
const CONTEXT_LINES = 3;

/** What speaks against taking an edit from one path to any of some others, whether a whole file went there or a run. */
export function objectionsBetween({ disputedPaths }: CommitMerge, from: Path, to: readonly Path[]): Evidence[] {
  const disputed = [from, ...to].find((path) => disputedPaths.has(path));
  const log = isChangelog(nameOf(from)) ? undefined : to.find((path) => isChangelog(nameOf(path)));
  return [
    log === undefined ? undefined : seen("path-word", `the note may have been published in ${log}`),
    to.some((path) => !shareALanguage(nameOf(from), nameOf(path)))
      ? seen("other-language", "the edit was written for another kind of file")
      : undefined,
    disputed === undefined ? undefined : seen("disputed-ancestor", `the merge bases disagree about ${disputed}`),
  ].filter(isDefined);
}

/** Whether a file's directory is gone, and nothing else that was special to it turned up again. */
export async function isSoleSurvivor(mover: Lineage, source: FileEntry, destination: FileEntry): Promise<boolean> {
  const { neighbours, changes, parent } = mover;
  const from = source.node.parent as PathNode;
  if (from.directory(parent)) return false;
  const to = parentOf(destination.path);
  const isAccountedFor = (file: FileEntry): boolean =>
    (neighbours.successor(file) ?? mover.pickOf(file)) !== undefined ||
    changes.added.at(reroot(file.path, from.path, to))?.id === file.id;
  const special = neighbours
    .exodus(from)
    .left.filter(
      (file) =>
        file !== source && changes.deleted.withId(file.id).length === 1 && changes.added.withId(file.id).length <= 1,
    );
  if (special.length === 0 || special.some(isAccountedFor)) return false;
  await neighbours.learn(special.slice(0, SIBLINGS_FOLLOWED));
  return !special.some((file) => neighbours.successor(file));
}

/** For a sole survivor that any module has: a clause, if one module was removed and its new home is another. */
export function replacedModule(source: FileEntry, destination: FileEntry): string | undefined {
  const to = destination.node.parent as PathNode;
  if (to.directory(ANCESTOR) || to.children?.length === 1) return undefined;
  return `the rest of ${showDirectory(parentOf(source.path))} was deleted, and the rest of ${showDirectory(to.path)} is new`;
}

/** Whether the destination lacks most of the rare words in and around some edit. */
function lacksEditedLines(index: WordIndex, destination: FileEntry, before: Buffer, after: Buffer): boolean {
  const [old, edited] = [before, after].map((data) => new Text(data));
  const telling = (text: Text, start: number, end: number): string[] =>
    text.lines.slice(Math.max(start, 0), end).filter((_, at) => text.isTelling(Math.max(start, 0) + at));
  return diffTexts(before, after).some(({ aStart, aEnd, bStart, bEnd }) => {
    // Imports and licences are the same everywhere, and have no context.
    if (telling(old, aStart, aEnd).length + telling(edited, bStart, bEnd).length === 0) return false;
    const { words } = wordsOf(
      Buffer.from(telling(old, aStart - CONTEXT_LINES, aEnd + CONTEXT_LINES).join(""), "latin1"),
    );
    return words.length > 0 && 2 * index.shareIn(words, destination.id) < 1;
  });
}

/** Adds to each move that git does not make whatever speaks against sending the other side's change along. */
export async function addObjections(mover: Lineage, moves: FileMove[]): Promise<FileMove[]> {
  const { merge, workspace, otherName } = mover;
  const edits: { source: FileEntry; destination: FileEntry; edited: FileEntry; evidence: Evidence[] }[] = [];
  for (const { source, destination, evidence } of moves) {
    if (!destination || destination === mover.pickOf(source)) continue;
    const edited = versionOf(merge, mover.other, source);
    const elsewhere = mover.otherPickOf(source);
    if (elsewhere !== undefined && elsewhere !== destination.path)
      evidence.push(seen("both-moved", `${otherName} moved it to ${elsewhere}`));
    if (mover.isDeletedByOther(source)) evidence.push(seen("both-moved", `${otherName} deleted it`));
    if (!edited || edited.id === source.id) continue;
    evidence.push(...objectionsBetween(merge, source.path, [destination.path]));
    // A file that went with its directory took its path along, and so whatever is now at that path.
    if (evidence.some(({ kind }) => kind === "neighbours") && destination.id === source.id) continue;
    const mayBeAnothers = destination.id !== source.id && destination.name === source.name && isStockName(source.name);
    const module = mayBeAnothers && isFirm(evidence) && (await isSoleSurvivor(mover, source, destination));
    const clause = module ? replacedModule(source, destination) : undefined;
    if (clause) evidence.push(seen("other-neighbours", clause));
    if (isFirm(evidence) && isRegular(source) && isRegular(destination))
      edits.push({ source, destination, edited, evidence });
  }

  const inexact = edits.filter(({ source, destination }) => source.id !== destination.id);
  const index = await WordIndex.of(
    workspace,
    inexact.flatMap(({ source, destination }) => [source, destination]),
    referencesFor(inexact.map(({ source }) => source)),
  );
  await workspace.evidence.forItems(
    edits,
    ({ source, edited }) => [source.id, edited.id],
    ({ source, destination, evidence }, [before, after]) => {
      if (isBinary(before) || isBinary(after)) return;
      const old = wordsOf(before);
      if (old.lines.length > CONTEXT_LINES && plainLikeness(old, wordsOf(after)) < UNRELATED)
        evidence.push(seen("replaced", `${otherName} put another text in its place`));
      else if (source.id !== destination.id && lacksEditedLines(index, destination, before, after))
        evidence.push(seen("edit-not-found", "some of the edited lines are not there"));
    },
  );
  return moves;
}
