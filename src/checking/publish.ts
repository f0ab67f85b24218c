import type { ObjectId } from "../engine/objects/store.js";
import { type CheckRun, ensureCheck, latestRun } from "../github/checks/check-runs.js";
import { MAX_ALSO, pullsOf, type Stamp } from "../github/checks/check-stamp.js";
import { fingerprint } from "../github/checks/fingerprint.js";
import { AccessLost, hasStatus, RateLimited, Unsupported } from "../github/client/errors.js";
import type { RepositoryApi } from "../github/client/repository-api.js";
import { methodsToStamp } from "../github/repository/merge-methods.js";
import { Postponed } from "../queue/backend.js";
import type { RenderedCheck } from "../report/check-run.js";
import { failureCheck } from "./assess.js";
import type { JobContext } from "./context.js";
import type { Inputs } from "./previews.js";

/** Where a check goes, and what it is about. */
export interface Target extends Pick<Stamp, "of" | "pull" | "also" | "base" | "fix"> {
  head: ObjectId;
  inputs: Inputs;
  /** Names a request that wants a new run even if the verdict is unchanged. */
  trigger?: string;
}

/** Most trouble passes within two retries, and is not worth a check run. */
const QUIET_ATTEMPTS = 2;

/** `latest` is the run that the commit shows now. Resolves to the stamp of the one that it shows afterwards. */
export async function publish(
  context: JobContext,
  api: RepositoryApi,
  { head, inputs, also, trigger, ...subject }: Target,
  check: RenderedCheck,
  latest: CheckRun | null,
): Promise<Stamp> {
  const { of, pull, base } = subject;
  const { baseBranch, webUrl } = inputs.pull;
  const stamp = {
    ...subject,
    also: also?.slice(0, MAX_ALSO),
    into: fingerprint(baseBranch),
    digest: check.digest,
    trigger: trigger && fingerprint(trigger),
    methods: await methodsToStamp(api, context.backend.notes, latest),
  };
  const detailsUrl = webUrl && (of === "pull" ? `${webUrl}/pull/${pull}/checks` : `${webUrl}/commit/${head}/checks`);
  const { id, url } = await ensureCheck(api, { head, stamp, check, detailsUrl }, latest);
  const isNew = id !== latest?.id;
  if (isNew) {
    context.metrics.checks.inc({ conclusion: check.conclusion });
    context.log.info({ head, base, conclusion: check.conclusion, title: check.title }, "check run written");
  }
  const hasNewStatus = (await context.statuses?.ensure(api, { ...check, head, url }, { isNew })) ?? false;
  context.onCheck?.({ of, pull, head, check, written: isNew || hasNewStatus });
  return stamp;
}

/** A wait or a failing API says nothing about the merge, and may come after its verdict is written. */
function concernsPreview(error: unknown): boolean {
  if (error instanceof Postponed || error instanceof RateLimited || error instanceof AccessLost) return false;
  return !(error instanceof Error && error.name === "HttpError") || hasStatus(error, 422);
}

async function reportTrouble(context: JobContext, api: RepositoryApi, target: Target, error: unknown): Promise<void> {
  const latest = await latestRun(api, target.head);
  // Neutral satisfies a required check, so an outage must not replace a verdict that blocks the merge.
  if (latest?.conclusion === "failure") return;
  const also = pullsOf(latest?.stamp).filter((pull) => pull !== target.pull);
  await publish(context, api, { ...target, also }, failureCheck(context, target.inputs, error), latest);
}

/** Runs `work`. If it keeps failing, the check says so while the retries go on, so that nobody waits in the dark. */
export async function reportingTrouble(
  context: JobContext,
  api: RepositoryApi,
  target: Target,
  work: () => Promise<void>,
): Promise<void> {
  try {
    await work();
  } catch (error) {
    const lasts = context.attempt > QUIET_ATTEMPTS || error instanceof Unsupported;
    if (lasts && !context.signal.aborted && concernsPreview(error)) {
      await reportTrouble(context, api, target, error).catch((err) =>
        context.log.warn({ err }, "could not report the trouble in the check"),
      );
    }
    throw error;
  }
}
