import { z } from "zod";
import { circumstancesOf } from "../src/checking/assess.js";
import type { JobContext } from "../src/checking/context.js";
import { findPushed } from "../src/checking/fix-commit.js";
import { PullSession, type PullVerdict, refreshCheck } from "../src/checking/pull-session.js";
import { type PullState, readPullState } from "../src/checking/pull-state.js";
import { isPushed, pushFix } from "../src/checking/push-fix.js";
import { formatHint } from "../src/engine/hints/grammar.js";
import { latestRun } from "../src/github/checks/check-runs.js";
import { fingerprint } from "../src/github/checks/fingerprint.js";
import { type Command, type CommentError, HINT_HELP } from "../src/github/conversation/comment-commands.js";
import { ensureComment, replyTo } from "../src/github/conversation/comments.js";
import { buildLedger, isHint, type Request } from "../src/github/conversation/hint-ledger.js";
import { ownsBranch } from "../src/github/conversation/permissions.js";
import { ensureReaction, ownReactions } from "../src/github/conversation/reactions.js";
import { commentRequest, type ReplyRecord } from "../src/github/conversation/reply-record.js";
import {
  acceptedText,
  CLOSED_TEXT,
  canRecord,
  type FixOutcome,
  fixText,
  listText,
  mistakesText,
  notAppliedText,
  queuedHintsText,
  refusalText,
  replyBody,
} from "../src/github/conversation/reply-text.js";
import type { TaskOf } from "../src/queue/job.js";
import { typedNote } from "../src/queue/typed-note.js";
import { hintsOverruleGit } from "../src/report/verdict.js";

/** Beyond these, what someone without access asks in vain gets only a reaction: replies spend the installation's hourly allowance. */
const FRUITLESS_REPLIES = 5;

/** The commands that the app last reacted to. A reaction's time cannot tell of an edit made while its job ran. */
const reactedNote = typedNote("reacted.v1", z.string(), 7 * 24 * 3600_000);

interface Answer {
  /** Markdown. With none, the reaction is the whole answer. */
  sections: string[];
  record: ReplyRecord;
}

const has = ({ commands }: Request, ...kinds: Command["kind"][]): boolean =>
  commands.some(({ kind }) => kinds.includes(kind));

const triggerOf = ({ comment }: Request): string => `${commentRequest(comment.id)} at ${comment.updatedAt}`;

function recordFor(request: Request, outcome: ReplyRecord["outcome"], accepted?: string[][]): ReplyRecord {
  return { v: 1, to: commentRequest(request.comment.id), commands: request.fingerprint, outcome, accepted };
}

const hasRepliesLeft = ({ requests }: PullState, request: Request): boolean =>
  requests.filter(({ author, record }) => author === request.author && record && record.outcome !== "done").length <
  FRUITLESS_REPLIES;

/** The owner of a fork may ask for the fix, and for nothing that could change it. */
function isAllowed(state: PullState, request: Request): boolean {
  if (state.permitted.has(request.author)) return true;
  const onlyApplies = has(request, "apply") && !request.commands.some(isHint) && !has(request, "clear");
  return ownsBranch(state.pull, request.author) && onlyApplies && request.errors.length === 0;
}

function refuse(state: PullState, request: Request): Answer {
  const { pull, settings } = state;
  const mayApply = ownsBranch(pull, request.author) && pull.forkIsEditable;
  const text = pull.open ? refusalText(request.author, settings.settings.hintPermission, { mayApply }) : CLOSED_TEXT;
  return { sections: hasRepliesLeft(state, request) ? [text] : [], record: recordFor(request, "refused") };
}

/** Tries the comment's hints in the engine, to learn which are mistaken and what each `accept` stands for. */
async function tryHints(
  session: PullSession,
  request: Request,
): Promise<{ verdict: PullVerdict; mistakes: CommentError[]; accepted: string[][]; waiting: string[] }> {
  const ledger = buildLedger(session.state.requests, session.state.permitted, request);
  const verdict = await session.assess(ledger);
  const mistakes = [...request.errors];
  const waiting: string[] = [];
  let accepted: string[][] = [];
  for (const [index, { hint, comment }] of ledger.entries.entries()) {
    if (comment !== request.comment.id) continue;
    const outcome = verdict.outcomes.at(index);
    if (outcome?.problem) mistakes.push({ line: outcome.hint, problem: outcome.problem });
    if (outcome && verdict.waiting?.outcomes.includes(outcome)) waiting.push(...(outcome.expandsTo ?? [outcome.hint]));
    if (hint.kind !== "accept") continue;
    if (!outcome) mistakes.push({ line: formatHint(hint), problem: "the merge could not be previewed" });
    accepted.push(outcome?.expandsTo ?? []);
  }
  if (!canRecord(accepted)) {
    const problem = `it stands for ${accepted.flat().length} hints, more than a reply can record; give directory hints, or run "merge-preview merge --accept" in a checkout`;
    mistakes.push({ line: "accept", problem });
    accepted = [];
  }
  // Those that a `clear` has dropped never reached the engine, and they come first.
  const dropped = request.commands.filter(({ kind }) => kind === "accept").length - accepted.length;
  return { verdict, mistakes, waiting, accepted: [...Array.from({ length: dropped }, () => []), ...accepted] };
}

async function applyAsked(session: PullSession, verdict: PullVerdict, request: Request): Promise<FixOutcome> {
  const { state } = session;
  const run = await latestRun(state.api, state.pull.head);
  const stamp = run?.stamp;
  // The writer cannot have seen a run that is newer than the comment, or that an earlier attempt at this job made.
  const seen =
    run &&
    stamp?.pull === state.pull.number &&
    run.completedAt <= request.comment.updatedAt &&
    stamp.trigger !== fingerprint(triggerOf(request));
  return pushFix(session, verdict, {
    login: request.author,
    source: commentRequest(request.comment.id),
    shown: seen ? { head: run.head, stamp } : null,
  });
}

async function obey(session: PullSession, request: Request): Promise<Answer> {
  const { context, pull, settings, conversation } = session.state;
  const circumstances = circumstancesOf(context, pull);
  const { verdict: tried, mistakes, accepted, waiting } = await tryHints(session, request);
  const source = commentRequest(request.comment.id);
  // An earlier attempt may have pushed the fix and failed to reply. That made the comment's hints stale, not mistaken.
  if (
    has(request, "apply") &&
    !replyTo(conversation, source)?.record.commands &&
    (await findPushed(session.access.repository, pull.head, source))
  ) {
    mistakes.length = 0;
  }
  const sections = mistakes.length > 0 ? [mistakesText(mistakes)] : [];
  let fine = mistakes.length === 0;
  const accepts = has(request, "accept");
  request.record = recordFor(request, "done", accepts ? accepted : undefined);
  // The check shows the recorded hints, as every later one will.
  const verdict = accepts ? await session.assess() : tried;
  if (accepts && (fine || accepted.flat().length > 0)) sections.push(acceptedText(accepted.flat()));
  if (waiting.length > 0) sections.push(queuedHintsText(waiting, pull, Boolean(verdict.waiting?.overrule)));

  const report = verdict.preview?.report;
  let pushed = false;
  if (has(request, "apply")) {
    const outcome = fine ? await applyAsked(session, verdict, request) : null;
    pushed = outcome !== null && isPushed(outcome);
    fine = pushed;
    sections.push(
      outcome ? fixText(outcome, pull, circumstances) : "Nothing was pushed, because of the mistake above.",
    );
  } else if (fine && request.commands.some(isHint) && report?.fix && hintsOverruleGit(report)) {
    sections.push(notAppliedText(report, pull, verdict.obstacle, circumstances));
  }
  const onlyAsks = request.commands.every(({ kind }) => kind === "list" || kind === "help");
  if (!pushed) await session.publish(verdict, onlyAsks ? undefined : triggerOf(request));

  if (has(request, "list")) {
    sections.push(listText(settings.settings.hints, verdict.question.hints));
  }
  if (has(request, "help")) sections.push(HINT_HELP);
  const isSilent = !fine && !session.state.permitted.has(request.author) && !hasRepliesLeft(session.state, request);
  return { sections: isSilent ? [] : sections, record: { ...request.record, outcome: fine ? "done" : "problem" } };
}

/**
 * Answers a comment that was made, edited or deleted. The reply and then the reaction come last,
 * and mark the comment as answered: a repeat of the job only refreshes the check.
 */
export async function answerCommand(context: JobContext, task: TaskOf<"answer">): Promise<void> {
  const state = await readPullState(context, task);
  const { api, pull } = state;
  const reply = replyTo(state.conversation, commentRequest(task.comment));
  const request = state.requests.find(({ comment }) => comment.id === task.comment);
  if (!request) {
    await ensureComment(api, pull.number, reply, null);
    return refreshCheck(state);
  }

  const reactions = await ownReactions(api, request.comment);
  const { notes } = context.backend;
  const reactedTo = (await reactedNote.read(notes, task.comment)) ?? request.fingerprint;
  const hasReacted = reactedTo === request.fingerprint && reactions.some(({ current }) => current);
  const react = async ({ outcome }: ReplyRecord): Promise<void> => {
    await reactedNote.write(notes, task.comment, request.fingerprint);
    await ensureReaction(api, request.comment, reactions, outcome === "done" ? "+1" : "confused");
  };
  const send = async ({ sections, record }: Answer): Promise<void> => {
    await ensureComment(api, pull.number, reply, sections.length > 0 ? replyBody(sections, record) : null);
    await react(record);
  };

  if (request.record || (!reply && hasReacted)) {
    if (request.record) await react(request.record);
    await refreshCheck(state);
  } else if (pull.open && isAllowed(state, request)) {
    await PullSession.run(state, undefined, async (session) => send(await obey(session, request)));
  } else {
    const answer = refuse(state, request);
    await send(answer);
    if (answer.sections.length > 0) request.record = answer.record;
    await refreshCheck(state);
  }
}
