import { isDefined } from "../../collections.js";
import type { TreeMerge } from "../../merge/merge-trees.js";
import type { FileEntry } from "../../merge/path-node.js";
import { opposite, PARENTS, type Parent, perParent } from "../../merge/sides.js";
import type { ObjectId } from "../../objects/store.js";
import { isGenerated } from "../../syntax/notices.js";
import { keysOf, substanceOf } from "../../syntax/substance.js";
import { diffTexts } from "../../text/diff.js";
import type { Region } from "../../text/lines.js";
import { Text } from "../../words/text.js";
import { licenceHeaderLength } from "../../words/words.js";
import { touching } from "../runs/gits-view.js";
import { Source } from "../runs/matches.js";
import { Runs } from "../runs/runs.js";
import { type Edited, isText, type Trace, versionOf } from "../runs/trace.js";
import { isOnlyRelaid } from "./only-layout.js";
import { BLOCK, Relayout } from "./relayout.js";

/** Of each hunk, this many lines are enough to see that it was not laid out anew. */
const MAX_LOOKS = 100;
/** How many files are held at once. */
const BATCH = 50;

/** A file in which one side's new layout is in the way of the other's edits. The whole of it is one run. */
export interface Reformatting {
  mover: Parent;
  trace: Trace;
  editor: Edited;
  relayout: Relayout;
}

const textOf = ({ lines }: Text, start?: number, end?: number): string =>
  `\0${keysOf(substanceOf(lines, start, end)).join("\0")}\0`;

/** Whether a hunk that an edit conflicts with may be one of layout. This reads only the lines in and beside it. */
function showsLayout(ancestor: Text, moved: Text, moves: readonly Region[], edits: readonly Region[]): boolean {
  const met = new Set(edits.flatMap(({ aStart, aEnd }) => touching(moves, aStart, aEnd)));
  return [...met].some(({ aStart, aEnd, bStart, bEnd }) => {
    if (textOf(ancestor, aStart, aEnd) === textOf(moved, bStart, bEnd)) return true;
    // Git pairs brackets and blank lines at random in a file that was laid out anew, which cuts its hunks short.
    const near = touching(moves, aStart - BLOCK, aEnd + BLOCK);
    const [first, last] = [near[0], near[near.length - 1]];
    const theirs = textOf(moved, first.bStart, last.bEnd);
    const lines = near.flatMap((hunk) =>
      Array.from({ length: Math.min(hunk.aEnd - hunk.aStart, MAX_LOOKS) }, (_, at) => hunk.aStart + at),
    );
    const isKept = (line: number): boolean =>
      ancestor.wordsIn(line) > 0 && theirs.includes(textOf(ancestor, line, line + 1));
    return lines.filter(isKept).length >= BLOCK;
  });
}

function reformattingOf(merge: TreeMerge, file: FileEntry, contents: readonly Buffer[]): Reformatting | undefined {
  const ancestor = new Text(contents[0]);
  const sides = perParent((parent): Edited => {
    const { path, id } = versionOf(merge, parent, file) as FileEntry;
    const data = contents[PARENTS.indexOf(parent) + 1];
    return { path, text: new Text(data), hunks: merge.merger.hunksOf(file.id, id) ?? diffTexts(ancestor.data, data) };
  });
  const [chosen] = PARENTS.flatMap((mover) => {
    const [{ path, text, hunks }, editor] = [sides[mover], sides[opposite(mover)]];
    if (path !== file.path || !showsLayout(ancestor, text, hunks, editor.hunks)) return [];
    // Between two layouts and no edit, there is nothing to carry, and only a person can choose.
    if (textOf(ancestor) === textOf(editor.text)) return [];
    return { mover, editor, relayout: new Relayout(ancestor, { path, text, own: true }, hunks) };
  }).sort((a, b) => b.relayout.relaid - a.relayout.relaid || a.relayout.changed - b.relayout.changed);
  if (!chosen || chosen.relayout.matches.length === 0) return undefined;
  const { own, gitsHunks, matches } = chosen.relayout;
  const runs = new Runs(new Source(ancestor, []), matches, "whole");
  return {
    ...chosen,
    trace: { file, ancestor, edited: chosen.editor, own, gitsHunks: [...gitsHunks], runs, ownRuns: runs },
  };
}

/** Visits the items whose blobs are all text. */
async function forTexts<Item extends { ids: ObjectId[] }>(
  { walk: { workspace } }: TreeMerge,
  items: readonly Item[],
  visit: (item: Item, contents: Buffer[]) => Promise<void>,
): Promise<void> {
  if (items.length > BATCH) await workspace.evidence.prefetch(items.flatMap(({ ids }) => ids));
  for (let at = 0; at < items.length; at += BATCH) {
    const batch = items.slice(at, at + BATCH);
    const blobs = await workspace.evidence.read(batch.flatMap(({ ids }) => ids));
    for (const item of batch) {
      const contents = blobs.splice(0, item.ids.length);
      if (!item.ids.some((id) => workspace.unreadable.has(id)) && contents.every(isText)) await visit(item, contents);
    }
  }
}

/** Looks at those of some files whose lines conflict, and reads nothing but the versions that the merge has read. */
export async function findReformattings(
  merge: TreeMerge,
  files: readonly FileEntry[],
  visit: (reformatting: Reformatting) => Promise<void>,
): Promise<void> {
  const conflicted = files.flatMap((file) => {
    const versions = PARENTS.map((parent) => versionOf(merge, parent, file)).filter(isDefined);
    const stays = versions.length === PARENTS.length && versions.some(({ path }) => path === file.path);
    const conflicts = versions.some(({ path }) => merge.result.stages.has(path));
    return stays && conflicts ? { file, ids: [file, ...versions].map(({ id }) => id) } : [];
  });
  await forTexts(merge, conflicted, async ({ file }, contents) => {
    if (isGenerated(file.name, contents[0], licenceHeaderLength(contents[0]))) return;
    const reformatting = reformattingOf(merge, file, contents);
    if (reformatting) await visit(reformatting);
  });
}

/** A file that `parent` laid out anew, and that the other side deleted. */
export interface SpentLayout {
  file: FileEntry;
  parent: Parent;
  ancestor: Text;
  relaid: Text;
}

/** Those of some files that git stops at for no better reason. */
export async function findLayoutsOfDeleted(merge: TreeMerge, files: readonly FileEntry[]): Promise<SpentLayout[]> {
  const conflicted = files.flatMap((file) =>
    PARENTS.flatMap((parent) => {
      const kept = versionOf(merge, parent, file);
      const isDeleted = !file.node.version(opposite(parent)) && !versionOf(merge, opposite(parent), file);
      const isPlain = kept?.path === file.path && kept.mode === file.mode && merge.result.stages.has(file.path);
      return isDeleted && isPlain ? { file, parent, ids: [file.id, kept.id] } : [];
    }),
  );
  const found: SpentLayout[] = [];
  await forTexts(merge, conflicted, async ({ file, parent }, contents) => {
    const [ancestor, relaid] = contents.map((data) => new Text(data));
    if (await isOnlyRelaid(merge.walk.workspace.repository.parsers, file.name, ancestor, relaid))
      found.push({ file, parent, ancestor, relaid });
  });
  return found;
}
