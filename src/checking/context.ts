import type { Logger } from "pino";
import { algorithmOf } from "../engine/objects/hash.js";
import type { ObjectId } from "../engine/objects/store.js";
import type { CachedRepository, RepositoryCaches } from "../git/remote/cached-repository.js";
import type { CommitStatuses } from "../github/checks/commit-statuses.js";
import type { Caller, GitHubAccess } from "../github/client/access.js";
import { Unsupported } from "../github/client/errors.js";
import { everydayScope, type RepositoryApi, repositoryApi } from "../github/client/repository-api.js";
import type { Pull } from "../github/repository/pulls.js";
import type { Backend } from "../queue/backend.js";
import { withDeadline } from "../queue/deadline.js";
import type { Job, RepositoryRef, Task } from "../queue/job.js";
import type { RenderedCheck } from "../report/check-run.js";
import type { Engine } from "../runner/engine.js";
import type { Metrics } from "../server/metrics.js";

/** What a worker's jobs share. */
export interface Services {
  github: GitHubAccess;
  backend: Backend;
  caches: RepositoryCaches;
  engine: Engine;
  metrics: Metrics;
  log: Logger;
  /** The git URL that a reader can install the command from. */
  sourceUrl?: string;
  /** Set in a workflow, whose check runs GitHub may hide. */
  statuses?: CommitStatuses;
  /** Takes each job of the idle lane, and decides when it is queued. Without it, none is. */
  whenIdle?(job: Job): Promise<void>;
  /** Told of each verdict, whether anything had to be written or not. */
  onCheck?(posted: {
    of: "pull" | "group";
    pull?: number;
    head: ObjectId;
    check: Pick<RenderedCheck, "conclusion" | "title" | "summary">;
    written: boolean;
  }): void;
}

/** One attempt at one job. */
export interface JobContext extends Services, Caller {
  attempt: number;
  /** Adds a job that carries this one's delivery id. */
  enqueue(task: Task): Promise<void>;
}

/** A job's access to one repository, through the API and through git. */
export interface RepositoryAccess {
  context: JobContext;
  api: RepositoryApi;
  repository: CachedRepository;
  /** Aborts with the job, or when its fetching and previewing have taken too long. */
  signal: AbortSignal;
}

export const ACCESS_MINUTES = 15;

export const apiFor = (context: JobContext, ref: RepositoryRef): RepositoryApi =>
  repositoryApi(context.github, ref, context);

export async function withRepository<T>(
  context: JobContext,
  api: RepositoryApi,
  { cloneUrl, head }: Pick<Pull, "cloneUrl" | "head">,
  work: (access: RepositoryAccess) => Promise<T>,
): Promise<T> {
  if (algorithmOf(head) !== "sha1") {
    throw new Unsupported("this repository's objects have SHA-256 ids, and only a SHA-1 repository can be fetched");
  }
  const { ref } = api;
  const message = `fetching and previewing took more than ${ACCESS_MINUTES} minutes`;
  return withDeadline({ parent: context.signal, ms: ACCESS_MINUTES * 60_000, message }, async (signal) => {
    const repository = await context.caches.open(
      { installationId: ref.installation, repositoryId: ref.id },
      context.github.gitRemote(everydayScope(ref), cloneUrl),
      signal,
    );
    try {
      return await work({ context, api, repository, signal });
    } finally {
      await repository.close();
    }
  });
}
