import { Followings } from "../corrections/follow.js";
import { Lineages } from "../lineage/lineage.js";
import type { CommitMerge } from "../merge/merge-commits.js";
import type { Rebase } from "../report.js";
import type { Draft } from "./draft.js";

/** One merge, the evidence gathered on it, and what is doubtful in it. Nothing is read until a finding needs it. */
export class Audit {
  /** Hints play no part in these, so that a finding keeps its id once answered. */
  drafts: readonly Draft[] = [];
  /** Set when the merge stands for commits that an earlier rebase of the branch replayed. */
  rebase: Rebase | undefined;
  readonly lineages: Lineages;
  readonly followings: Followings;
  readonly boundsReached: Set<string>;

  constructor(readonly merge: CommitMerge) {
    this.lineages = new Lineages(merge);
    this.followings = new Followings(this.lineages);
    this.boundsReached = this.lineages.boundsReached;
  }
}
