import { existsSync, rmSync } from "node:fs";
import { Checkout } from "../../git/checkout/checkout.js";
import { markConflicts, pathsOf } from "../../git/checkout/entries.js";
import { refuseStagedChanges } from "../../git/checkout/guards.js";
import { HeldSignals } from "../../git/checkout/held-signals.js";
import { preventLossyReset } from "../../git/checkout/reset-guard.js";
import { recordStop } from "../../git/checkout/stop.js";
import { ListedStep } from "../../git/checkout/to-do-list.js";
import { type Workplace, workIn } from "../../git/checkout/workplace.js";
import { Writer } from "../../git/checkout/writer.js";
import { reportFailure } from "../checkout-failure.js";
import { EXIT } from "../exit-status.js";
import { planStep } from "../plan-step.js";
import type { StrategyArguments } from "../strategy-arguments.js";
import { isMerge, sidesOf } from "../strategy-step.js";

/** A rebase has git's strategy `octopus` redo a merge of several branches, unless it was given another. */
async function mergeOctopus({ checkout }: Workplace, given: StrategyArguments, listed: ListedStep): Promise<number> {
  const status = await checkout.gitAtTerminal(["merge-octopus", ...given.ancestors, "--", given.head, ...given.others]);
  if (status !== EXIT.fine && status !== EXIT.trouble) throw new Error("git could not merge these branches at once");
  if (status === EXIT.trouble) listed.release();
  console.error("warning: this is git's own merge, and was not checked: it has more than two sides");
  return status;
}

async function follow(
  workplace: Workplace,
  given: StrategyArguments,
  listed: ListedStep | undefined,
  signals: HeldSignals | undefined,
): Promise<number> {
  const { checkout } = workplace;
  // Git has moved to the top of the tree. Started from the user's directory, the git that we run will not remove that.
  const { GIT_PREFIX } = process.env;
  if (GIT_PREFIX && existsSync(GIT_PREFIX)) process.chdir(GIT_PREFIX);
  if (listed && given.others.length > 1) return mergeOctopus(workplace, given, listed);
  const sides = await sidesOf(workplace, given, listed);
  // Before it applies a commit of a list, git has seen to that.
  if (!listed || isMerge(given)) await refuseStagedChanges(checkout, sides.ours);
  const { result, stop, print } = await planStep({ ...workplace, given, sides, listed });
  signals?.throwIfAny();
  await Writer.run(checkout, async (writer) => {
    await writer.write(sides.ours, result);
    await markConflicts(checkout, result.stages);
    if (stop) await recordStop(writer, { ...stop, left: result.tree, unresolved: pathsOf(result.stages) });
    // Until git has committed a merge, nothing else says that there is one. To do it twice changes nothing.
    if (!isMerge(given) || !result.clean) listed?.release();
  });
  print();
  return result.clean ? EXIT.fine : EXIT.trouble;
}

/** One merge for git. Resolves to the status that git expects: 0 if it is clean, 1 for a stop and 2 for a refusal. */
export async function runFollow(given: StrategyArguments): Promise<number> {
  const checkout = await Checkout.ofStrategy(process.cwd());
  // Only `git merge` itself sets this variable, not someone who runs the strategy by hand.
  const underGitMerge = isMerge(given) && `GITHEAD_${given.others[0]}` in process.env;
  // It takes a death by a signal for a refusal too.
  const signals = underGitMerge ? new HeldSignals() : undefined;
  let listed: ListedStep | undefined;
  try {
    listed = ListedStep.hold(checkout, isMerge(given) ? undefined : given.others[0]);
    return await workIn(checkout, (workplace) => follow(workplace, given, listed, signals));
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
