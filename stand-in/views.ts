import { forkPath } from "./fork.js";
import {
  APP,
  type CheckRun,
  CONTRIBUTOR,
  type IssueComment,
  type PullRequest,
  type RepositoryState,
  type World,
} from "./model.js";

// The fields of GitHub's JSON that the app has a use for.

export const userView = (login: string): object => ({ login, type: login.endsWith("[bot]") ? "Bot" : "User" });

export function repositoryView(world: World, { id, name, installation, defaultBranch }: RepositoryState): object {
  const fullName = `${installation.owner}/${name}`;
  return {
    id,
    name,
    full_name: fullName,
    owner: { login: installation.owner },
    default_branch: defaultBranch,
    html_url: `${world.url}/${fullName}`,
    clone_url: `${world.url}/${fullName}.git`,
    archived: false,
  };
}

export function mergeSettingsView({ mergeMethods }: RepositoryState): object {
  if (!mergeMethods) return {};
  return {
    allow_merge_commit: mergeMethods.includes("merge"),
    allow_squash_merge: mergeMethods.includes("squash"),
    allow_rebase_merge: mergeMethods.includes("rebase"),
  };
}

/** A delivery tells more of the repository than the API does: `settings`. */
export function pullView(world: World, repository: RepositoryState, pull: PullRequest, settings: object = {}): object {
  const repo = { ...repositoryView(world, repository), ...settings };
  const owner = pull.fork ? CONTRIBUTOR : repository.installation.owner;
  const fork = { id: repository.id + 1_000_000, clone_url: world.url + forkPath(repository) };
  return {
    number: pull.number,
    state: pull.state,
    stack: pull.stack ? { base: { ref: pull.stack, sha: "0".repeat(40) } } : null,
    merge_commit_sha: pull.testMerge ?? null,
    head: { sha: pull.head, ref: pull.branch, user: userView(owner), repo: pull.fork ? fork : repo },
    // On GitHub this is often not the branch's tip, so here it is never of any use.
    base: { sha: "0".repeat(40), ref: pull.base, repo },
  };
}

export function commentView({ id, author, body, createdAt, updatedAt, reactions }: IssueComment): object {
  return {
    id,
    body,
    user: userView(author),
    // What a private member of an organization shows as.
    author_association: "NONE",
    performed_via_github_app: author === APP.login ? { id: APP.id } : null,
    created_at: createdAt,
    updated_at: updatedAt,
    reactions: { total_count: reactions.length },
  };
}

export function reactionView({ id, content, author, createdAt }: IssueComment["reactions"][number]): object {
  return { id, content, user: userView(author), created_at: createdAt };
}

export function runView(world: World, repository: RepositoryState, run: CheckRun): object {
  const pulls = repository.pulls.filter((pull) => !pull.fork && pull.state === "open" && pull.head === run.head);
  return {
    id: run.id,
    name: run.name,
    head_sha: run.head,
    external_id: run.externalId,
    html_url: `${world.url}/${repository.installation.owner}/${repository.name}/runs/${run.id}`,
    status: run.status,
    conclusion: run.conclusion,
    completed_at: run.completedAt,
    app: { id: APP.id },
    output: { title: run.title, summary: run.summary, annotations_count: run.annotations.length },
    pull_requests: pulls.map(({ number }) => ({ number, base: { repo: { id: repository.id } } })),
  };
}
