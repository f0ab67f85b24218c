import { CheckoutRefusal } from "../../git/checkout/checkout.js";
import { refuseStagedChanges } from "../../git/checkout/guards.js";
import { mergeByGit } from "../../git/checkout/merge-by-git.js";
import { stepOptionsOf } from "../../git/checkout/merge-settings.js";
import { correctedPlan } from "../corrected-plan.js";
import { hintsOf } from "../given-hints.js";
import { lookAhead } from "../look-ahead.js";
import { runStrategy } from "../run-strategy.js";
import { gitsOwnPlan, type StepPlan } from "../step-plan.js";
import { hasNothingToSay, StepEngine } from "../step-previewer.js";
import type { StrategyArguments } from "../strategy-arguments.js";
import { type OpenCall, opening } from "../strategy-call.js";
import { readStrategyOptions, unforeseeableOption } from "../strategy-options.js";

async function planWithEngine(call: OpenCall): Promise<StepPlan> {
  const { checkout, given, sides, listed } = call;
  // Before it applies a commit of a list, git has seen to that.
  if (!listed || sides.command === "merge") await refuseStagedChanges(checkout, sides.ours);
  await listed?.refuseUnrelatedMerge();
  const flags = readStrategyOptions(given.options, checkout.hasState("rebase-merge"));
  const hints = hintsOf(flags);
  const [options] = await Promise.all([stepOptionsOf(checkout, flags), checkout.gitVersion()]);
  const gits = await mergeByGit(call, sides, options);
  const unforeseeable = unforeseeableOption(options);
  if (unforeseeable && flags.hint?.length)
    throw new CheckoutRefusal(`no hint can be followed under -X ${unforeseeable}`);
  if (unforeseeable) return gitsOwnPlan(call, gits, options, `-X ${unforeseeable} changes which files git pairs`);

  const engine = await StepEngine.open(call, options);
  const glance = await engine.glance(sides, hints).catch((error: Error) => error);
  if (glance instanceof Error) {
    // Git can merge what the engine cannot, such as a file above its size limit.
    if (flags.hint?.length) throw glance;
    return gitsOwnPlan(call, gits, options, glance.message);
  }
  if (!hasNothingToSay(glance.report)) return correctedPlan(call, engine, gits, hints);
  if (gits.clean) await lookAhead(call, engine, gits.tree, hints);
  return gitsOwnPlan(call, gits, options);
}

/** A step that was not foreseen: git's own merge, checked, and corrected if need be. */
export function runFollow(given: StrategyArguments): Promise<number> {
  return runStrategy(given, (call) => opening(call, planWithEngine));
}
