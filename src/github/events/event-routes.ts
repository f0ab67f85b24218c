import type { Probot } from "probot";
import type { RepositoryRef, Task } from "../../queue/job.js";
import { parseStamp } from "../checks/check-stamp.js";
import { mentionsCommand } from "../conversation/comments.js";
import { hasRecord, parseMemo } from "../conversation/reply-record.js";
import { allowedMethods } from "../repository/merge-methods.js";

type Enqueue = (delivery: string, tasks: Task[]) => Promise<void>;

interface NamedRepository {
  id: number;
  full_name: string;
}

interface RepositoryEvent {
  installation?: { id: number } | null;
  repository?: NamedRepository;
}

const BRANCH_PREFIX = "refs/heads/";
const QUEUE_BRANCH = /^(?:refs\/heads\/)?gh-readonly-queue\/(?:.+\/pr-(\d+)-[0-9a-f]+$)?/;

const PREVIEWED = [
  "pull_request.opened",
  "pull_request.reopened",
  "pull_request.synchronize",
  "pull_request.edited",
  "pull_request.stacked",
  // What a workflow's own token does starts no workflow, so these are the first that is heard of its pull requests.
  "pull_request.review_requested",
  "pull_request.auto_merge_enabled",
] as const;

export function repositoryRef(installation: number, { id, full_name }: NamedRepository): RepositoryRef {
  const [owner, name] = full_name.split("/");
  return { installation, id, owner, name };
}

export const followEveryBase = (repository: RepositoryRef): Task => ({
  kind: "follow-base",
  repository,
  branch: null,
  isDefault: true,
});

function routeRepositoryEvents(app: Probot, appId: number | undefined, enqueue: Enqueue): void {
  /** A delivery without an installation comes from a repository's own webhook, which grants no access. */
  const add = async (
    { id, payload }: { id: string; payload: RepositoryEvent },
    taskFor: (repository: RepositoryRef) => Task | null,
  ): Promise<void> => {
    const { installation, repository } = payload;
    const task = installation && repository && taskFor(repositoryRef(installation.id, repository));
    if (task) await enqueue(id, [task]);
  };

  app.on([...PREVIEWED], (event) =>
    add(event, (repository) => {
      const { payload } = event;
      if (payload.action === "edited" && !payload.changes?.base) return null;
      const { number: pull, base } = payload.pull_request;
      const push = payload.action === "synchronize" && { oldHead: payload.before, newHead: payload.after };
      return { kind: "preview", repository, pull, ...push, mergeMethods: allowedMethods(base.repo) };
    }),
  );

  app.on("pull_request.closed", (event) =>
    add(event, (repository) => {
      const { number: pull, head } = event.payload.pull_request;
      return { kind: "preview", repository, pull, oldHead: head.sha, closed: true };
    }),
  );

  app.on("push", (event) =>
    add(event, (repository) => {
      const { ref, deleted, repository: details } = event.payload;
      if (deleted || !ref.startsWith(BRANCH_PREFIX) || QUEUE_BRANCH.test(ref)) return null;
      const branch = ref.slice(BRANCH_PREFIX.length);
      return { kind: "follow-base", repository, branch, isDefault: branch === details.default_branch };
    }),
  );

  app.on(["issue_comment.created", "issue_comment.edited", "issue_comment.deleted"], (event) =>
    add(event, (repository) => {
      const { payload } = event;
      const { issue, comment, sender } = payload;
      if (!issue.pull_request) return null;
      const before = (payload.action === "edited" && payload.changes?.body?.from) || comment.body;
      // Which bot it is cannot always be told without the API. A preview too many does no harm.
      if (comment.user?.type === "Bot" && [before, comment.body].some(hasRecord)) {
        if (sender.login === comment.user.login) return null;
        // Someone changed or removed a record. That ends an `accept`, but does not put a rebase right.
        const memo = parseMemo(before);
        const rebases = memo?.of === "rebases" ? memo.rebases : undefined;
        return { kind: "preview", repository, pull: issue.number, rebases };
      }
      if (!mentionsCommand(comment.body) && !mentionsCommand(before)) return null;
      return { kind: "answer", repository, pull: issue.number, comment: comment.id };
    }),
  );

  app.on(["check_run.rerequested", "check_suite.rerequested"], (event) =>
    add(event, (repository) => {
      const { payload } = event;
      const subject = "check_run" in payload ? payload.check_run : payload.check_suite;
      if (subject.app && subject.app.id !== appId) return null;
      const pulls = (subject.pull_requests ?? []).filter((pull) => pull.base.repo.id === repository.id);
      return {
        kind: "rerun",
        repository,
        head: subject.head_sha,
        pulls: pulls.map((pull) => pull.number),
        trigger: event.id,
      };
    }),
  );

  app.on("check_run.requested_action", (event) =>
    add(event, (repository) => {
      const { check_run: run, requested_action: action, sender } = event.payload;
      const pull = parseStamp(run.external_id)?.pull;
      if (action?.identifier !== "apply-fix" || !pull || (run.app && run.app.id !== appId)) return null;
      const shown = { head: run.head_sha, run: run.id, externalId: run.external_id };
      return { kind: "apply-fix", repository, pull, ...shown, sender: sender.login };
    }),
  );

  app.on("merge_group.checks_requested", (event) =>
    add(event, (repository) => {
      const { base_sha: base, head_sha: head, head_ref: branch } = event.payload.merge_group;
      // The payload has no number, but the branch's name does.
      const pull = Number(QUEUE_BRANCH.exec(branch)?.[1]) || null;
      return { kind: "merge-group", repository, pull, base, head };
    }),
  );
}

function routeInstallationEvents(app: Probot, enqueue: Enqueue): void {
  // The job lists the repositories itself: the list in these payloads is optional.
  app.on(["installation.created", "installation.unsuspend", "installation.new_permissions_accepted"], (event) =>
    enqueue(event.id, [{ kind: "follow-installation", installation: event.payload.installation.id }]),
  );

  app.on(["installation.deleted", "installation.suspend"], (event) =>
    enqueue(event.id, [{ kind: "forget", installation: event.payload.installation.id }]),
  );

  app.on(["installation_repositories.added", "installation_repositories.removed"], ({ id, payload }) => {
    const installation = payload.installation.id;
    return enqueue(id, [
      ...payload.repositories_added.map((added) => followEveryBase(repositoryRef(installation, added))),
      ...payload.repositories_removed.flatMap(({ id: repositoryId }): Task[] =>
        repositoryId ? [{ kind: "forget", installation, repositoryId }] : [],
      ),
    ]);
  });
}

/** Which delivery causes which job. */
export function routeEvents(app: Probot, appId: number | undefined, enqueue: Enqueue): void {
  routeRepositoryEvents(app, appId, enqueue);
  routeInstallationEvents(app, enqueue);
}
