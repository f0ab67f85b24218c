import { PreviewError } from "../errors.js";
import { Lineages } from "../lineage/lineage.js";
import { BATCH, StaleCopies, type StaleCopy } from "../lineage/stale/stale-copies.js";
import { Suspects } from "../lineage/stale/suspects.js";
import { readChanges } from "../merge/changes.js";
import { type CommitMerge, forkOf, mergeCommits } from "../merge/merge-commits.js";
import { shortId } from "../objects/commit.js";
import { pathFromBytes } from "../objects/path.js";
import type { ObjectId } from "../objects/store.js";
import type { Workspace } from "../objects/workspace.js";
import type { Method } from "../report.js";
import { type AuditRequest, matcherOf } from "./audit-merge.js";
import { aboutSource, type Draft, leaveChoice } from "./draft.js";

/** The rest are counted. */
const NAMED = 3;
const TITLE_LENGTH = 72;

function listOf(items: readonly string[], noun: string): string {
  const all = items.length > NAMED + 1 ? [...items.slice(0, NAMED), `${items.length - NAMED} other ${noun}`] : items;
  return all.length > 1 ? `${all.slice(0, -1).join(", ")} and ${all.at(-1)}` : all[0];
}

function draftOf({ workspace, head, names }: CommitMerge, { source, passages, undoes }: StaleCopy): Draft {
  const homes = [...new Set(passages.map(({ path }) => path))];
  const commits = undoes.map((id) => {
    const title = [...pathFromBytes(Buffer.from(workspace.repository.commit(id).titles[0], "latin1")).trim()];
    return `${shortId(id)} (${title.length > TITLE_LENGTH ? `${title.slice(0, TITLE_LENGTH - 1).join("")}…` : title.join("")})`;
  });
  return {
    kind: "undone-change",
    ...aboutSource(head, source.path, homes[0]),
    suggestion: undefined,
    alternatives: [leaveChoice(source.path, homes[0])],
    message:
      `The code that ${names[head]} moves from ${source.path} to ${listOf(homes, "files")} is as it was before ${listOf(commits, "commits")}. ` +
      `Git sees no conflict, and ${undoes.length > 1 ? "those changes are" : "that change is"} lost there.`,
    undoes,
    passages: passages.map(({ path, start, end, undoes }) => ({
      side: "head",
      path,
      line: start + 1,
      endLine: end,
      undoes,
    })),
  };
}

interface Survey {
  merge: CommitMerge;
  suspects: Suspects;
}

/** Holds head's own work against the ancestor's past. Base plays no part, so one audit serves a merge and a rebase. */
export class BranchAudit {
  #survey: Survey | undefined;

  constructor(
    readonly workspace: Workspace,
    readonly request: AuditRequest & { method?: Method },
  ) {}

  /** In a checkout's merge and in a cherry-pick, head is no branch that is about to land. */
  get #isWanted(): boolean {
    const { ancestors, firstParent, method, disable } = this.request;
    return !ancestors && firstParent !== "head" && method !== "cherry-pick" && !disable?.includes("undone-change");
  }

  /** Lets a remote store get the first files that `since` reads along with those of the merge. */
  async announce(): Promise<void> {
    const { workspace, request } = this;
    const { repository } = workspace;
    // A rebase asks for the trees of all its commits together, which this would split in two.
    if (!repository.store.prefetch || !this.#isWanted || request.method === "rebase") return;
    const { bases } = await forkOf(workspace, { ...request, allowUnrelatedHistories: true });
    if (bases.length !== 1) return;
    const roots = [...bases, request.base, request.head].map((id) => repository.commit(id).tree);
    await repository.store.prefetch("tree", roots);
    const suspects = (await this.#surveySince(bases[0], new Set()))?.suspects;
    if (suspects) await workspace.evidence.prefetch(suspects.blobsOf(suspects.all.slice(0, BATCH)));
  }

  async since([ancestor]: readonly ObjectId[]): Promise<{ drafts: Draft[]; boundsReached: ReadonlySet<string> }> {
    const notes = new Set<string>();
    const survey = ancestor && this.#isWanted ? await this.#surveySince(ancestor, notes) : undefined;
    if (!survey || survey.suspects.all.length === 0) return { drafts: [], boundsReached: notes };
    const { merge, suspects } = survey;
    const isIgnored = await matcherOf(this.request.ignore);
    const lineages = new Lineages(merge);
    const files = suspects.all.filter(({ path }) => !isIgnored(path));
    const copies = await new StaleCopies(lineages, suspects).among(files, ancestor);
    return { drafts: copies.map((copy) => draftOf(merge, copy)), boundsReached: lineages.boundsReached };
  }

  async #surveySince(ancestor: ObjectId, notes: Set<string>): Promise<Survey | undefined> {
    try {
      if (this.#survey) return this.#survey;
      const merge = await mergeCommits(this.workspace, { ...this.request, base: ancestor, ancestors: [ancestor] });
      this.#survey = { merge, suspects: new Suspects(await readChanges(merge.walk, merge.head)) };
      return this.#survey;
    } catch (error) {
      if (!(error instanceof PreviewError) || error.code === "corrupt-object") throw error;
      // The merge itself can be predicted without the directories that only head changed.
      notes.add(`Moved code was not compared with its earlier versions: ${error.message}.`);
      return undefined;
    }
  }
}
