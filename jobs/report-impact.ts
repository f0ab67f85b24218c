import {
  ACCESS_MINUTES,
  apiFor,
  type JobContext,
  type RepositoryAccess,
  withRepository,
} from "../src/checking/context.js";
import { reshapingNote, wantsImpact } from "../src/checking/impact-request.js";
import { isFinal } from "../src/checking/previews.js";
import { inCommitTurn } from "../src/checking/shared-head.js";
import { verdictId, verdictNote } from "../src/checking/verdict-note.js";
import { RemoteError } from "../src/git/remote/protocol/remote-error.js";
import { latestRun, rewordRun } from "../src/github/checks/check-runs.js";
import { AccessLost, RateLimited } from "../src/github/client/errors.js";
import { redact } from "../src/github/client/redact.js";
import type { RepositoryApi } from "../src/github/client/repository-api.js";
import { findMethods } from "../src/github/repository/merge-methods.js";
import { getPull, listWithinReserve, type Pull } from "../src/github/repository/pulls.js";
import { RepositoryPolicy } from "../src/github/repository/repository-policy.js";
import { loadSettings } from "../src/github/repository/settings-file.js";
import { type PullsImpact, withImpact, withoutImpact } from "../src/impact/check-section.js";
import type { Impact } from "../src/impact/impact.js";
import { judgeBranches } from "../src/impact/judge-branches.js";
import { land } from "../src/impact/landing.js";
import { commitLock, type TaskOf } from "../src/queue/job.js";
import { landsOnlyByRebase } from "../src/report/check-context.js";
import type { RenderedCheck } from "../src/report/check-run.js";
import { untilAborted } from "../src/runner/engine.js";
import type { Settings } from "../src/settings/settings.js";

/** The pull requests that are not reached by then are counted. */
const PREVIEWING_MS = (ACCESS_MINUTES / 3) * 60_000;

/** A later push has a job of its own. */
async function isSuperseded({ context, api }: RepositoryAccess, { number, head }: Pull): Promise<boolean> {
  const verdict = await verdictNote.read(context.backend.notes, verdictId(api.ref.id, number));
  return verdict !== null && verdict.head !== head;
}

/** Null if there is nothing to say any more: the pull request cannot land as it is, or has been pushed to. */
async function judgePulls(
  access: RepositoryAccess,
  pull: Pull,
  others: readonly Pull[],
  { hints, ignore, disable, directoryRenames }: Settings,
): Promise<Impact | null> {
  const { context, repository, signal } = access;
  const stopAt = Date.now() + PREVIEWING_MS;
  const base = await repository.branchTip(pull.baseBranch);
  if (base === null) return null;
  const engine = untilAborted(context.engine, signal);
  const options = { hints, ignore, disable, directoryRenames };
  const landed = await land(engine, repository, { ...options, base, head: pull.head }).catch((error) =>
    isFinal(error) ? null : Promise.reject(error),
  );
  if (!landed) return null;
  const branches = others.map(({ number, head }) => ({ ref: String(number), head }));
  const impact = await judgeBranches(engine, landed, branches, options, {
    shouldStop: () => Date.now() > stopAt || isSuperseded(access, pull),
    isFatal: (error) => signal.aborted || [RemoteError, RateLimited, AccessLost].some((kind) => error instanceof kind),
  });
  for (const { error } of impact.branches) if (error) error.message = redact(error.message);
  return (await isSuperseded(access, pull)) ? null : impact;
}

async function fixesByComment(
  context: JobContext,
  api: RepositoryApi,
  pull: Pull,
  settings: Settings,
): Promise<boolean> {
  const policy = new RepositoryPolicy(api);
  const methods =
    settings.mergeMethods ??
    (await policy.mergeMethodsInto(pull.baseBranch, await findMethods(api, context.backend.notes, pull.head)));
  return !landsOnlyByRebase(methods) && (await policy.grants()).contents;
}

/** Puts the section on the run that the head shows now, in place of any earlier one. */
async function show(context: JobContext, api: RepositoryApi, pull: Pull, pulls: PullsImpact): Promise<void> {
  const { number, head } = pull;
  const run = await latestRun(api, head);
  const note = await reshapingNote.read(context.backend.notes, commitLock(api.ref, head));
  if (run?.stamp?.of !== "pull" || run.stamp.pull !== number || !note) return;
  const verdict = withoutImpact(run);
  const isAlone = pulls.impact.branches.length + pulls.unreached === 0;
  const text = isAlone ? verdict : withImpact(verdict, pulls);
  if (text.summary !== run.summary) await rewordRun(api, run.id, { ...text, actions: note.actions });
  const check = { ...text, conclusion: run.conclusion as RenderedCheck["conclusion"] };
  context.onCheck?.({ of: "pull", pull: number, head, check, written: false });
}

/** Tells a pull request that moves code what its landing would do to the others that are open into its base. */
export async function reportImpact(context: JobContext, task: TaskOf<"impact">): Promise<void> {
  const { notes } = context.backend;
  const api = apiFor(context, task.repository);
  const { settings } = await loadSettings(api, notes);
  if (!wantsImpact(settings)) return;
  const { pulls, unlisted } = await listWithinReserve(api, task.baseBranch);
  const pull = pulls.find(({ number }) => number === task.pull) ?? (unlisted && (await getPull(api, task.pull)));
  if (!pull?.open || pull.baseBranch !== task.baseBranch) return;
  // A newer head may move nothing. If it does, its own verdict asks again.
  if (!(await reshapingNote.read(notes, commitLock(api.ref, pull.head)))) return;

  const others = pulls.filter(({ head }) => head !== pull.head);
  const impact = await withRepository(context, api, pull, (access) => judgePulls(access, pull, others, settings));
  if (!impact) return;
  const isFixable = impact.branches.some(({ outcome }) => outcome === "fixable");
  const nameOf = ({ forkOwner, headBranch }: Pull): string => (forkOwner ? `${forkOwner}:${headBranch}` : headBranch);
  const section = {
    impact,
    branchNames: new Map(others.map((each) => [String(each.number), nameOf(each)])),
    baseName: pull.baseBranch,
    webUrl: pull.webUrl,
    fixesByComment: isFixable && (await fixesByComment(context, api, pull, settings)),
    unreached: others.length - impact.branches.length,
    unlisted,
  };
  await inCommitTurn(context, api.ref, pull.head, () => show(context, api, pull, section));
}
