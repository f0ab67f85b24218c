import { existsSync, rmSync } from "node:fs";
import { Checkout } from "../git/checkout/checkout.js";
import { markConflicts, pathsOf } from "../git/checkout/entries.js";
import { HeldSignals } from "../git/checkout/held-signals.js";
import { preventLossyReset } from "../git/checkout/reset-guard.js";
import { recordStop } from "../git/checkout/stop.js";
import { ListedStep } from "../git/checkout/to-do-list.js";
import { Writer } from "../git/checkout/writer.js";
import { reportFailure } from "./checkout-failure.js";
import { EXIT } from "./exit-status.js";
import { type StepPlan, warnUnchecked } from "./step-plan.js";
import type { StrategyArguments } from "./strategy-arguments.js";
import { type Call, isMerge } from "./strategy-call.js";

/** Changes no file. */
type Planner = (call: Call) => Promise<StepPlan>;

/** A rebase has git's strategy `octopus` redo a merge of several branches, unless it was given another. */
async function mergeOctopus({ checkout, given }: Call, listed: ListedStep): Promise<number> {
  const status = await checkout.gitAtTerminal(["merge-octopus", ...given.ancestors, "--", given.head, ...given.others]);
  if (status !== EXIT.fine && status !== EXIT.trouble) throw new Error("git could not merge these branches at once");
  if (status === EXIT.trouble) listed.release();
  warnUnchecked("it has more than two sides");
  return status;
}

async function follow(call: Call, planner: Planner, signals: HeldSignals | undefined): Promise<number> {
  const { checkout, given, listed } = call;
  if (listed && given.others.length > 1) return mergeOctopus(call, listed);
  const { from, result, stop, print } = await planner(call);
  signals?.throwIfAny();
  // Git has moved to the top of the tree. Started from the user's directory, the git that we run will not remove that.
  const { GIT_PREFIX } = process.env;
  if (GIT_PREFIX && existsSync(GIT_PREFIX)) process.chdir(GIT_PREFIX);
  await Writer.run(checkout, async (writer) => {
    await writer.write(from, result);
    await markConflicts(checkout, result.stages);
    if (stop) await recordStop(writer, { ...stop, left: result.tree, unresolved: pathsOf(result.stages) });
    // Ctrl-C has ended git too, so nothing would commit the step.
    writer.throwIfInterrupted();
    // Until git has committed a merge, nothing else says that there is one. To do it twice changes nothing.
    if (!isMerge(given) || !result.clean) listed?.release();
  });
  print();
  return result.clean ? EXIT.fine : EXIT.trouble;
}

/** One merge for git. Resolves to the status that git expects: 0 if it is clean, 1 for a stop and 2 for a refusal. */
export async function runStrategy(given: StrategyArguments, planner: Planner): Promise<number> {
  const checkout = await Checkout.ofStrategy(process.cwd());
  // Only `git merge` itself sets this variable, not someone who runs the strategy by hand.
  const underGitMerge = isMerge(given) && `GITHEAD_${given.others[0]}` in process.env;
  // It takes a death by a signal for a refusal too.
  const signals = underGitMerge ? new HeldSignals() : undefined;
  let listed: ListedStep | undefined;
  try {
    listed = ListedStep.hold(checkout, isMerge(given) ? undefined : given.others[0]);
    return await follow({ checkout, given, listed }, planner, signals);
  } catch (error) {
    reportFailure(error);
    if (listed) {
      rmSync(checkout.stateFile("MERGE_MSG"), { force: true });
      console.error(`Once that is put right, git ${listed.command} --continue tries this commit again.`);
    }
    if (underGitMerge) await preventLossyReset(checkout);
    return EXIT.couldNotRun;
  } finally {
    signals?.release();
  }
}
