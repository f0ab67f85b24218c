import { parseHint } from "../engine/hints/grammar.js";
import type { ObjectId } from "../engine/objects/store.js";
import type { Preview } from "../engine/options.js";
import { previewMerge } from "../engine/preview.js";
import type { Fix } from "../engine/report.js";
import { Checkout } from "../git/checkout/checkout.js";
import { mergeWithResult } from "../git/checkout/git-merge.js";
import {
  CheckoutRefusal,
  refuseStagedChanges,
  refuseToOverwrite,
  refuseUnfinishedWork,
} from "../git/checkout/guards.js";
import { directoryRenamesOf, refuseOtherStrategies, skippedDrivers } from "../git/checkout/merge-settings.js";
import { commitRepair, stageRepair } from "../git/checkout/repair.js";
import { type Result, stagedPaths } from "../git/checkout/result.js";
import { fixMessage } from "../git/fix-message.js";
import { type LocalRepository, openLocalRepository } from "../git/local-repository.js";
import { EXIT } from "./exit-status.js";
import type { MergeFlags } from "./merge.js";
import { printHeldBack, printOutlook, printRefusal, printSkippedDrivers } from "./merge-output.js";

interface Job {
  checkout: Checkout;
  repository: LocalRepository;
  baseName: string;
  flags: MergeFlags;
  preview: Preview;
}

/** A finding that a hint overrules is cured by this very merge. */
const hasOpenFailure = ({ report }: Preview): boolean =>
  report.findings.some(({ level, status }) => level === "failure" && status === "open");

async function previewInto(
  checkout: Checkout,
  repository: LocalRepository,
  baseName: string,
  head: ObjectId,
  flags: MergeFlags,
): Promise<Preview> {
  const preview = await previewMerge(repository.store, {
    base: await repository.resolveCommit(baseName),
    head,
    hints: [...(flags.accept ? ["accept"] : []), ...(flags.hint ?? [])].map(parseHint),
    directoryRenames: await directoryRenamesOf(checkout),
    allowUnrelatedHistories: flags.allowUnrelatedHistories,
    firstParent: "head",
    labels: { head: "HEAD", base: baseName },
  });
  const invalid = preview.report.hints.find(({ status }) => status === "invalid");
  if (invalid) throw new CheckoutRefusal(`the hint "${invalid.hint}" does not fit this merge: ${invalid.problem}`);
  return preview;
}

async function merge({ checkout, repository, baseName, flags, preview }: Job): Promise<number> {
  const { report, stages } = preview;
  const { tree, clean } = report.corrected ?? report.merge;
  const result: Result = { head: report.head, tree, clean, stages };
  const fastForward =
    report.ancestors.includes(report.head) && (await checkout.setting("merge.ff", "bool-or-str")) !== "false";
  await refuseOtherStrategies(checkout, await checkout.branch());
  if (!fastForward) await refuseStagedChanges(checkout);
  await repository.write(preview.objects);
  await refuseToOverwrite(checkout, tree, stagedPaths(result));

  printOutlook(report, baseName);
  printSkippedDrivers(await skippedDrivers(checkout, preview.contentMerges));
  const heldBack = hasOpenFailure(preview);
  const request = {
    baseName,
    base: report.base,
    hints: report.hints.flatMap(({ hint, expandsTo }) => expandsTo ?? (hint === "accept" ? [] : [hint])),
    commit: flags.commit && !heldBack,
    allowUnrelatedHistories: flags.allowUnrelatedHistories ?? false,
  };
  const status = await mergeWithResult(checkout, request, result);
  if (status !== 0 && !checkout.isMerging) return EXIT.couldNotRun;
  if (heldBack && checkout.isMerging) printHeldBack("git merge --abort");
  return status === 0 && !heldBack ? EXIT.fine : EXIT.trouble;
}

/** Base is merged already, and that merge went wrong. */
async function repair({ checkout, repository, baseName, flags, preview }: Job, fix: Fix): Promise<number> {
  const result: Result = { head: preview.report.head, tree: fix.tree, clean: fix.clean, stages: preview.stages };
  await refuseStagedChanges(checkout);
  await repository.write(preview.objects);
  await refuseToOverwrite(checkout, fix.tree, stagedPaths(result));

  printOutlook(preview.report, baseName);
  printSkippedDrivers(await skippedDrivers(checkout, preview.contentMerges));
  await stageRepair(checkout, result, fixMessage(fix, { base: baseName, head: (await checkout.branch()) ?? "HEAD" }));
  if (hasOpenFailure(preview)) {
    printHeldBack("git reset --merge");
    return EXIT.trouble;
  }
  if (fix.clean && flags.commit) return (await commitRepair(checkout)) ? EXIT.fine : EXIT.trouble;
  const next = fix.clean ? "Run git commit" : "Resolve the conflicts and run git commit";
  console.log(`The repair of an earlier merge is staged. ${next}, or undo it with git reset --merge.`);
  return fix.clean ? EXIT.fine : EXIT.trouble;
}

async function mergeInto(
  checkout: Checkout,
  repository: LocalRepository,
  baseName: string,
  flags: MergeFlags,
): Promise<number> {
  await refuseUnfinishedWork(checkout);
  const head = await checkout.gitOrNull(["rev-parse", "-q", "--verify", "HEAD"]);
  if (head === null) {
    if (flags.hint) throw new CheckoutRefusal("this branch has no commits yet, so no hint can apply");
    await repository.resolveCommit(baseName);
    return (await checkout.gitAtTerminal(["merge", "--end-of-options", baseName])) === 0 ? EXIT.fine : EXIT.couldNotRun;
  }
  const preview = await previewInto(checkout, repository, baseName, head, flags);
  const job = { checkout, repository, baseName, flags, preview };
  const { report } = preview;
  if (!report.ancestors.includes(report.base)) return merge(job);
  if (report.fix?.kind === "commit" && (flags.accept || flags.hint)) return repair(job, report.fix);
  printOutlook(report, baseName);
  await checkout.git(["update-ref", "ORIG_HEAD", head]);
  console.log("Already up to date.");
  return hasOpenFailure(preview) ? EXIT.trouble : EXIT.fine;
}

/** Resolves to the exit status. */
export async function runMerge(base: string, flags: MergeFlags): Promise<number> {
  const checkout = await Checkout.open(".");
  const repository = await openLocalRepository(checkout.root);
  try {
    return await mergeInto(checkout, repository, base === "-" ? "@{-1}" : base, flags);
  } catch (error) {
    if (!(error instanceof CheckoutRefusal)) throw error;
    printRefusal(error);
    return EXIT.couldNotRun;
  } finally {
    await repository.close();
  }
}
