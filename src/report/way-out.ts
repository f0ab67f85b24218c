import type { Method, Report } from "../engine/report.js";
import type { AnnotationStyle } from "./annotations.js";
import { type CheckContext, landsOnlyByRebase } from "./check-context.js";
import { branchLabel, checkoutSteps } from "./checkout-steps.js";
import { type Landing, REBASE_BUTTON } from "./landing.js";
import { firstAnswers, flagFor, type HintToCopy, purposeOf } from "./local-command.js";
import { outlookParagraphs } from "./markdown-fix.js";
import { nameSpan, sentence } from "./markdown-sections.js";
import { fold, paragraphs } from "./markdown-text.js";
import { awaitingChoice, hintsOverruleGit, openQuestions } from "./verdict.js";
import { count } from "./wording.js";

/** What the reader of a check can do about it. */
export interface WayOut extends Pick<AnnotationStyle, "toCopy" | "howToFix" | "howToChoose"> {
  /** Markdown, for the top of the summary and for its foot. */
  first: string;
  last: string;
  button: boolean;
}

type Steps = Pick<WayOut, "first" | "howToFix"> & Partial<Pick<WayOut, "last" | "button">>;

const APPLY = "/rename-hint apply";
const IN_SUMMARY = "The commands for the fix are at the top of this check's summary.";
const MEND_BY_HAND =
  "**Mend the annotated code, and push.** If it is meant to be as it is, a comment with the hint below settles it.";
export const OWN_BRANCH_FIRST =
  "Give one of these pull requests a branch of its own, or close it. The check then offers the fix.";
export const RESTACK = "Then rebase the layers above this one onto it.";
const asComment: HintToCopy = (hint) => `/rename-hint ${hint}`;

export function wayOutOf({ report, safeButtons }: Landing, context: CheckContext): WayOut {
  const byRebase =
    report.method === "rebase" || (landsOnlyByRebase(context.mergeMethods) && report.fix?.kind !== "commit");
  const method = byRebase ? "rebase" : "merge";
  // A fork's author may not give hints in comments.
  const fork = context.forkOwner !== undefined;
  const steps = stepsFor({ report, safeButtons }, context, method);
  const choices = openQuestions(report).length;
  const byHand = awaitingChoice(report).size > choices;
  const canPush = method === "merge" && !context.queued && context.fix.available;
  const first = paragraphs([
    steps.first,
    !fork && choices > 0 && howToDecide(report, choices, canPush),
    byHand && MEND_BY_HAND,
  ]);
  return {
    first:
      safeButtons && report.method !== "rebase" && !isShared(context)
        ? withRebaseCaution(first, safeButtons, context)
        : first,
    last: paragraphs([steps.last, fork && steps.first !== "" && FOR_MAINTAINERS]),
    button: steps.button ?? false,
    howToFix: steps.howToFix,
    toCopy: fork ? flagFor(method) : asComment,
    howToChoose: fork ? "add a flag to the command in this check's summary" : "comment on the pull request",
  };
}

const isShared = ({ fix }: CheckContext): boolean => !fix.available && fix.sharedBranch === true;

const WARNINGS_FAIL =
  "This repository lets pull requests land by rebase, and fails this check on a warning, so nothing can be merged until the rebase is right.";

/** For a check that is about the merge, where the rebase goes wrong too. `forMerge` puts the merge right. */
function withRebaseCaution(forMerge: string, safeButtons: string, context: CheckContext): string {
  const { failOn, rebase } = context;
  if (failOn !== "warning" || !rebase) {
    const caution = `**Then land it with ${safeButtons}.** ${REBASE_BUTTON} drops merge commits, and goes wrong here.`;
    return paragraphs([forMerge, caution]);
  }
  return paragraphs([
    `**To make this check pass,** ${checkoutSteps(rebase, context, "rebase")}`,
    `${WARNINGS_FAIL} A merge commit is not enough, because a rebase drops it.`,
    fold("To put only the merge right", [forMerge]),
  ]);
}

const FOR_MAINTAINERS = fold("For maintainers", [
  "If git's guess is right, anyone with the access to give hints can settle it without a push: " +
    "comment `/rename-hint`, followed by the hint inside that choice's flag.",
]);

function stepsFor({ report, safeButtons }: Landing, context: CheckContext, method: Method): Steps {
  const { fix } = report;
  const fork = context.forkOwner !== undefined;
  const chooses = fork && openQuestions(report).length > 0;
  const byHand = checkoutSteps(report, context, method, { chooses });
  if (safeButtons && report.method === "rebase") {
    if (context.failOn === "warning") {
      return { first: paragraphs([inCheckout(report, byHand), WARNINGS_FAIL]), howToFix: [IN_SUMMARY] };
    }
    return {
      first: `**Land this with ${safeButtons}, not with ${REBASE_BUTTON}.** A rebase drops the branch's merge commits and applies each other commit anew, and here that goes wrong.`,
      last: fold("To land it by rebase all the same", [`First ${byHand}`]),
      howToFix: [`This happens only with ${REBASE_BUTTON}. Use ${safeButtons}.`],
    };
  }
  if (!fix && !chooses) return { first: "", howToFix: [] };
  if (context.queued) return queueSteps(context);
  if (!fix) return { first: `**To take ${firstAnswers(report).choices},** ${byHand}`, howToFix: [] };

  if (!context.fix.available && isShared(context)) {
    const why = `The fix must not go on this branch: ${sentence(context.fix.reason)}.`;
    return { first: paragraphs([why, `**${OWN_BRANCH_FIRST}**`]), howToFix: [OWN_BRANCH_FIRST] };
  }

  const noted = hintsOverruleGit(report)
    ? "GitHub's merge button ignores hints, so they take effect only once the fix is on the branch."
    : "";
  if (method === "merge" && fix.clean && context.fix.available) {
    const button = !context.workflow;
    const [head, base] = [nameSpan(branchLabel(context)), nameSpan(context.baseName)];
    const does =
      fix.kind === "merge"
        ? `merges ${base}${report.merge.clean ? "" : " with no conflict left,"} and puts the changes where they belong`
        : "puts the changes where they belong";
    return {
      first: paragraphs([
        `**To fix it, ${button ? "press Apply fix above, or " : ""}comment \`${APPLY}\`.** That adds one commit to ${head}, which ${does}.`,
        fork && "The owner of the fork needs no access to this repository for that comment.",
        chooses &&
          `**The fix leaves ${count(openQuestions(report).length, "question")} open.** To answer, make the fix in a checkout, as shown at the foot.`,
        noted,
      ]),
      last: fold("Or fix it in a checkout", [`To make the same commit yourself, ${byHand}`]),
      button,
      howToFix: [
        `To fix it, ${button ? 'press "Apply fix" on this check, or ' : ""}comment on the pull request:`,
        APPLY,
      ],
    };
  }
  // One that ends in a conflict could not be pushed in any case.
  const why = (fix.clean || context.stacked) && whyByHand(context, method);
  return { first: paragraphs([inCheckout(report, byHand), why, noted]), howToFix: [IN_SUMMARY] };
}

function inCheckout(report: Report, steps: string): string {
  const { fix } = report;
  return paragraphs([
    fix?.clean === false && outlookParagraphs(report, fix),
    `**${fix ? purposeOf(fix) : "To fix it"},** ${steps}`,
  ]);
}

function whyByHand({ fix, stacked }: CheckContext, method: Method): string {
  if (method === "rebase" && stacked) {
    return `${RESTACK} A stack's history must stay linear, so there is no merge commit to push for you.`;
  }
  if (method === "rebase")
    return "Pull requests land here only by rebase, which would drop a merge commit, so there is no fix to push for you.";
  return fix.available ? "" : `It cannot be pushed for you: ${sentence(fix.reason.replace(/\.?$/, "."))}`;
}

/** The files may move in a pull request that is ahead, so the fix exists only once that one has merged. */
function queueSteps({ queued, baseName, forkOwner, forkIsEditable }: CheckContext): Steps {
  const pull = queued?.pull ? `#${queued.pull}` : "the pull request";
  return {
    first:
      `**To fix it, let ${pull} leave the merge queue, and wait until those ahead of it have merged into ${nameSpan(baseName)}.** ` +
      `Its own check then shows the fix${forkOwner === undefined || forkIsEditable ? `, and the comment \`${APPLY}\` pushes it` : ""}. Queue it again after that.`,
    howToFix: ["Once the pull requests ahead in the queue have merged, this one's own check offers the fix."],
  };
}

function howToDecide({ fix }: Report, choices: number, canPush: boolean): string {
  if (fix) {
    return `**The fix leaves ${count(choices, "question")} open.** To settle ${choices > 1 ? "them too, pick each" : "it too, first pick the"} right answer below, and post its line as a comment.`;
  }
  const next = canPush ? `a second comment, \`${APPLY}\`, pushes the fix` : "the reply says how to fix it";
  return `**To settle it, pick ${choices === 1 ? "the" : "each"} right answer below, and post its line as a comment on the pull request.** If you overrule git, ${next}.`;
}
