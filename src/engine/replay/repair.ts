import type { Audit } from "../audit/audit.js";
import { Decisions } from "../corrections/decisions.js";
import { mergeAsDecided } from "../corrections/overrule.js";
import { mergeTrees } from "../merge/merge-trees.js";
import type { MergeResult } from "../merge/resolve.js";
import { ANCESTOR, OURS, PARENTS, THEIRS } from "../merge/sides.js";
import { comparePaths } from "../objects/path.js";
import type { ObjectId } from "../objects/store.js";

const LABELS = { [OURS]: "head", [THEIRS]: "repair" };

/** Carries the difference between what git made of an earlier merge and what was meant over to a later tree. */
export async function repairTree(audit: Audit, decisions: Decisions, tree: ObjectId): Promise<MergeResult> {
  const earlier = audit.merge;
  const meant = await audit.correct(decisions);
  const options = { labels: LABELS, depth: 0, directoryRenames: "false" } as const;
  const carried = await mergeTrees(earlier.workspace, [earlier.result.tree, tree, meant.tree], options);

  // These moves are known, and must not be guessed again.
  const moves = new Decisions();
  for (const { path, to } of PARENTS.flatMap((parent) => decisions.of("addition", parent))) {
    if (to === null || to === path) continue;
    await carried.walk.open([path, to]);
    if (carried.walk.find(path)?.file(ANCESTOR) && carried.walk.find(to)?.file(THEIRS))
      moves.add({ role: "source", parent: THEIRS, path, to, hint: 0 });
  }
  const result = await mergeAsDecided(carried, moves);
  const unresolved = new Map([...meant.stages].filter(([path]) => !earlier.result.stages.has(path)));
  return withConflictsOf(result, {
    stages: unresolved,
    conflicts: meant.conflicts.filter(({ paths }) => paths.some((path) => unresolved.has(path))),
  });
}

/** A result built on a tree that already held conflicts. */
export function withConflictsOf(result: MergeResult, earlier: Pick<MergeResult, "stages" | "conflicts">): MergeResult {
  if (earlier.stages.size === 0) return result;
  const stages = new Map([...earlier.stages, ...result.stages]);
  const conflictedPaths = [...stages.keys()].sort(comparePaths);
  return { ...result, clean: false, stages, conflictedPaths, conflicts: [...earlier.conflicts, ...result.conflicts] };
}
