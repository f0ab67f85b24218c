import type { RestEndpointMethodTypes } from "@octokit/rest";
import type { ObjectId } from "../../engine/objects/store.js";
import { AccessLost } from "../client/errors.js";
import type { RepositoryApi } from "../client/repository-api.js";

type Pulls = RestEndpointMethodTypes["pulls"];
type PullData = (Pulls["get"]["response"]["data"] | Pulls["list"]["response"]["data"][number]) & {
  /** Newer than Octokit's types. */
  stack?: { base: { ref: string } } | null;
};

const PER_PAGE = 100;

/** It has no base commit: the one that GitHub lists is often not the branch's tip. */
export interface Pull {
  number: number;
  open: boolean;
  head: ObjectId;
  headBranch: string;
  baseBranch: string;
  /** Set when the branch is in a fork. */
  forkOwner?: string;
  /** The fork's `clone_url`, while it exists. */
  forkUrl?: string;
  /** Whether the fork allows edits by maintainers. A list of pull requests does not say. */
  forkIsEditable?: boolean;
  /** Set in one of GitHub's stacks: the branch at its foot, whose rules hold for every layer. */
  stackBase?: string;
  /** The lesser of its added and its removed lines. A list does not say this either. */
  replacedLines?: number;
  /** The base repository's page. */
  webUrl: string;
  /** The base repository's, which also serves the commits of forks. */
  cloneUrl: string;
}

function toPull({ ref }: RepositoryApi, data: PullData): Pull {
  const { number, state, head, base, stack } = data;
  if (base.repo.id !== ref.id) throw new AccessLost(`${ref.owner}/${ref.name} now names another repository`);
  const inFork = head.repo?.id !== base.repo.id;
  // A token goes to no other host.
  const forkUrl =
    inFork && head.repo?.clone_url?.startsWith(`${new URL(base.repo.clone_url).origin}/`)
      ? head.repo.clone_url
      : undefined;
  return {
    number,
    open: state === "open",
    head: head.sha,
    headBranch: head.ref,
    baseBranch: base.ref,
    // A deleted fork has no repository at all, and GitHub calls a deleted account "ghost".
    forkOwner: inFork ? (head.user?.login ?? "ghost") : undefined,
    forkUrl,
    forkIsEditable: "maintainer_can_modify" in data ? Boolean(forkUrl && data.maintainer_can_modify) : undefined,
    stackBase: stack?.base.ref,
    replacedLines: "deletions" in data ? Math.min(data.additions, data.deletions) : undefined,
    webUrl: base.repo.html_url,
    cloneUrl: base.repo.clone_url,
  };
}

export async function getPull(api: RepositoryApi, number: number): Promise<Pull> {
  return toPull(api, (await api.octokit.rest.pulls.get({ ...api.where, pull_number: number })).data);
}

/** With a null `base`, those into any branch. */
export function listOpenPulls(api: RepositoryApi, base: string | null): Promise<Pull[]> {
  const { octokit, where } = api;
  // Newest first, the default: one that is opened between two pages then repeats an entry rather than hide one.
  const query = { ...where, state: "open" as const, base: base ?? undefined, per_page: PER_PAGE };
  return octokit.paginate(octokit.rest.pulls.list, query, (page) => page.data.map((data) => toPull(api, data)));
}

/** Those that changed last come first. It stops at the reserve of API calls, and then says what it has left out. */
export async function listWithinReserve(
  api: RepositoryApi,
  base: string,
): Promise<{ pulls: Pull[]; unlisted?: { atMost: number | undefined } }> {
  const { octokit, where, app, ref } = api;
  const query = { ...where, state: "open", base, sort: "updated", direction: "desc", per_page: PER_PAGE } as const;
  // One that changes meanwhile moves to the top, and pushes another onto the next page.
  const found = new Map<number, Pull>();
  for (let page = 1; ; page++) {
    const { data, headers } = await octokit.rest.pulls.list({ ...query, page });
    for (const each of data) found.set(each.number, toPull(api, each));
    const pulls = [...found.values()];
    if (!headers.link?.includes('rel="next"')) return { pulls };
    if (app.limits.hasSpare(ref.installation)) continue;
    const last = /[?&]page=(\d+)[^>]*>; rel="last"/.exec(headers.link)?.[1];
    return { pulls, unlisted: { atMost: last ? (Number(last) - page) * PER_PAGE : undefined } };
  }
}

/** One page of the open pull requests, those that changed last first. */
async function firstOpenPulls(api: RepositoryApi, query: { head?: string; per_page: number }): Promise<Pull[]> {
  const { data } = await api.octokit.rest.pulls.list({
    ...api.where,
    state: "open",
    sort: "updated",
    direction: "desc",
    ...query,
  });
  return data.map((each) => toPull(api, each));
}

export const recentPulls = (api: RepositoryApi, count: number): Promise<Pull[]> =>
  firstOpenPulls(api, { per_page: count });

/** The open pull requests from the same branch into other bases. Whatever is pushed for one lands in them all. */
export async function pullsIntoOtherBases(
  api: RepositoryApi,
  { headBranch, baseBranch, forkOwner }: Pick<Pull, "headBranch" | "baseBranch" | "forkOwner">,
): Promise<Pull[]> {
  const pulls = await firstOpenPulls(api, { head: `${forkOwner ?? api.ref.owner}:${headBranch}`, per_page: PER_PAGE });
  return pulls.filter(
    (each) => each.headBranch === headBranch && each.forkOwner === forkOwner && each.baseBranch !== baseBranch,
  );
}
