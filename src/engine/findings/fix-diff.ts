import { lookUpFiles } from "../objects/look-up.js";
import type { Path } from "../objects/path.js";
import type { ObjectId } from "../objects/store.js";
import { isRegular, sameVersion, type Version } from "../objects/tree.js";
import type { Workspace } from "../objects/workspace.js";
import type { FileDiff } from "../report.js";
import { isBinary } from "../text/lines.js";
import { unifiedDiff } from "../text/unified-diff.js";

/** More files than this would not be read by a person either. */
export const MAX_PATCHES = 100;

/** What becomes of these paths between two trees, with as many whole patches as fit in `bytes`. */
export async function diffFiles(
  workspace: Workspace,
  trees: readonly [before: ObjectId, after: ObjectId],
  paths: readonly Path[],
  bytes: number,
): Promise<FileDiff[]> {
  const before = await lookUpFiles(workspace, trees[0], paths);
  const after = await lookUpFiles(workspace, trees[1], paths);
  const changeOf = (old?: Version, current?: Version): FileDiff["change"] =>
    sameVersion(old, current) ? "none" : !old ? "added" : current ? "modified" : "removed";
  const diffs = paths.map((path, at): FileDiff => ({ path, change: changeOf(before[at], after[at]), patch: null }));
  const readable = [...diffs.keys()].filter(
    (at) => diffs[at].change !== "none" && [before[at], after[at]].every((version) => !version || isRegular(version)),
  );
  const idsOf = (at: number): ObjectId[] =>
    [before[at], after[at]].map((version) => version?.id ?? workspace.emptyBlob);
  let room = bytes;
  await workspace.evidence.forItems(readable.slice(0, MAX_PATCHES), idsOf, (at, contents) => {
    if (contents.some(isBinary) || idsOf(at).some((id) => workspace.unreadable.has(id))) return;
    const patch = unifiedDiff(contents[0], contents[1]);
    if (patch.length > room) return;
    room -= patch.length;
    diffs[at].patch = patch.toString("utf8");
  });
  return diffs;
}
