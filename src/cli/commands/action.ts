import { appendFile, mkdtemp, rm } from "node:fs/promises";
import { join } from "node:path";
import type { Logger } from "pino";
import { createJobRunner } from "../../../jobs/run-job.js";
import { type ActionConfig, readActionConfig } from "../../action/config.js";
import { repositoryOf, tasksOf } from "../../action/event.js";
import { Outcome } from "../../action/outcome.js";
import { WorkflowAccess } from "../../action/workflow-access.js";
import { createRepositoryCaches } from "../../git/remote/repository-caches.js";
import { CommitStatuses } from "../../github/checks/commit-statuses.js";
import { type Job, laneOf, newJob, type Task } from "../../queue/job.js";
import { createMemoryBackend } from "../../queue/memory-backend.js";
import { terminalText } from "../../report/terminal-text.js";
import { createEnginePool } from "../../runner/engine-pool.js";
import { createLog } from "../../server/log.js";
import { Metrics } from "../../server/metrics.js";
import { followProxies } from "../../server/proxy.js";
import { EXIT } from "../exit-status.js";

/**
 * Runs of a workflow share no lock, so a slow one can write over a newer verdict. Whoever has written a check looks
 * again, and the last writer has then seen the newest state. Later changes have runs of their own.
 */
const SECOND_LOOKS = 2;

/** The app's log as plain lines. The runner obeys commands in a step's output, even in the middle of a line. */
function printEntry(line: string): void {
  const { level, msg, pull, err, reason } = JSON.parse(line);
  const parts = [level, pull && `#${pull}`, msg, err?.message ?? reason];
  process.stdout.write(`${terminalText(parts.filter(Boolean).join(": "))}\n`);
}

async function runJobs(config: ActionConfig, first: Task[], outcome: Outcome, log: Logger): Promise<void> {
  // It holds the contents of a private repository, and a runner may be shared.
  const directory = await mkdtemp(join(config.temporaryDirectory, "merge-preview-"));
  const caches = createRepositoryCaches({ directory, maxBytes: config.cacheBytes, warn: (text) => log.warn(text) });
  const engine = createEnginePool(config.engine);
  // Nobody waits in the foreground of a pass over many pull requests.
  const concurrency = { ...config.concurrency, background: config.engine.processes };
  const backend = createMemoryBackend({ ...config, concurrency });
  const idleJobs: Job[] = [];
  const written = new Set<number>();
  const statuses = new CommitStatuses();
  // The second looks of a pass leave the reserve of API calls alone, as the pass does.
  const background = first.some((task) => laneOf(task) === "background");
  const run = createJobRunner(
    {
      github: new WorkflowAccess(config),
      metrics: new Metrics(backend.queue),
      sourceUrl: config.sourceUrl,
      ...{ backend, caches, engine, log, statuses },
      whenIdle: async (job) => void idleJobs.push(job),
      onCheck(posted) {
        outcome.add(posted);
        if (posted.written && posted.of === "pull" && posted.pull) written.add(posted.pull);
      },
    },
    (...failure) => outcome.givesUp(...failure),
  );
  try {
    backend.queue.work(run);
    let tasks = first;
    for (let look = 0; look <= SECOND_LOOKS && tasks.length > 0; look++) {
      for (const task of tasks) await backend.queue.add(newJob(task, null));
      await backend.queue.drained();
      tasks = outcome.failed
        ? []
        : [...written].map((pull) => ({ kind: "preview", repository: repositoryOf(config), pull, background }));
      written.clear();
    }
    // Only now, when the verdicts are settled. Twins join, since none starts before all are added.
    await Promise.all(idleJobs.map((job) => backend.queue.add(job)));
    await backend.queue.drained();
    outcome.lacksStatuses = statuses.refused;
  } finally {
    await Promise.all([engine.close(), caches.close()]);
    await rm(directory, { recursive: true, force: true });
  }
}

/** Resolves to the exit status. That tells whether the work was done: the verdict is in the check. */
export async function runAction(): Promise<number> {
  const config = readActionConfig(process.env);
  await followProxies(config.proxies);
  const log = createLog(config.logLevel, { write: printEntry });
  const outcome = new Outcome();
  const tasks = await tasksOf(config, log);
  if (tasks.length > 0) await runJobs(config, tasks, outcome, log);
  process.stdout.write(`${outcome.lines().join("\n")}\n`);
  if (config.summaryPath) await appendFile(config.summaryPath, outcome.summary());
  return outcome.failed ? EXIT.couldNotRun : EXIT.fine;
}
