import type { ObjectId } from "../../src/engine/objects/store.js";
import { ensureCheck, latestRun } from "../../src/github/check-runs.js";
import type { Stamp } from "../../src/github/check-stamp.js";
import { AccessLost, hasStatus, RateLimited } from "../../src/github/errors.js";
import { fingerprint } from "../../src/github/fingerprint.js";
import type { RepositoryApi } from "../../src/github/repository-api.js";
import { Postponed } from "../../src/queue/backend.js";
import type { RenderedCheck } from "../../src/report/check-run.js";
import { failureCheck, type Inputs } from "./assess.js";
import type { JobContext } from "./context.js";

/** Where a check goes, and what it is about. */
export interface Target extends Pick<Stamp, "of" | "pull" | "base" | "fix"> {
  head: ObjectId;
  inputs: Inputs;
  /** Names a request that wants a new run even if the verdict is unchanged. */
  trigger?: string;
}

/** Most trouble passes within two retries, and is not worth a check run. */
const QUIET_ATTEMPTS = 2;

export const inputsFingerprint = ({ baseName, settings, hints }: Inputs): string =>
  fingerprint([baseName, settings.fingerprint, hints]);

export async function publish(
  context: JobContext,
  api: RepositoryApi,
  target: Target,
  check: RenderedCheck,
  { spareFailure = false } = {},
): Promise<void> {
  const { head, of, pull, base, fix, trigger } = target;
  const latest = await latestRun(api, head);
  if (spareFailure && latest?.conclusion === "failure") return;
  const inputs = inputsFingerprint(target.inputs);
  const stamp = { of, pull, base, fix, inputs, digest: check.digest, trigger: trigger && fingerprint(trigger) };
  if (await ensureCheck(api, { head, latest, stamp, check })) {
    context.metrics.checks.inc({ conclusion: check.conclusion });
    context.log.info({ head, base, conclusion: check.conclusion, title: check.title }, "check run written");
  }
}

/** A wait or a failing API says nothing about the merge, and may come after its verdict is written. */
function concernsPreview(error: unknown): boolean {
  if (error instanceof Postponed || error instanceof RateLimited || error instanceof AccessLost) return false;
  return !(error instanceof Error && error.name === "HttpError") || hasStatus(error, 422);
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
    if (context.attempt > QUIET_ATTEMPTS && !context.signal.aborted && concernsPreview(error)) {
      // Neutral satisfies a required check, so an outage must not replace a verdict that blocks the merge.
      await publish(context, api, target, failureCheck(target.inputs, error), { spareFailure: true }).catch((err) =>
        context.log.warn({ err }, "could not report the trouble in the check"),
      );
    }
    throw error;
  }
}
