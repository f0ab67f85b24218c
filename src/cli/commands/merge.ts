import type { Hint } from "../../engine/hints/hint.js";
import type { ObjectId } from "../../engine/objects/store.js";
import { Checkout, CheckoutRefusal } from "../../git/checkout/checkout.js";
import { mergeWithResult } from "../../git/checkout/conclude-merge.js";
import { pathsOf } from "../../git/checkout/entries.js";
import { refuseStagedChanges, refuseUnfinishedWork } from "../../git/checkout/guards.js";
import { withLabels } from "../../git/checkout/labels.js";
import { mergeByGit } from "../../git/checkout/merge-by-git.js";
import { stepOptionsOf } from "../../git/checkout/merge-settings.js";
import { commitRepair, stageRepair } from "../../git/checkout/repair.js";
import { mergeStep, type Step } from "../../git/checkout/step.js";
import { recordStop } from "../../git/checkout/stop.js";
import { type Workplace, workIn } from "../../git/checkout/workplace.js";
import type { Writer } from "../../git/checkout/writer.js";
import { fixMessage } from "../../git/fix-message.js";
import { fetchedHeads } from "../../git/git-directory.js";
import { localCommand } from "../../report/local-command.js";
import { reportFailure } from "../checkout-failure.js";
import {
  printConflicts,
  printDisputed,
  printHints,
  printHowToChoose,
  printIdleHints,
  printOpenFindings,
} from "../checkout-output.js";
import { correctGitsMerge } from "../corrected-merge.js";
import { EXIT } from "../exit-status.js";
import type { HintFlags, SettingsFlags } from "../flags.js";
import { hintsOf } from "../given-hints.js";
import { readSettings, warnOfUnknownPaths } from "../standing-settings.js";
import {
  hasNothingToSay,
  hasOpenFailure,
  hintsTaken,
  type Outcome,
  refuseUnfitHints,
  StepEngine,
} from "../step-previewer.js";

export interface MergeFlags extends HintFlags, SettingsFlags {
  commit: boolean;
  allowUnrelatedHistories?: boolean;
}

interface Job extends Workplace {
  baseName: string;
  flags: MergeFlags;
}

function printOutlook(outcome: Outcome, step: Step, isStopped = false): void {
  const { report } = outcome;
  printOpenFindings(report, step, isStopped);
  printHints(report);
  printIdleHints(report.hints);
  printConflicts(outcome);
  printDisputed(outcome.disputed);
}

async function merge(outcome: Outcome, step: Step, { checkout, baseName, flags }: Job): Promise<number> {
  const { report, result } = outcome;
  const heldBack = hasOpenFailure(report) || outcome.disputed !== undefined;
  const hints = hintsTaken(report);
  const isBehind = report.ancestors.includes(step.ours);
  const request = {
    baseName,
    base: step.theirs,
    head: step.ours,
    isBehind,
    hints,
    commit: flags.commit && !heldBack,
    allowUnrelatedHistories: flags.allowUnrelatedHistories ?? false,
    async onWritten(writer: Writer) {
      const stop = { step, left: result.tree, hints, unresolved: pathsOf(result.stages) };
      if (!isBehind) await recordStop(writer, { ...stop, options: await stepOptionsOf(checkout, flags) });
      printOutlook(outcome, step, !isBehind && (heldBack || !result.clean || !flags.commit));
    },
  };
  const done = await mergeWithResult(checkout, request, result);
  if (heldBack && checkout.isMerging) {
    console.log(
      `Not committed, because of the ${outcome.disputed ? "files" : "failure"} above. To keep git's guess, run: git commit`,
    );
  }
  if (checkout.isMerging) printHowToChoose(report);
  return done && !heldBack ? EXIT.fine : EXIT.trouble;
}

/** Base is merged already, and the hints put that merge right. */
async function repair(outcome: Outcome, step: Step, { checkout, flags }: Job): Promise<number> {
  const { report, result } = outcome;
  await refuseStagedChanges(checkout, step.ours);
  const names = { base: step.names.theirs, head: step.names.ours };
  await stageRepair(checkout, step.ours, result, fixMessage({ kind: "commit", hints: hintsTaken(report) }, names));
  printOutlook(outcome, step);
  if (hasOpenFailure(report)) {
    console.log(
      "Not committed, because of the failure above. Run git reset --merge, and try again with its hint added.",
    );
    return EXIT.trouble;
  }
  if (result.clean && flags.commit && (await commitRepair(checkout))) return EXIT.fine;
  const next = result.clean ? "Run git commit" : "Resolve the conflicts and run git commit";
  console.log(`The repair of an earlier merge is staged. ${next}, or undo it with git reset --merge.`);
  return result.clean && !flags.commit ? EXIT.fine : EXIT.trouble;
}

async function startUnbornBranch(base: ObjectId, { checkout, baseName, flags }: Job): Promise<number> {
  if (flags.hint) throw new CheckoutRefusal("this branch has no commits yet, so no hint can apply");
  const request = {
    baseName,
    base,
    head: null,
    isBehind: true,
    hints: [],
    commit: true,
    allowUnrelatedHistories: false,
  };
  return (await mergeWithResult(checkout, request, { tree: base, clean: true, stages: [] })) ? EXIT.fine : EXIT.trouble;
}

async function outcomeOf(job: Job, step: Step, hints: readonly Hint[]): Promise<Outcome> {
  const { allowUnrelatedHistories = false } = job.flags;
  const options = await stepOptionsOf(job.checkout, job.flags);
  const engine = await StepEngine.open(job, { ...options, allowUnrelatedHistories });
  const { report } = await engine.glance(step, hints);
  refuseUnfitHints(report);
  if (job.flags.settings) {
    const tips = [step.theirs, step.ours];
    await warnOfUnknownPaths(
      job.checkout.root,
      await readSettings(job.repository.store, step.theirs),
      tips,
      job.repository.store,
    );
  }
  const gits = await withLabels(job, await mergeByGit(job, step, options), step);
  process.stderr.write(gits.printed);
  if (hasNothingToSay(report)) return { report, result: gits, gitsMessages: gits.messages };
  const preview = engine.previewerOf(step);
  return correctGitsMerge(job.checkout, gits, preview, await preview(hints));
}

async function run(job: Job): Promise<number> {
  const { checkout, repository, baseName, flags } = job;
  const hints = hintsOf(flags);
  await refuseUnfinishedWork(checkout);
  const base = await repository.resolveCommit(baseName);
  if (baseName === "FETCH_HEAD" && fetchedHeads(checkout.gitDirectory).length === 0) {
    throw new CheckoutRefusal("the last fetch marked nothing for merging; name a branch in place of FETCH_HEAD");
  }
  const head = await checkout.idOf("HEAD");
  if (head === null) return startUnbornBranch(base, job);

  const step = await mergeStep(checkout, head, base, baseName);
  const outcome = await outcomeOf(job, step, hints);
  const { report, result } = outcome;
  if (!report.ancestors.includes(base)) return merge(outcome, step, job);
  // `report.fix` may hold suggestions that nobody asked for, so the repair is the corrected merge.
  if (!result.clean || result.tree !== report.merge.tree) return repair(outcome, step, job);
  printOutlook(outcome, step);
  await checkout.git(["update-ref", "ORIG_HEAD", head]);
  console.log("Already up to date.");
  if (!hasOpenFailure(report)) return EXIT.fine;
  console.log(`To repair the earlier merge, run: ${localCommand(baseName, ["accept"])}`);
  return EXIT.trouble;
}

/** Resolves to the exit status. */
export function runMerge(base: string, flags: MergeFlags): Promise<number> {
  const baseName = base === "-" ? "@{-1}" : base;
  return workIn(Checkout.open("."), (workplace) => run({ ...workplace, baseName, flags })).catch(reportFailure);
}
