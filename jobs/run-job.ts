import type { JobContext, Services } from "../src/checking/context.js";
import { AccessLost, hasStatus, RateLimited, Unsupported } from "../src/github/client/errors.js";
import { safeMessage } from "../src/github/client/redact.js";
import { type JobRunner, MAX_ATTEMPTS, Postponed } from "../src/queue/backend.js";
import { installationOf, type Job, laneOf, lockOf, newJob, parseJob, type Task } from "../src/queue/job.js";
import { answerCommand } from "./answer-command.js";
import { applyFix } from "./apply-fix.js";
import { catchUp } from "./catch-up.js";
import { explainFailure } from "./explain-failure.js";
import { followBase } from "./follow-base.js";
import { followInstallation } from "./follow-installation.js";
import { forgetRepositories } from "./forget-repositories.js";
import { previewMergeGroup } from "./preview-merge-group.js";
import { previewPull } from "./preview-pull.js";
import { reportImpact } from "./report-impact.js";
import { rerunCheck } from "./rerun-check.js";

const LOCK_POLL_MS = 150;
/** GitHub can answer 404 for something that it has only just announced. */
const ATTEMPTS_WHEN_GONE = 5;
/** With the default delays, whoever gave a command has waited half a minute by then. */
const ATTEMPTS_BEFORE_EXPLAINING = 6;

const isWait = (error: unknown): error is RateLimited | Postponed =>
  error instanceof RateLimited || error instanceof Postponed;

function isOutOfReach(error: unknown, attempt: number): boolean {
  const isGone = error instanceof AccessLost || hasStatus(error, 404, 410);
  return error instanceof Unsupported || (isGone && attempt >= ATTEMPTS_WHEN_GONE);
}

/** Every command ends in a result or a reason. */
async function tellWhoAsked(context: JobContext, task: Task, error: unknown, isFinal: boolean): Promise<void> {
  if ((task.kind !== "answer" && task.kind !== "apply-fix") || context.signal.aborted) return;
  if (!isFinal && (isWait(error) || context.attempt < ATTEMPTS_BEFORE_EXPLAINING)) return;
  await explainFailure(context, task, error, isFinal).catch((err) =>
    context.log.warn({ err }, "could not report the trouble in a reply"),
  );
}

function dispatch(context: JobContext, task: Task): Promise<void> {
  switch (task.kind) {
    case "preview":
      return previewPull(context, task);
    case "answer":
      return answerCommand(context, task);
    case "apply-fix":
      return applyFix(context, task);
    case "rerun":
      return rerunCheck(context, task);
    case "merge-group":
      return previewMergeGroup(context, task);
    case "impact":
      return reportImpact(context, task);
    case "follow-base":
      return followBase(context, task);
    case "follow-installation":
      return followInstallation(context, task);
    case "forget":
      return forgetRepositories(context, task);
    case "catch-up":
      return catchUp(context);
  }
}

/** One job at a time reads and writes a pull request, which is why an older result never replaces a newer one. */
async function runInTurn(
  services: Services,
  job: Job,
  attempt: number,
  signal: AbortSignal,
  isFinal: (error: unknown) => boolean,
): Promise<void> {
  const { backend, github } = services;
  const installation = installationOf(job.task);
  if (installation && laneOf(job.task) !== "foreground") github.limits.assertSpare(installation);
  const name = lockOf(job.task);
  const lock = name === null ? undefined : await backend.tryLock(name);
  if (lock === null) throw new Postponed(LOCK_POLL_MS, "another job has its turn");
  const hasTurn = async (): Promise<boolean> => !lock || lock.isHeld();

  try {
    const context: JobContext = {
      ...services,
      attempt,
      signal,
      async enqueue(task) {
        const next = newJob(task, job.delivery, job.receivedAt);
        await (laneOf(task) === "idle" ? services.whenIdle?.(next) : backend.queue.add(next));
      },
      async beforeWrite() {
        if (!(await hasTurn())) throw new Postponed(LOCK_POLL_MS, "the job lost its turn");
      },
    };
    await dispatch(context, job.task).catch(async (error) => {
      await tellWhoAsked(context, job.task, error, isFinal(error));
      throw error;
    });
  } finally {
    // A write of ours may have landed after a newer one, or the job vanished with its lock. Another run mends both.
    if (!(await hasTurn())) await backend.queue.add(job);
    await lock?.release();
  }
}

/** Decides alone when a failing job is over, and reports that itself. It may be asked twice about one failure. */
export type GivesUp = (task: Task, error: unknown, attempt: number) => boolean;

/** Runs jobs, and decides for each failure whether to wait, retry or give up. */
export function createJobRunner(shared: Services, givesUp?: GivesUp): JobRunner {
  return async (data, attempt, signal) => {
    let job: Job;
    try {
      job = parseJob(data);
    } catch (err) {
      shared.log.warn({ err }, "cannot read a job; it is retried, in case a newer worker can");
      throw err;
    }
    const { task, delivery } = job;
    const { kind } = task;
    const installation = installationOf(task);
    const repository = "repository" in task ? task.repository : undefined;
    const log = shared.log.child({
      delivery: delivery ?? undefined,
      job: kind,
      attempt,
      installation: installation ?? undefined,
      repository: repository && `${repository.owner}/${repository.name}`,
      pull: "pull" in task ? task.pull : undefined,
    });
    const stopTimer = shared.metrics.jobs.startTimer({ kind });
    const isFinal = (error: unknown): boolean =>
      givesUp?.(task, error, attempt) ?? (!isWait(error) && (attempt >= MAX_ATTEMPTS || isOutOfReach(error, attempt)));

    try {
      await runInTurn({ ...shared, log }, job, attempt, signal, isFinal);
      log[delivery ? "info" : "debug"]({ seconds: stopTimer({ outcome: "done" }) }, "job done");
      if (delivery) shared.metrics.latency.observe({ kind }, (Date.now() - job.receivedAt) / 1000);
    } catch (thrown) {
      const err = signal.aborted ? signal.reason : thrown;
      if (givesUp?.(task, err, attempt)) return;
      if (isWait(err)) {
        stopTimer({ outcome: "postponed" });
        log[err instanceof RateLimited ? "warn" : "debug"]({ reason: err.message }, "job postponed");
        throw err instanceof Postponed ? err : new Postponed(Math.max(1, err.until - Date.now()), err.message);
      }
      if (err instanceof AccessLost && installation) {
        // A job that was running during an uninstall may have fetched again what the uninstall removed.
        await shared.caches.remove({ installationId: installation, repositoryId: repository?.id });
      }
      if (!givesUp && isOutOfReach(err, attempt)) {
        stopTimer({ outcome: "dropped" });
        log.warn({ err }, "job dropped: its subject is gone, or out of the app's reach");
        return;
      }
      const last = attempt >= MAX_ATTEMPTS;
      stopTimer({ outcome: last ? "failed" : "retried" });
      log[last ? "error" : "warn"]({ err }, last ? "job failed for good" : "job failed, and will be retried");
      // The queue stores the reason.
      throw new Error(safeMessage(err));
    }
  };
}
