import { CheckoutRefusal } from "../git/checkout/checkout.js";
import type { GitsMerge } from "../git/checkout/gits-merge.js";
import { withLabels } from "../git/checkout/labels.js";
import { treesOf } from "../git/checkout/made-objects.js";
import { mergeByGit } from "../git/checkout/merge-by-git.js";
import { stepOptionsOf } from "../git/checkout/merge-settings.js";
import type { Sides } from "../git/checkout/step.js";
import type { StepOptions, Stop } from "../git/checkout/stop.js";
import type { ListedStep } from "../git/checkout/to-do-list.js";
import type { Workplace } from "../git/checkout/workplace.js";
import { terminalText } from "../report/terminal-text.js";
import type { StepEnding } from "./corrected-step.js";
import { type Foresight, readForesight, writeForesight } from "./foresight.js";
import { hintsOf } from "./given-hints.js";
import type { StrategyArguments } from "./strategy-arguments.js";
import { readStrategyOptions, unforeseeableOption } from "./strategy-options.js";
import { describeStep } from "./strategy-step.js";

const MAX_FORESEEN = 64;

/** One call of the strategy. */
export interface Call extends Workplace {
  given: StrategyArguments;
  sides: Sides;
  listed: ListedStep | undefined;
}

/** `stop` is what `resolve` would need. A clean step that git made alone has none. */
export type Plan = Omit<StepEnding, "hints"> & { stop?: Omit<Stop, "left"> };

async function gitsOwn(call: Call, gits: GitsMerge, options: StepOptions, uncheckedBecause?: string): Promise<Plan> {
  const step = gits.clean ? undefined : await describeStep(call, call.sides, call.listed);
  const result = step ? await withLabels(call, gits, step) : gits;
  const print = (): void => {
    for (const message of result.messages) console.log(terminalText(message));
    if (uncheckedBecause)
      console.error(terminalText(`warning: this is git's own merge, and was not checked: ${uncheckedBecause}`));
  };
  return { result, print, stop: step && { step, hints: [], options } };
}

/** Where git's results keep differing from the engine's, as under a driver, a long look ahead would be wasted. */
function horizon(earlier: Foresight | undefined, { theirs }: Sides): number {
  const served = earlier?.steps.findIndex(({ commit }) => commit === theirs) ?? -1;
  return served < 0 ? MAX_FORESEEN : Math.min(MAX_FORESEEN, 2 * served + 1);
}

/** What the strategy makes of a step: git's own merge, with a correction if there is one. It changes no file. */
export async function planStep(call: Call): Promise<Plan> {
  const { checkout, repository, given, sides, listed } = call;
  const foresight = listed && readForesight(listed, given.options);
  const [tree] = await treesOf(repository, [sides.ours]);
  if (foresight?.steps.some((step) => step.commit === sides.theirs && step.tree === tree))
    return gitsOwn(call, await mergeByGit(call, sides, foresight.options), foresight.options);

  const flags = readStrategyOptions(given.options, checkout.hasState("rebase-merge"));
  const hints = hintsOf(flags);
  const [options] = await Promise.all([stepOptionsOf(checkout, flags), checkout.gitVersion()]);
  const gits = await mergeByGit(call, sides, options);
  const unforeseeable = unforeseeableOption(options);
  if (unforeseeable && flags.hint?.length)
    throw new CheckoutRefusal(`no hint can be followed under -X ${unforeseeable}`);
  if (unforeseeable) return gitsOwn(call, gits, options, `-X ${unforeseeable} changes which files git pairs`);

  const { StepEngine, hasNothingToSay } = await import("./step-previewer.js");
  const engine = await StepEngine.open(call, options);
  const glance = await engine.glance(sides, hints).catch((error: Error) => error);
  if (glance instanceof Error) {
    // Git can merge what the engine cannot, such as a file above its size limit.
    if (flags.hint?.length) throw glance;
    return gitsOwn(call, gits, options, glance.message);
  }
  if (hasNothingToSay(glance.report)) {
    const upcoming = gits.clean ? (listed?.upcoming ?? []).slice(0, horizon(foresight, sides)) : [];
    if (listed && upcoming.length > 0) {
      const steps = await (await import("./look-ahead.js")).lookAhead(engine, sides, gits.tree, upcoming, hints);
      writeForesight(listed, { given: given.options, options, steps });
    }
    return gitsOwn(call, gits, options);
  }
  const step = await describeStep(call, sides, listed);
  const { correctStep } = await import("./corrected-step.js");
  const ending = await correctStep(engine, step, await withLabels(call, gits, step), hints, listed !== undefined);
  return { ...ending, stop: { step, hints: ending.hints, options } };
}
