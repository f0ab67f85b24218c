import { PreviewError } from "../errors.js";
import { findFork } from "../history/merge-bases.js";
import type { Path } from "../objects/path.js";
import type { ObjectId } from "../objects/store.js";
import type { Workspace } from "../objects/workspace.js";
import { mergeTrees } from "./merge-trees.js";
import { OURS, THEIRS } from "./sides.js";

/** These end up in the ancestor's conflict markers, so they must be git's own. */
const LABELS = { [OURS]: "Temporary merge branch 1", [THEIRS]: "Temporary merge branch 2" };

/**
 * The tree to merge against: the one merge base's, or all of them merged, oldest first. `bases` is newest first.
 * The paths at which they conflict are added to `disputed`.
 */
export async function ancestorTree(
  workspace: Workspace,
  bases: readonly ObjectId[],
  disputed = new Set<Path>(),
  depth = 1,
): Promise<ObjectId> {
  const { repository, limits } = workspace;
  if (bases.length === 0) return workspace.emptyTree;
  if (depth > limits.depth) throw new PreviewError("limit", `merge bases cross more than ${limits.depth} times`);
  const [oldest, ...later] = bases.toReversed();
  const merged = [oldest];
  let { tree } = repository.commit(oldest);
  for (const next of later) {
    const fork = await findFork(repository, merged, [next]);
    const ancestor = await ancestorTree(workspace, fork.bases, disputed, depth + 1);
    const options = { labels: LABELS, depth, directoryRenames: "false" } as const;
    const { result } = await mergeTrees(workspace, [ancestor, tree, repository.commit(next).tree], options);
    for (const path of result.conflictedPaths) disputed.add(path);
    tree = result.tree;
    merged.push(next);
  }
  return tree;
}
