import { formatHint } from "../../engine/hints/grammar.js";
import type { Hint } from "../../engine/hints/hint.js";
import { shortId } from "../../engine/objects/commit.js";
import type { ObjectId } from "../../engine/objects/store.js";
import type { Rebase, Report } from "../../engine/report.js";
import { clipToBytes } from "../../report/bytes.js";
import { checkoutSteps } from "../../report/checkout-steps.js";
import { nameSpan, sentence } from "../../report/markdown-sections.js";
import { codeBlock, codeSpan, paragraphs } from "../../report/markdown-text.js";
import { OWN_BRANCH_FIRST, RESTACK } from "../../report/way-out.js";
import { NO_WORKFLOWS } from "../../report/wording.js";
import type { Pull } from "../repository/pulls.js";
import type { CommentError } from "./comment-commands.js";
import { byRebase, type FixCircumstances, type Obstacle, obstacleText } from "./obstacles.js";
import type { AccessLevel } from "./permissions.js";
import { formatRecord, type ReplyRecord } from "./reply-record.js";

// A comment holds 65,536 characters. These bounds leave room for the record, which is never cut.
const TEXT_BYTES = 20_000;
const LIST_BYTES = 6_000;
const MISTAKES_SHOWN = 10;
const REBASES_SHOWN = 5;
const LINE_BYTES = 300;
const RECORD_BYTES = 44_000;

export type FixOutcome =
  | { kind: "pushed" | "already-pushed"; commit: ObjectId }
  | { kind: "nothing-to-fix" | "no-preview" }
  | { kind: "changed"; what: "head" | "hints" | "check" | "fix" }
  | { kind: "blocked"; obstacle: Obstacle; report: Report; detail?: string };

const CHANGES = {
  head: "The branch has changed since the check that you saw",
  hints: "The hints or the settings have changed since the check that you saw",
  fix: "The fix is no longer the one that you saw, because the base branch has changed the same files",
  check: "No check had shown this fix yet",
} as const;

export function fixText(outcome: FixOutcome, pull: Pull, circumstances: FixCircumstances = {}): string {
  switch (outcome.kind) {
    case "pushed":
    case "already-pushed":
      return paragraphs([
        `Pushed the fix to ${nameSpan(pull.headBranch)} as ${outcome.commit}. Run \`git pull\` before you push again.`,
        circumstances.workflow?.ownToken && NO_WORKFLOWS,
      ]);
    case "nothing-to-fix":
      return "Nothing was pushed: there is no fix to apply. Where the check lists choices, give a hint first.";
    case "no-preview":
      return "Nothing was pushed: the merge could not be previewed. The check names the cause.";
    case "changed":
      return `${CHANGES[outcome.what]}, so nothing was pushed. Read the new check, then apply the fix again.`;
    case "blocked":
      return paragraphs([
        `Nothing was pushed: ${sentence(obstacleText(outcome.obstacle, circumstances))}.`,
        ...(outcome.detail ? ["GitHub said:", codeBlock(outcome.detail)] : []),
        byHand(outcome.report, outcome.obstacle, pull, circumstances),
      ]);
  }
}

function byHand(report: Report, obstacle: Obstacle, pull: Pull, circumstances: FixCircumstances): string {
  // The same commands would do the same harm.
  if (obstacle.cause === "shared-branch") return OWN_BRANCH_FIRST;
  const checkout = { ...circumstances, baseName: pull.baseBranch, headName: pull.headBranch };
  const steps = checkoutSteps(report, checkout, byRebase(obstacle) ? "rebase" : "merge");
  return paragraphs([
    `To ${report.fix?.clean === false ? "merge" : "fix"} it yourself, ${steps}`,
    obstacle.cause === "stack" && RESTACK,
  ]);
}

/** For hints that overrule git, given without `apply`: the check stays red, and a thumbs-up would not say why. */
export function notAppliedText(
  report: Report,
  pull: Pull,
  obstacle: Obstacle | null,
  circumstances: FixCircumstances = {},
): string {
  const why = "Noted. GitHub's merge button ignores hints, so this takes effect only once the fix is on the branch.";
  if (obstacle === null) return `${why} To push it, comment \`/rename-hint apply\`.`;
  return paragraphs([
    `${why} It cannot be pushed for you: ${sentence(obstacleText(obstacle, circumstances))}.`,
    byHand(report, obstacle, pull, circumstances),
  ]);
}

export const QUEUED_HINT_REASON = "it is about files that a pull request ahead in the merge queue moves";

/** For hints that fit only the merge queue's commit, because the files move in a pull request that is ahead. */
export function queuedHintsText(hints: readonly string[], pull: Pull, overrules = true): string {
  const base = nameSpan(pull.baseBranch);
  const apply =
    pull.forkOwner === undefined || pull.forkIsEditable ? "comment `/rename-hint apply`" : "run its commands";
  return paragraphs([
    `Noted. This is about files that a pull request ahead in the merge queue moves, and that move is not in ${base} yet:`,
    hintList(hints),
    overrules
      ? `Wait until that pull request has merged into ${base}. The check here then shows the fix: ${apply}, and queue this one again.`
      : "Git does the same, so there is nothing to fix. Queue this pull request again.",
  ]);
}

/** For a pull request whose merge goes wrong only behind those that are ahead of it in the merge queue. */
export function queueRecordText({ group, ahead }: { group: ObjectId; ahead: readonly number[] }): string {
  const others = ahead.length > 0 ? ahead.map((pull) => `#${pull}`).join(", ") : "the pull requests ahead of it";
  return paragraphs([
    `In the merge queue, this pull request lands after ${others}, where files that it touches have moved. ` +
      `Git has to guess where its changes go, and the Merge preview check on ${group} says what happens.`,
    "If git's guess is right, comment its hint here and queue again. " +
      "If not, wait until the move has merged: the check here then shows the fix. Apply it, and queue again.",
  ]);
}

/** Holds the record of force-pushes in which git guessed. It may stay after a hint has settled the finding. */
export function rebaseRecordText(rebases: readonly Rebase[]): string {
  const listed = rebases.slice(-REBASES_SHOWN).map(({ before, after }) => `from ${before} to ${after}`);
  return (
    `When this branch was rebased (${listed.join("; ")}), git had to guess where files had moved. ` +
    "The Merge preview check says whether anything needs doing. " +
    "It needs this comment as its record, and removes it when that is no longer so."
  );
}

/** Plain text, for the check. */
export function lostRebaseNote(before: ObjectId): string {
  return `The force-push that replaced ${shortId(before)} was not checked, because GitHub no longer serves that commit.`;
}

export function refusalText(login: string, needed: AccessLevel, { mayApply = false } = {}): string {
  const refusal = `Nothing was done: this needs ${needed} access to the repository, and ${codeSpan(login)} does not have it.`;
  return mayApply
    ? `${refusal} The branch is yours, so a comment with \`/rename-hint apply\` alone pushes the check's fix.`
    : refusal;
}

/** For a request whose job keeps failing. `cause` is plain text. */
export function failureText(cause: string, { isFinal }: { isFinal: boolean }): string {
  return paragraphs([
    "This request has not been finished, for this reason:",
    codeBlock(clipToBytes(cause.trim(), LIST_BYTES)),
    isFinal ? "It will not be tried again by itself. Repeat it once the cause is gone." : "It is being tried again.",
  ]);
}

export const CLOSED_TEXT = "Nothing was done: this pull request is closed.";

export function mistakesText(mistakes: readonly CommentError[]): string {
  const items = mistakes.slice(0, MISTAKES_SHOWN).map(({ line, problem, instead }) => {
    const item = `- ${codeSpan(clipToBytes(line, LINE_BYTES))}: ${sentence(problem)}`;
    return instead && instead.length <= LINE_BYTES ? `${item}\n${codeBlock(instead).replace(/^/gm, "  ")}` : item;
  });
  if (mistakes.length > items.length) items.push(`- and ${mistakes.length - items.length} more`);
  const lead = mistakes.length === 1 ? "This line was not used" : "These lines were not used";
  return `${lead}:\n\n${items.join("\n")}\n\nEdit your comment to put it right. \`/rename-hint help\` lists the forms.`;
}

function hintList(hints: readonly string[]): string {
  let bytes = 0;
  const shown = hints.filter((hint) => {
    bytes += Buffer.byteLength(hint) + 1;
    return bytes <= LIST_BYTES;
  });
  const rest = hints.length - shown.length;
  return codeBlock(shown.join("\n")) + (rest > 0 ? `\n\nAnd ${rest} more.` : "");
}

export function acceptedText(hints: readonly string[]): string {
  if (hints.length === 0) return "There was no suggestion to accept.";
  return `Accepted these hints. This reply is their record, so they last only as long as it does.\n\n${hintList(hints)}`;
}

export function listText(standing: readonly Hint[], given: readonly Hint[]): string {
  const list = (hints: readonly Hint[]): string => hintList(hints.map((hint) => formatHint(hint)));
  const parts = [
    standing.length > 0 && `Standing hints, from the settings:\n\n${list(standing)}`,
    given.length > 0 && `Hints from comments; a later one on the same path wins:\n\n${list(given)}`,
  ];
  return parts.filter(Boolean).join("\n\n") || "No hints are in force.";
}

export const canRecord = (accepted: string[][]): boolean =>
  formatRecord({ to: "", outcome: "done", accepted }).length <= RECORD_BYTES;

export const TOO_LONG_TEXT = "The rest of this answer is too long for a comment.";

export function replyBody(sections: readonly string[], record: Omit<ReplyRecord, "v">): string {
  let bytes = 0;
  // Whole sections only: one that was cut could leave a code block open over the record.
  const shown = sections.filter((section) => {
    bytes += Buffer.byteLength(section);
    return bytes <= TEXT_BYTES;
  });
  if (shown.length < sections.length) shown.push(TOO_LONG_TEXT);
  return [...shown, formatRecord(record)].join("\n\n");
}
