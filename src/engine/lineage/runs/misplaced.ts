import type { TreeMerge } from "../../merge/merge-trees.js";
import type { FileEntry } from "../../merge/path-node.js";
import { ANCESTOR, opposite, type Parent } from "../../merge/sides.js";
import { Text } from "../../words/text.js";
import { GitsView } from "./gits-view.js";
import { editsNearRemovals, withLookAlikes } from "./signs.js";
import { isText, traceInto } from "./trace.js";

/**
 * The files in which git, with no conflict, may have put an edit in a look-alike of the lines that it was made to.
 * The merge's own diffs clear nearly every file, and the rest are among those that it has just read.
 */
export async function findMisplaced({ walk, result, merger }: TreeMerge, mover: Parent): Promise<FileEntry[]> {
  const suspects = result.combined.flatMap((path) => {
    const [file, moved, edited] = ([ANCESTOR, mover, opposite(mover)] as const).map((tree) =>
      walk.find(path)?.file(tree),
    );
    if (!file || !moved || !edited || result.stages.has(path)) return [];
    const [moves = [], edits = []] = [moved, edited].map(({ id }) => merger.hunksOf(file.id, id));
    const near = editsNearRemovals(edits, moves);
    return near.length > 0 ? [{ file, moved, moves, near }] : [];
  });
  const misplaced: FileEntry[] = [];
  await walk.workspace.evidence.forItems(
    suspects,
    ({ file, moved }) => [file.id, moved.id],
    ({ file, moves, near }, contents) => {
      const [ancestor, text] = contents.map((data) => new Text(data));
      const doubled = contents.every(isText) ? withLookAlikes(ancestor, near) : [];
      if (doubled.length === 0) return;
      const { runs } = traceInto(file, ancestor, undefined, { path: file.path, text, own: true }, moves);
      const view = new GitsView(moves, runs);
      const isElsewhere = doubled.some(({ aStart, aEnd }) => {
        const line = Math.min(aStart, ancestor.lines.length - 1);
        const place = line + (view.shiftOf(aStart, aEnd) ?? 0);
        const holder = runs.all.find(({ bStart, bEnd }) => place >= bStart && place < bEnd);
        return holder !== undefined && holder !== runs.at(line);
      });
      if (isElsewhere) misplaced.push(file);
    },
  );
  return misplaced;
}
