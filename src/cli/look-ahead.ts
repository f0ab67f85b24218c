import type { Hint } from "../engine/hints/hint.js";
import { commitMessage, parseCommit } from "../engine/objects/commit.js";
import type { ObjectId } from "../engine/objects/store.js";
import { makeCommit } from "../git/checkout/made-objects.js";
import type { Sides } from "../git/checkout/step.js";
import type { ForeseenStep } from "./foresight.js";
import { hasNothingToSay, type StepEngine } from "./step-previewer.js";

/**
 * Previews the commits that come after a step which ends in `tree`, up to the first that needs more than git.
 * A preview in a warm process costs a tenth of one in a new process.
 */
export async function lookAhead(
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
      const { parents } = parseCommit(commit, data);
      if (parents.length !== 1) break;
      const tip = makeCommit(last.tree, [last.parent], commitMessage(last.data));
      engine.imagine([tip]);
      const { report, objects } = await engine.glance(
        { command, ours: tip.id, theirs: commit, ancestors: [...parents] },
        hints,
      );
      if (!hasNothingToSay(report)) break;
      steps.push({ tree: last.tree, commit });
      if (!report.merge.clean) break;
      engine.imagine(objects);
      last = { tree: report.merge.tree, parent: tip.id, data };
    }
  } catch {
    // Whatever is wrong with a later step is for that step to report.
  }
  return steps;
}
