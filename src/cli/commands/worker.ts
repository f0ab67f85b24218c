import { constants } from "node:fs";
import { access, mkdir } from "node:fs/promises";
import { removalFollower } from "../../../jobs/forget-repositories.js";
import { createJobRunner } from "../../../jobs/run-job.js";
import type { Services } from "../../checking/context.js";
import { createRepositoryCaches } from "../../git/remote/repository-caches.js";
import { GitHubApp } from "../../github/client/github-app.js";
import { newJob } from "../../queue/job.js";
import { createEnginePool } from "../../runner/engine-pool.js";
import type { Config } from "../../server/config.js";

async function prepareCacheDirectory(directory: string): Promise<void> {
  try {
    // It holds the contents of private repositories.
    await mkdir(directory, { recursive: true, mode: 0o700 });
    await access(directory, constants.W_OK);
  } catch (error) {
    throw new Error(`cannot write to ${directory} (${(error as NodeJS.ErrnoException).code}); set CACHE_DIR`);
  }
}

/** Starts taking jobs. The function that it returns is to be called after the backend has closed. */
export async function startWorker(
  config: Config,
  { backend, metrics, log }: Pick<Services, "backend" | "metrics" | "log">,
): Promise<() => Promise<void>> {
  const { cacheDirectory: directory, cacheBytes: maxBytes } = config;
  await prepareCacheDirectory(directory);
  const caches = createRepositoryCaches({ directory, maxBytes, warn: (message) => log.warn(message) });
  const engine = createEnginePool(config.engine);
  const github = new GitHubApp({
    ...config,
    onResponse(account, method, { status, headers }) {
      metrics.apiCalls.inc({ method, status });
      const remaining = headers.get("x-ratelimit-remaining");
      if (remaining) metrics.apiRemaining.set({ installation: account }, Number(remaining));
    },
  });
  const services = { github, backend, caches, engine, metrics, log, sourceUrl: config.sourceUrl };
  // The delay lets a burst of pushes share one job.
  backend.queue.work(createJobRunner({ ...services, whenIdle: (job) => backend.queue.add(job, config.baseDelayMs) }));

  // A timer and not a schedule in Redis, which a wipe would take with it.
  const followRemovals = removalFollower(services);
  const keepUp = (): Promise<unknown> =>
    Promise.all([backend.queue.add(newJob({ kind: "catch-up" }, null)), followRemovals()]).catch((err) =>
      log.warn({ err }, "could not start a catch-up"),
    );
  await keepUp();
  const timer = setInterval(keepUp, config.catchUpMs);

  return async () => {
    clearInterval(timer);
    await Promise.all([engine.close(), caches.close()]);
  };
}
