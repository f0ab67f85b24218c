import type { Hint } from "../engine/hints/hint.js";
import { commitMessage, parseCommit, treesOf } from "../engine/objects/commit.js";
import type { ObjectId } from "../engine/objects/store.js";
import { makeCommit } from "../git/checkout/made-objects.js";
import type { Sides } from "../git/checkout/step.js";
import { type ForeseenStep, readForesight, writeForesight } from "./foresight.js";
import { hasNothingToSay, type StepEngine } from "./step-previewer.js";
import type { OpenCall } from "./strategy-call.js";

const MAX_FORESEEN = 64;

/** Previews the commits that come after a step which ends in `tree`, up to the first that needs more than git. */
async function quietSteps(
  engine: StepEngine,
  { command, ours, theirs }: Sides,
  tree: ObjectId,
  upcoming: readonly string[],
  hints: readonly Hint[],
): Promise<ForeseenStep[]> {
  const { repository } = engine.workplace;
  const read = async (commit: ObjectId): Promise<Buffer> => (await repository.store.read("commit", [commit]))[0];
  const steps: ForeseenStep[] = [];
  let last = { tree, parent: ours, data: await read(theirs) };
  try {
    for (const name of upcoming) {
      const commit = await repository.resolveCommit(name);
      const data = await read(commit);
      const { parents, tree: theirTree } = parseCommit(commit, data);
      if (parents.length !== 1) break;
      const tip = makeCommit(last.tree, [last.parent], commitMessage(last.data));
      engine.imagine([tip]);
      const { report, objects } = await engine.glance(
        { command, ours: tip.id, theirs: commit, ancestors: [...parents] },
        hints,
      );
      if (!hasNothingToSay(report)) break;
      steps.push({ commit, trees: [...(await treesOf(repository.store, parents)), last.tree, theirTree] });
      if (!report.merge.clean) break;
      engine.imagine(objects);
      last = { tree: report.merge.tree, parent: tip.id, data };
    }
  } catch {
    // Whatever is wrong with a later step is for that step to report.
  }
  return steps;
}

/** Notes which of the coming steps need no engine. A preview in a warm process costs a tenth of one in a new process. */
export async function lookAhead(
  { checkout, given, sides, listed }: OpenCall,
  engine: StepEngine,
  tree: ObjectId,
  hints: readonly Hint[],
): Promise<void> {
  // If this step was foreseen on another tree, git's results differ from the engine's, as under a driver. A long look
  // would then be wasted again and again.
  const served =
    readForesight(checkout.gitDirectory, given)?.steps.findIndex(({ commit }) => commit === sides.theirs) ?? -1;
  const upcoming = listed?.upcoming.slice(0, served < 0 ? MAX_FORESEEN : Math.min(MAX_FORESEEN, 2 * served + 1)) ?? [];
  if (!listed || upcoming.length === 0) return;
  const steps = await quietSteps(engine, sides, tree, upcoming, hints);
  writeForesight(listed, { given: given.options, options: engine.options, steps });
}
