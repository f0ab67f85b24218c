import type { Draft } from "../audit/draft.js";
import type { Subject } from "../corrections/decisions.js";
import { moveBetween } from "../lineage/directories/move-between.js";
import { diffTrees } from "../merge/changes.js";
import type { CommitMerge } from "../merge/merge-commits.js";
import { lookUpFiles } from "../objects/look-up.js";
import { nameOf, type Path } from "../objects/path.js";
import type { ObjectId } from "../objects/store.js";
import { isRegular, sameVersion, type Version } from "../objects/tree.js";
import { hasWord } from "../syntax/modules.js";
import { LineTable } from "../text/line-table.js";
import { splitLines } from "../text/lines.js";
import { withoutSpacing } from "../words/text.js";

/** Whether most of what turned `before` into `landed` can still be seen in `now`. */
function editSurvives(contents: readonly Buffer[]): boolean {
  const table = new LineTable();
  const [before, landed, now] = contents
    .map((data) => table.number(data))
    .map((lines) => {
      const counts = new Int32Array(table.size);
      for (const line of lines) counts[line]++;
      return counts;
    });
  const changed = [...before.keys()].filter((line) => landed[line] !== before[line]);
  const wordy = changed.filter((line) => /\w/.test(table.line(line).toString("latin1")));
  const telling = wordy.length > 0 ? wordy : changed;
  const added = telling.filter((line) => landed[line] > before[line]);
  const signs = added.length > 0 ? added : telling;
  const surviving = signs.filter(
    (line) => Math.sign(now[line] - before[line]) === Math.sign(landed[line] - before[line]),
  );
  return 2 * surviving.length >= signs.length && signs.length > 0;
}

/** A file that has moved on since: the namesake whose path is nearest to it, and nearer than to the right file's. */
async function followFile(
  { workspace, result }: CommitMerge,
  tree: ObjectId,
  path: Path,
  right: Path | null | undefined,
): Promise<Path | undefined> {
  const { added } = await diffTrees(workspace, result.tree, tree);
  const distance = (from: Path, to: Path): number => moveBetween(from, to).to.length;
  const [nearest] = added.named(nameOf(path)).toSorted((a, b) => distance(path, a.path) - distance(path, b.path));
  return nearest && (!right || distance(path, nearest.path) < distance(right, nearest.path)) ? nearest.path : undefined;
}

/** Stale code is still there while its file is as head had it, and doubled code while both copies are. */
async function traceOfPassages(
  { workspace, trees, head, result }: CommitMerge,
  { undoes, passages = [] }: Draft,
  tree: ObjectId,
): Promise<Path | undefined> {
  const [{ path, line }] = passages;
  const paths = [...new Set(passages.map((passage) => passage.path))];
  const [[written], landed, now] = await Promise.all(
    [trees[head], result.tree, tree].map((root) => lookUpFiles(workspace, root, paths)),
  );
  if (undoes) return now.some((version, at) => sameVersion(version, landed[at])) ? path : undefined;
  const contents = await workspace.evidence.read(
    [written, ...now].map((version) => (version && isRegular(version) ? version.id : workspace.emptyBlob)),
  );
  const [own, ...later] = contents.map((data) => splitLines(data).map(withoutSpacing));
  return later.flat().filter((each) => each === own[line - 1]).length > 1 ? path : undefined;
}

async function traceOf(
  merge: CommitMerge,
  draft: Draft,
  { role, parent, path, picked }: Subject,
  tree: ObjectId,
): Promise<Path | undefined> {
  const { workspace, result, trees } = merge;
  const fileIn = async (root: ObjectId, at: Path): Promise<Version | undefined> =>
    (await lookUpFiles(workspace, root, [at]))[0];
  const right = draft.source.endsWith("/") ? undefined : draft.suggestion?.path;
  const place = picked ?? right ?? path;
  const [landed, now] = [await fileIn(result.tree, place), await fileIn(tree, place)];
  if (draft.references) {
    const at = now ? place : draft.suggestion?.path;
    const held = now ?? (at ? await fileIn(tree, at) : undefined);
    const [data] = held && isRegular(held) ? await workspace.evidence.read([held.id]) : [];
    const text = data?.toString() ?? "";
    return draft.references.some(({ from, to }) => hasWord(text, from) && (from === to || !hasWord(text, to)))
      ? (at as Path)
      : undefined;
  }
  if (role === "addition") {
    if (draft.kind === "add-add") return sameVersion(landed, now) ? place : undefined;
    if (draft.kind === "missed-rename") return now && place;
    return now && (!right || right === place || !(await fileIn(tree, right))) ? place : undefined;
  }
  if (sameVersion(landed, now)) return place;
  if (picked === null) return undefined;

  const at = now ? place : await followFile(merge, tree, place, right);
  const versions = [await fileIn(trees[parent], place), landed, at === undefined ? undefined : await fileIn(tree, at)];
  if (!versions.every((version) => version && isRegular(version))) return undefined;
  return editSurvives(await workspace.evidence.read(versions.map((version) => (version as Version).id)))
    ? at
    : undefined;
}

/** Where a later tree still shows what git did about a finding. Undefined if someone has undone it. */
export async function findTrace(merge: CommitMerge, draft: Draft, tree: ObjectId): Promise<Path | undefined> {
  if (draft.passages) return traceOfPassages(merge, draft, tree);
  const traces: (Path | undefined)[] = [];
  for (const subject of draft.subjects) traces.push(await traceOf(merge, draft, subject, tree));
  // Putting a split right leaves some of its edits where git had them.
  return traces.includes(undefined) ? undefined : traces[0];
}
