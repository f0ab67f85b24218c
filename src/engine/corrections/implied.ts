import { sharedVersion } from "../lineage/history/shared-past.js";
import { readChanges } from "../merge/changes.js";
import type { Revision } from "../merge/layout.js";
import type { CommitMerge } from "../merge/merge-commits.js";
import type { TreeMerge } from "../merge/merge-trees.js";
import { ANCESTOR, opposite, PARENTS } from "../merge/sides.js";
import { reroot } from "../objects/path.js";
import { sameVersion } from "../objects/tree.js";
import { differOnlyInCase } from "../syntax/path-words.js";
import type { Decision, Decisions } from "./decisions.js";

/** A file that took a second spelling loses the first, unless that has content of its own. */
function oldSpelling({ walk }: TreeMerge, { parent, path, to }: Decision): Revision[] {
  if (to === null || !differOnlyInCase(path, to)) return [];
  const node = walk.find(path);
  const isSpare = !node?.changedBy(parent) || sameVersion(node.file(parent), walk.find(to)?.file(parent));
  return isSpare ? [{ path, tree: parent, version: undefined }] : [];
}

/** A file that replaced a directory replaces it in its new place too, as far as that is unchanged. */
async function replacedDirectory({ walk }: TreeMerge, { parent, path, to }: Decision): Promise<Revision[]> {
  const mover = opposite(parent);
  const [node, target] = [walk.find(path), walk.find(to ?? path)];
  if (!node?.directory(ANCESTOR) || node === target || !target?.directory(mover)) return [];
  const { deleted } = await readChanges(walk, mover, node);
  const { added } = await readChanges(walk, mover, target);
  return deleted.all.flatMap((file) => {
    const moved = added.at(reroot(file.path, path, target.path));
    return moved && sameVersion(file, moved) ? { path: moved.path, tree: mover, version: undefined } : [];
  });
}

/** A new file that the other side once had too is merged from that version. */
async function sharedAncestor(merge: CommitMerge, { parent, path, to }: Decision): Promise<Revision[]> {
  const target = merge.walk.find(to ?? path);
  if (to !== null && (!target?.file(opposite(parent)) || target.file(ANCESTOR))) return [];
  const shared = await sharedVersion(merge, parent, path);
  return shared ? [{ path: to ?? path, tree: ANCESTOR, version: shared.version }] : [];
}

/** What the decisions say about other files than their own. */
export async function impliedRevisions(merge: TreeMerge | CommitMerge, decisions: Decisions): Promise<Revision[]> {
  const revisions: Revision[][] = [];
  for (const parent of PARENTS) {
    for (const decision of decisions.of("source", parent)) revisions.push(oldSpelling(merge, decision));
    for (const decision of decisions.of("addition", parent)) {
      revisions.push(await replacedDirectory(merge, decision));
      if ("fork" in merge) revisions.push(await sharedAncestor(merge, decision));
    }
  }
  return revisions.flat();
}
