import { PreviewError } from "../errors.js";
import { CURRENT_RULES, type GitRules } from "../git-rules.js";
import { CommitSet } from "../history/commit-marks.js";
import { type Fork, findFork } from "../history/merge-bases.js";
import { type Route, routeBetween, routeDown } from "../history/route.js";
import { DEFAULT_LIMITS, type Limits } from "../limits.js";
import { algorithmOf } from "../objects/hash.js";
import type { Path } from "../objects/path.js";
import type { Repository } from "../objects/repository.js";
import type { ObjectId } from "../objects/store.js";
import { Workspace } from "../objects/workspace.js";
import type { DirectoryRenames, Side } from "../report.js";
import { type Guesses, mergeTrees, type TreeMerge, type TreeMergeOptions } from "./merge-trees.js";
import { OURS, type Parent, type PerParent, perParent, THEIRS } from "./sides.js";
import { ancestorTree } from "./virtual-ancestor.js";

export interface MergeRequest {
  base: ObjectId;
  head: ObjectId;
  /**
   * The merge bases, newest first, as git gives them to a merge strategy. They need not be ancestors of either tip.
   * None, or the empty tree, stands for the parent of a root commit. Default: found from history.
   */
  ancestors?: readonly ObjectId[];
  /** Default "false", as in GitHub's test merges. */
  directoryRenames?: DirectoryRenames;
  allowUnrelatedHistories?: boolean;
  /** The merge's first parent, "ours" in conflicts. Default "base"; a merge into a checkout has "head". */
  firstParent?: Side;
  /** The names in conflict markers and in `PATH~label`. Default "base" and "head". */
  labels?: Readonly<Record<Side, string>>;
  /** What messages call the two sides, such as the branches' names. Default "base" and "head". */
  names?: Readonly<Record<Side, string>>;
  /** To merge as an older git does. Default: as git 2.55. */
  rules?: Partial<GitRules>;
  limits?: Partial<Limits>;
}

export interface CommitMerge extends TreeMerge {
  workspace: Workspace;
  options: TreeMergeOptions;
  sides: PerParent<Side>;
  /** The sides as messages name them. */
  names: PerParent<string>;
  /** Which parent head is. */
  head: Parent;
  tips: PerParent<ObjectId>;
  /** Where the ancestors were given, no commit counts as a side's own. */
  fork: Fork;
  /** Where several merge bases conflict, so that the ancestor holds what nobody committed. */
  disputedPaths: ReadonlySet<Path>;
  routeTo(parent: Parent): Promise<Route>;
}

export function workspaceFor(repository: Repository, { base, limits, rules }: MergeRequest): Workspace {
  return new Workspace(repository, algorithmOf(base), { ...DEFAULT_LIMITS, ...limits }, { ...CURRENT_RULES, ...rules });
}

/** The commits in the order of the merge's parents. */
function sidesOf(request: MergeRequest): Pick<CommitMerge, "head" | "sides" | "tips"> {
  const head = request.firstParent === "head" ? OURS : THEIRS;
  const sides = perParent((parent): Side => (parent === head ? "head" : "base"));
  return { head, sides, tips: perParent((parent) => request[sides[parent]]) };
}

export async function forkOf({ repository, emptyTree }: Workspace, request: MergeRequest): Promise<Fork> {
  const { tips } = sidesOf(request);
  if (request.ancestors) {
    const bases = request.ancestors.filter((id) => id !== emptyTree);
    await repository.loadCommits([...bases, tips[OURS], tips[THEIRS]]);
    return { bases, own: [new CommitSet(), new CommitSet()] };
  }
  const fork = await findFork(repository, [tips[OURS]], [tips[THEIRS]]);
  if (fork.bases.length > 0 || request.allowUnrelatedHistories) return fork;
  const cause = repository.store.shallowCommits?.size
    ? "this shallow clone does not reach a commit that base and head share; run git fetch --unshallow"
    : "base and head have unrelated histories: they share no commit";
  throw new PreviewError("unrelated-histories", cause);
}

/** Git's merge of trees that need not be the tips' own: a rebase applies each commit to what the last one left. */
export async function mergeGivenTrees(
  workspace: Workspace,
  request: MergeRequest,
  { trees, fork, routeTo, known }: Pick<CommitMerge, "trees" | "fork" | "routeTo"> & { known?: Guesses },
): Promise<CommitMerge> {
  const { head, sides, tips } = sidesOf(request);
  const options: TreeMergeOptions = {
    labels: perParent((parent) => request.labels?.[sides[parent]] ?? sides[parent]),
    depth: 0,
    directoryRenames: request.directoryRenames ?? "false",
  };
  return {
    ...(await mergeTrees(workspace, trees, options, known)),
    workspace,
    options,
    sides,
    names: perParent((parent) => request.names?.[sides[parent]] ?? sides[parent]),
    head,
    tips,
    fork,
    disputedPaths: new Set(),
    routeTo,
  };
}

/** Git's merge of two commits. */
export async function mergeCommits(workspace: Workspace, request: MergeRequest): Promise<CommitMerge> {
  const { repository } = workspace;
  const { tips } = sidesOf(request);
  const fork = await forkOf(workspace, request);
  const [ours, theirs] = [tips[OURS], tips[THEIRS]].map((id) => repository.commit(id).tree);
  const disputedPaths = new Set<Path>();
  const merge = await mergeGivenTrees(workspace, request, {
    trees: [await ancestorTree(workspace, fork.bases, disputedPaths), ours, theirs],
    fork,
    routeTo: async (parent) =>
      request.ancestors
        ? routeBetween(repository, fork.bases, tips[parent])
        : routeDown(repository, fork.bases, fork.own[parent - 1], tips[parent]),
  });
  return { ...merge, disputedPaths };
}
