import { parseCommit } from "../engine/objects/commit.js";
import { readLoose } from "../git/checkout/loose-objects.js";
import { mergeTreesByGit } from "../git/checkout/merge-by-git.js";
import { readForesight } from "./foresight.js";
import { runStrategy } from "./run-strategy.js";
import { gitsOwnPlan, printGitsOutput } from "./step-plan.js";
import type { StrategyArguments } from "./strategy-arguments.js";
import { isMerge, opening } from "./strategy-call.js";

/** Makes a step that an earlier one has found to need nothing but git. Undefined if this is no such step. */
export function runForeseen(given: StrategyArguments): Promise<number> | undefined {
  const gitDirectory = process.env.GIT_DIR ?? ".git";
  const foresight = isMerge(given) ? undefined : readForesight(gitDirectory, given);
  const foreseen = foresight?.steps.find(({ commit }) => commit === given.others[0]);
  if (!foresight || !foreseen) return undefined;
  // Git has only just made this commit, so it is not packed. `cherry-pick --no-commit` gives a tree in its place.
  const [, ours] = foreseen.trees;
  const tip = given.head === ours ? undefined : readLoose(gitDirectory, given.head);
  if ((tip?.type === "commit" ? parseCommit(tip.id, tip.data).tree : given.head) !== ours) return undefined;

  const { options } = foresight;
  return runStrategy(given, async (call) => {
    const gits = await mergeTreesByGit(call.checkout, foreseen.trees, options);
    if (gits.clean) return { from: ours, result: gits, print: () => printGitsOutput(gits) };
    return opening(call, (open) => gitsOwnPlan(open, gits, options));
  });
}
