import { parseHint } from "../engine/hints/grammar.js";
import type { Hint } from "../engine/hints/hint.js";
import { shortId } from "../engine/objects/commit.js";
import type { GitsMerge } from "../git/checkout/gits-merge.js";
import { withLabels } from "../git/checkout/labels.js";
import { terminalText } from "../report/terminal-text.js";
import { printConflicts, printDisputed, printHints, printHowToChoose, printOpenFindings } from "./checkout-output.js";
import { correctGitsMerge } from "./corrected-merge.js";
import { withDoubtsHeld } from "./held-paths.js";
import type { StepPlan } from "./step-plan.js";
import { hintsTaken, refuseUnfitHints, type StepEngine } from "./step-previewer.js";
import { describeStep, type OpenCall } from "./strategy-call.js";

/** Git's merge with the given hints and the firm suggestions. In a series, a hint may be meant for another commit. */
export async function correctedPlan(
  call: OpenCall,
  engine: StepEngine,
  unlabelled: GitsMerge,
  hints: readonly Hint[],
): Promise<StepPlan> {
  const { checkout, listed } = call;
  const step = await describeStep(call);
  const gits = await withLabels(call, unlabelled, step);
  const preview = engine.previewerOf(step);
  const given = await preview(hints);
  if (!listed) refuseUnfitHints(given.report);
  const { fix } = given.report;
  const outcome = await correctGitsMerge(
    checkout,
    gits,
    preview,
    fix ? await preview(fix.hints.map(parseHint)) : given,
  );
  const { report } = outcome;
  const result = await withDoubtsHeld(checkout, step, outcome);
  const print = (): void => {
    process.stderr.write(gits.printed);
    for (const { hint, problem } of given.report.hints.filter(({ status }) => status === "invalid")) {
      console.error(terminalText(`warning: the hint "${hint}" does not fit ${shortId(step.theirs)}: ${problem}`));
    }
    printHints(report);
    printOpenFindings(report, step, !result.clean);
    printConflicts(outcome);
    printDisputed(outcome.disputed);
    if (!result.clean && !outcome.disputed) printHowToChoose(report);
  };
  return { from: step.ours, result, stop: { step, hints: hintsTaken(report), options: engine.options }, print };
}
