import type { ObjectId } from "../engine/objects/store.js";
import type { Preview } from "../engine/options.js";
import type { Fix } from "../engine/report.js";
import type { MadeCommit, NewCommit, PushResult } from "../git/remote/cached-repository.js";
import { RemoteError } from "../git/remote/protocol/remote-error.js";
import type { Stamp } from "../github/checks/check-stamp.js";
import { fingerprint } from "../github/checks/fingerprint.js";
import { hasStatus } from "../github/client/errors.js";
import { safeMessage } from "../github/client/redact.js";
import { scopeOf } from "../github/client/repository-api.js";
import { byRebase } from "../github/conversation/obstacles.js";
import type { FixOutcome } from "../github/conversation/reply-text.js";
import { getPull } from "../github/repository/pulls.js";
import { type CommitToSign, pushSigned, type SigningResult } from "../github/repository/signed-commit.js";
import { correctionOf, findPushed, fixFingerprint, requestedMessage } from "./fix-commit.js";
import { previewAgainst } from "./previews.js";
import type { PullSession, PullVerdict } from "./pull-session.js";

/** With the default delays, about a quarter of a minute. */
const PUSH_ATTEMPTS = 5;

export interface FixRequest {
  login: string;
  /** "check run 34" or "comment 12". The commit names it, which is how a repeat is recognised. */
  source: string;
  /** The check that the person saw; null if there was none. */
  shown: { head: ObjectId; stamp: Stamp } | null;
}

/** Where the base has moved, the fix that was shown is made again from the base that it was made for, and compared. */
async function whatChanged(
  { state, access }: PullSession,
  { question }: PullVerdict,
  fix: Fix,
  { shown }: FixRequest,
): Promise<Extract<FixOutcome, { kind: "changed" }>["what"] | null> {
  if (!shown?.stamp.fix) return "check";
  const { base, into, fix: seen } = shown.stamp;
  if (shown.head !== question.head) return "head";
  if (into && into !== fingerprint(state.pull.baseBranch)) return "check";
  if (seen === fixFingerprint(fix)) return null;
  if (!base || base === question.base) return "hints";
  const then = await previewAgainst(access, question, base);
  if (!then) return "fix";
  if (!then.fix || seen !== fixFingerprint(then.fix)) return "hints";
  return correctionOf(then.fix) === correctionOf(fix) ? null : "fix";
}

type Attempt = SigningResult | { pushed: false; reason: "perhaps-unsigned" | "outage"; detail: string };

async function addCommit({ state, access: { repository } }: PullSession, commit: CommitToSign): Promise<Attempt> {
  const { context, api, policy, pull } = state;
  const { workflows } = await policy.grants();
  const scope = scopeOf(api.ref, { contents: "write", ...(workflows && { workflows: "write" }) });
  const byGit = async (what: Omit<NewCommit, "token"> | Omit<MadeCommit, "token">): Promise<PushResult> => {
    const token = await api.app.mintToken(scope);
    await context.beforeWrite();
    return repository.push({ ...what, token });
  };
  const signature = await policy.needsSignature(pull);
  if (signature !== "no") {
    const octokit = api.app.asInstallation(scope, context);
    const signer = { where: api.where, octokit, repository, mayChangeWorkflows: workflows };
    const { branch, forkUrl } = commit;
    const result = await pushSigned(signer, commit, (id) => byGit({ branch, forkUrl, id, from: pull.head }));
    if (result.pushed || result.reason === "moved" || result.reason === "protected" || signature === "yes")
      return result;
    // One more unsigned commit does no harm on top of another.
    const [head] = await repository.read("commit", [pull.head]);
    if (head.includes("\ngpgsig"))
      return result.reason === "unsigned" ? { ...result, reason: "perhaps-unsigned" } : result;
  }
  const name = await api.app.botLogin();
  return byGit({ ...commit, author: { name, email: `${name}@users.noreply.github.com`, date: new Date() } });
}

/** Ends the retries of a push that GitHub keeps failing: a person is waiting, and can make the same commit sooner. */
async function giveUp({ state, access }: PullSession, error: unknown): Promise<Attempt> {
  const { context, api, pull } = state;
  const isOutage = error instanceof RemoteError ? error.transient : hasStatus(error, 500, 502, 503, 504);
  if (!isOutage || context.attempt < PUSH_ATTEMPTS) throw error;
  // It may be only the answer that was lost.
  const tip = pull.forkUrl
    ? (await getPull(api, pull.number)).head
    : await access.repository.branchTip(pull.headBranch);
  if (tip !== pull.head) return { pushed: false, reason: "moved", tip };
  return { pushed: false, reason: "outage", detail: safeMessage(error) };
}

async function push(
  session: PullSession,
  { report, objects }: Preview,
  fix: Fix,
  { login, source }: FixRequest,
): Promise<FixOutcome> {
  const { pull } = session.state;
  const result = await addCommit(session, {
    branch: pull.headBranch,
    forkUrl: pull.forkUrl,
    parents: fix.kind === "merge" ? [pull.head, session.base] : [pull.head],
    tree: fix.tree,
    objects,
    message: requestedMessage(report, fix, pull, login, source),
  }).catch((error) => giveUp(session, error));
  if (result.pushed) return { kind: "pushed", commit: result.commit };
  if (result.reason !== "moved") {
    const cause = result.reason === "permission" && pull.forkUrl ? "fork-refused" : result.reason;
    return { kind: "blocked", obstacle: { cause }, detail: "detail" in result ? result.detail : undefined, report };
  }
  // The API can name the old head for a moment after our own push.
  const commit = await findPushed(session.access.repository, result.tip, source);
  return commit ? { kind: "already-pushed", commit } : { kind: "changed", what: "head" };
}

async function decide(session: PullSession, verdict: PullVerdict, request: FixRequest): Promise<FixOutcome> {
  const { policy, pull } = session.state;
  const { preview, obstacle } = verdict;
  const commit = await findPushed(session.access.repository, pull.head, request.source);
  if (commit) return { kind: "already-pushed", commit };
  if (!preview) return { kind: "no-preview" };
  const { report } = preview;
  if (obstacle) return { kind: "blocked", obstacle, report: (byRebase(obstacle) && verdict.rebase) || report };
  if (!report.fix) return { kind: "nothing-to-fix" };
  if (await policy.stopsPush(pull, report.fix.kind))
    return { kind: "blocked", obstacle: { cause: "protected" }, report };
  const what = await whatChanged(session, verdict, report.fix, request);
  return what ? { kind: "changed", what } : push(session, preview, report.fix, request);
}

/** Pushes the fix if its correction is the one that the person saw. The caller has checked their access. */
export async function pushFix(session: PullSession, verdict: PullVerdict, request: FixRequest): Promise<FixOutcome> {
  const { context, api, pull } = session.state;
  const outcome = await decide(session, verdict, request);
  const label = outcome.kind === "blocked" ? outcome.obstacle.cause : outcome.kind;
  context.metrics.fixes.inc({ outcome: label });
  context.log.info({ outcome: label, by: request.login }, "fix requested");
  if (isPushed(outcome)) {
    // The new head gets its check even if the push's own delivery is lost, or a workflow's push causes none.
    const heads = outcome.kind === "pushed" && { oldHead: pull.head, newHead: outcome.commit };
    await context.enqueue({ kind: "preview", repository: api.ref, pull: pull.number, ...heads });
  }
  return outcome;
}

export const isPushed = ({ kind }: FixOutcome): boolean => kind === "pushed" || kind === "already-pushed";
