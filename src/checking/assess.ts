import { parseCommit } from "../engine/objects/commit.js";
import type { Preview } from "../engine/options.js";
import type { HintOutcome, Report } from "../engine/report.js";
import { safeMessage } from "../github/client/redact.js";
import { type FixCircumstances, type Obstacle, obstacleText } from "../github/conversation/obstacles.js";
import { QUEUED_HINT_REASON } from "../github/conversation/reply-text.js";
import { pullsIntoOtherBases } from "../github/repository/pulls.js";
import { type CheckContext, landsOnlyByRebase } from "../report/check-context.js";
import { type RenderedCheck, renderCheck, renderFailure } from "../report/check-run.js";
import { hintsOverruleGit } from "../report/verdict.js";
import type { RepositoryAccess, Services } from "./context.js";
import { requestOf } from "./fix-commit.js";
import {
  type Inputs,
  isFinal,
  previewAgainst,
  previewLanding,
  previewMerge,
  type Question,
  type WaysToLand,
} from "./previews.js";

export interface Assessment {
  check: RenderedCheck;
  /** Null if the merge cannot be previewed, however often it is tried. */
  preview: Preview | null;
  /** The preview of landing by rebase, where that is allowed and could differ. */
  rebase?: Report;
  /** One for each of `hints`, where there is a preview. */
  outcomes: HintOutcome[];
  /** Those of `outcomes` that fit only in the merge queue, and whether they overrule git there. */
  waiting?: { outcomes: HintOutcome[]; overrule: boolean };
  obstacle: Obstacle | null;
}

export function circumstancesOf(
  { github, sourceUrl }: Services,
  { forkOwner, webUrl }: Inputs["pull"],
): FixCircumstances {
  return {
    forkOwner,
    webUrl,
    sourceUrl,
    workflow: github.hasButtons ? undefined : { ownToken: !github.pushStartsWorkflows },
  };
}

function checkContext(services: Services, { pull, settings, notes, queued }: Inputs): CheckContext {
  return {
    ...circumstancesOf(services, pull),
    baseName: pull.baseBranch,
    headName: pull.headBranch,
    forkIsEditable: pull.forkIsEditable,
    stacked: pull.stackBase !== undefined,
    failOn: settings.settings.failOn,
    failOnError: settings.settings.failOnError,
    settingsMistakes: settings.problems,
    notes: [...notes],
    queued,
    fix: { available: true },
  };
}

export function failureCheck(services: Services, inputs: Inputs, error: unknown): RenderedCheck {
  return renderFailure(safeMessage(error), checkContext(services, inputs));
}

/** What is known to stand in the way of a push before one is tried. */
async function findObstacle(
  { api }: RepositoryAccess,
  { queued, pull, policy }: Question,
  { fix, findings }: Report,
  { mergeMethods, rebase }: WaysToLand,
): Promise<Obstacle | null> {
  // A rebase drops merge commits, and so the mistake in one too. Only the repair of an earlier rebase is of use.
  const repairsRebase = fix?.kind === "commit" && findings.some((finding) => finding.rebase);
  const needsRebase = landsOnlyByRebase(mergeMethods) && (fix ?? rebase?.fix) && !repairsRebase;
  const bringsBase = !queued && (needsRebase || fix?.kind === "merge");
  const others = bringsBase ? await pullsIntoOtherBases(api, pull) : [];
  if (others.length > 0) return { cause: "shared-branch", baseBranch: pull.baseBranch, others };
  if (needsRebase) return { cause: pull.stackBase ? "stack" : "rebase-only" };
  if (!fix) return null;
  if (!fix.clean) return { cause: "conflict" };
  if (queued) return { cause: "queue" };
  if (pull.forkOwner && !pull.forkIsEditable) return { cause: "fork" };
  return (await policy.grants()).contents ? null : { cause: "permission" };
}

const fitsNothing = ({ status, expandsTo }: HintOutcome): boolean => status === "invalid" || expandsTo?.length === 0;
const ownOutcomes = ({ hints }: Report, question: Question): HintOutcome[] =>
  hints.slice(hints.length - question.hints.length);

/** A hint is no mistake if it fits the rebase, or the merge behind other pull requests in the queue. */
async function judgeHints(
  access: RepositoryAccess,
  question: Question,
  merge: Report,
  rebase: Report | undefined,
): Promise<Pick<Assessment, "outcomes" | "waiting">> {
  const inRebase = rebase ? ownOutcomes(rebase, question) : [];
  const outcomes = ownOutcomes(merge, question).map((outcome, index) =>
    fitsNothing(outcome) && inRebase[index] && !fitsNothing(inRebase[index]) ? inRebase[index] : outcome,
  );
  const { queueBase } = question;
  const inQueue = queueBase && outcomes.some(fitsNothing) && (await previewAgainst(access, question, queueBase));
  if (!inQueue) return { outcomes };
  const waiting = { outcomes: [] as HintOutcome[], overrule: hintsOverruleGit(inQueue) };
  for (const [index, outcome] of ownOutcomes(inQueue, question).entries()) {
    if (!fitsNothing(outcomes[index]) || fitsNothing(outcome)) continue;
    outcomes[index] = { ...outcome, status: "idle", reason: QUEUED_HINT_REASON };
    waiting.outcomes.push(outcomes[index]);
  }
  return { outcomes, waiting };
}

/** `outcomes` are those of the pull request's own hints. */
function toShow({ hints, findings, ...rest }: Report, outcomes: HintOutcome[]): Report {
  // A standing hint is about one move, which most pull requests never meet.
  const standing = hints.slice(0, hints.length - outcomes.length).filter(({ status }) => status === "applied");
  return {
    ...rest,
    hints: [...standing, ...outcomes],
    // A notice knows that commit only by chance, and an unrelated push to the base must not change the check.
    findings: findings.map((each) => (each.level === "notice" ? { ...each, movedIn: undefined } : each)),
  };
}

async function assessOrThrow(access: RepositoryAccess, question: Question): Promise<Assessment> {
  const { base, head } = question;
  const [, headData] = await access.repository.read("commit", [base, head]);
  const { preview, notes } = await previewMerge(access, question);
  const { report } = preview;
  const landing = await previewLanding(access, question, report, parseCommit(head, headData).parents);
  const obstacle = await findObstacle(access, question, report, landing);
  const { outcomes, waiting } = await judgeHints(access, question, report, landing.rebase);
  const check = renderCheck(toShow(report, outcomes), {
    ...checkContext(access.context, question),
    ...(obstacle && {
      fix: {
        available: false,
        reason: obstacleText(obstacle, circumstancesOf(access.context, question.pull)),
        sharedBranch: obstacle.cause === "shared-branch",
      },
    }),
    notes: [...question.notes, ...notes, ...landing.notes],
    pushedFix: !question.queued && requestOf(headData) ? head : undefined,
    mergeMethods: landing.mergeMethods,
    rebase: landing.rebase && toShow(landing.rebase, outcomes),
  });
  return { check, preview, rebase: landing.rebase, outcomes, waiting, obstacle };
}

/** Previews one merge and words the check. It rejects only for trouble that a retry may get past. */
export function assess(access: RepositoryAccess, question: Question): Promise<Assessment> {
  const { context, signal } = access;
  return assessOrThrow(access, question).catch((err) => {
    signal.throwIfAborted();
    if (!isFinal(err)) throw err;
    context.log.warn({ err, base: question.base, head: question.head }, "the merge cannot be previewed");
    return { check: failureCheck(context, question, err), preview: null, outcomes: [], obstacle: null };
  });
}
