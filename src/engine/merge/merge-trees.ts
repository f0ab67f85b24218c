import type { ObjectId } from "../objects/store.js";
import type { Workspace } from "../objects/workspace.js";
import type { DirectoryRenames } from "../report.js";
import { collectCandidates } from "./candidates.js";
import { followDirectories } from "./follow-directories.js";
import { FileMerger, type MergeStyle } from "./merge-file.js";
import { type Pairing, pairFiles } from "./pairing.js";
import { type MergePlan, renamesThatMatter } from "./plan.js";
import { type MergeResult, resolveMerge } from "./resolve.js";
import { type PerParent, perParent, type Triple } from "./sides.js";
import { TreeWalk } from "./tree-walk.js";

export interface TreeMergeOptions extends MergeStyle {
  directoryRenames: DirectoryRenames;
}

/** What git does, with its working shown, so that the guesses can be checked and other plans tried. */
export interface TreeMerge {
  trees: Triple<ObjectId>;
  walk: TreeWalk;
  pairings: PerParent<Pairing>;
  plan: MergePlan;
  merger: FileMerger;
  result: MergeResult;
  /** The results of other plans that have been tried. A trial, the hints and the fix are often one and the same. */
  alternatives: Map<string, Promise<MergeResult>>;
}

export async function mergeTrees(
  workspace: Workspace,
  trees: Triple<ObjectId>,
  options: TreeMergeOptions,
): Promise<TreeMerge> {
  const { directoryRenames } = options;
  const walk = new TreeWalk(workspace, trees);
  const pairings = await pairFiles(workspace, await collectCandidates(walk));
  const directories =
    directoryRenames === "false"
      ? { relocations: [], impasses: [] }
      : await followDirectories(walk, pairings, directoryRenames === "conflict");
  const plan = {
    renames: perParent((parent) => renamesThatMatter(walk, pairings[parent], directories.relocations)),
    ...directories,
  };
  const merger = new FileMerger(workspace, options);
  return {
    trees,
    walk,
    pairings,
    plan,
    merger,
    alternatives: new Map(),
    result: await resolveMerge(walk, plan, merger),
  };
}
