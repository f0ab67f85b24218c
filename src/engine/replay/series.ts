import { Audit } from "../audit/audit.js";
import { type AuditRequest, auditGuesses } from "../audit/audit-merge.js";
import { ensure } from "../collections.js";
import { CommitSet } from "../history/commit-marks.js";
import { findFork } from "../history/merge-bases.js";
import { type Route, routeBetween, routeDown } from "../history/route.js";
import { type CommitMerge, mergeCommits, mergeGivenTrees } from "../merge/merge-commits.js";
import type { Guesses } from "../merge/merge-trees.js";
import { OURS } from "../merge/sides.js";
import { type Commit, commitMessage, shortId } from "../objects/commit.js";
import type { ObjectId } from "../objects/store.js";
import type { Workspace } from "../objects/workspace.js";
import type { Method } from "../report.js";
import { parentTree } from "./commit-diff.js";

/** Commits that follow one another, with no merge or skipped commit between them. */
export interface Stretch {
  first: Commit;
  last: Commit;
}

/** Commits that git applies to base one after another, each as a merge with its parent for the ancestor. */
export class Series {
  readonly #stretches = new Map<Commit, Stretch>();
  readonly #routes = new Map<Stretch, Promise<Route>>();

  static async of(
    workspace: Workspace,
    request: AuditRequest,
    picks: readonly Commit[],
    method: Method = "rebase",
  ): Promise<Series> {
    const ids = picks.map(({ id }) => id);
    const messages = (await workspace.repository.store.read("commit", ids)).map(commitMessage);
    const labels = new Map(ids.map((id, at) => [id, `${shortId(id)} (${messages[at].match(/.*\S.*/)?.[0] ?? ""})`]));
    return new Series(workspace, request, picks, labels, method);
  }

  constructor(
    readonly workspace: Workspace,
    readonly request: AuditRequest,
    readonly picks: readonly Commit[],
    /** Git's names for the picks, which end up in conflict markers and in the paths of files moved aside. */
    readonly labels: ReadonlyMap<ObjectId, string>,
    readonly method: Method,
  ) {
    let stretch: Stretch | undefined;
    for (const pick of picks) {
      if (stretch && pick.parents[0] === stretch.last.id) stretch.last = pick;
      else stretch = { first: pick, last: pick };
      this.#stretches.set(pick, stretch);
    }
  }

  get baseTree(): ObjectId {
    return this.workspace.repository.commit(this.request.base).tree;
  }

  get headTree(): ObjectId {
    return this.workspace.repository.commit(this.request.head).tree;
  }

  get stretches(): Stretch[] {
    return [...new Set(this.#stretches.values())];
  }

  stretchOf(pick: Commit): Stretch {
    return this.#stretches.get(pick) as Stretch;
  }

  picksIn({ first, last }: Stretch): Commit[] {
    return this.picks.slice(this.picks.indexOf(first), this.picks.indexOf(last) + 1);
  }

  /** The merge that applies a stretch, or one commit of it, to a tree. */
  merge({ first, last }: Stretch, onto: ObjectId, known?: Guesses): Promise<CommitMerge> {
    const { workspace, request } = this;
    const labels = { base: "HEAD", head: this.labels.get(last.id) as string };
    const own = new CommitSet(this.picksIn({ first, last }).map(({ id }) => workspace.repository.commit(id)));
    return mergeGivenTrees(
      workspace,
      { ...request, head: last.id, firstParent: "base", labels },
      {
        trees: [parentTree(workspace, first), onto, last.tree],
        fork: { bases: [...first.parents], own: [new CommitSet(), new CommitSet()] },
        routeTo: async (parent) =>
          parent === OURS ? this.#routeToBase(first) : routeDown(workspace.repository, first.parents, own, last.id),
        known,
      },
    );
  }

  async audit(stretch: Stretch, onto: ObjectId, known?: Guesses): Promise<Audit> {
    return auditGuesses(await this.merge(stretch, onto, known), this.request);
  }

  /** Stands for the steps of a series that has none: a merge that leaves base as it is. */
  async standstill(): Promise<Audit> {
    const { base } = this.request;
    return new Audit(await mergeCommits(this.workspace, { ...this.request, head: base, ancestors: [base] }));
  }

  #routeToBase(pick: Commit): Promise<Route> {
    const { repository } = this.workspace;
    const { base } = this.request;
    return ensure(this.#routes, this.stretchOf(pick), async () => {
      if (this.method === "cherry-pick") return routeBetween(repository, pick.parents, base);
      // The earlier picks are on both sides by now, so only base's commits lie between the two.
      const { bases, own } = await findFork(repository, [base], pick.parents);
      return routeDown(repository, bases, own[0], base);
    });
  }
}
