import { parseHint } from "../engine/hints/grammar.js";
import type { Hint } from "../engine/hints/hint.js";
import { shortId } from "../engine/objects/commit.js";
import type { Result } from "../git/checkout/entries.js";
import type { GitsMerge } from "../git/checkout/gits-merge.js";
import type { Step } from "../git/checkout/step.js";
import { terminalText } from "../report/terminal-text.js";
import { printConflicts, printDisputed, printHints, printHowToChoose, printOpenFindings } from "./checkout-output.js";
import { correctGitsMerge } from "./corrected-merge.js";
import { withDoubtsHeld } from "./held-paths.js";
import { hintsTaken, refuseUnfitHints, type StepEngine } from "./step-previewer.js";

/** What the strategy is about to put in the checkout. */
export interface StepEnding {
  result: Result;
  /** The hints that are in it. */
  hints: string[];
  /** To be called once it is there. */
  print(): void;
}

/** Git's merge with the given hints and the firm suggestions. In a series, a hint may be meant for another commit. */
export async function correctStep(
  engine: StepEngine,
  step: Step,
  gits: GitsMerge,
  hints: readonly Hint[],
  inSeries: boolean,
): Promise<StepEnding> {
  const { checkout } = engine.workplace;
  const preview = engine.previewerOf(step);
  const given = await preview(hints);
  if (!inSeries) refuseUnfitHints(given.report);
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
    for (const { hint, problem } of given.report.hints.filter(({ status }) => status === "invalid")) {
      console.error(terminalText(`warning: the hint "${hint}" does not fit ${shortId(step.theirs)}: ${problem}`));
    }
    printHints(report);
    printOpenFindings(report, step);
    printConflicts(outcome);
    printDisputed(outcome.disputed);
    if (!result.clean && !outcome.disputed) printHowToChoose(report);
  };
  return { result, hints: hintsTaken(report), print };
}
