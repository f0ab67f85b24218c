import type { Decisions } from "../corrections/decisions.js";
import { Followings } from "../corrections/follow.js";
import { mergeAsDecided } from "../corrections/overrule.js";
import { Relinker } from "../corrections/relinking/relinker.js";
import { Lineages } from "../lineage/lineage.js";
import type { CommitMerge } from "../merge/merge-commits.js";
import type { MergeResult } from "../merge/resolve.js";
import type { Path } from "../objects/path.js";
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
  readonly relinker: Relinker;
  readonly boundsReached: Set<string>;
  /** Whether the repository wants no finding about a path. */
  isIgnored: (path: Path) => boolean = () => false;
  /** The kinds of finding that it does not want. */
  disabled: readonly string[] = [];

  constructor(readonly merge: CommitMerge) {
    this.lineages = new Lineages(merge);
    this.followings = new Followings(this.lineages);
    this.relinker = new Relinker(this.lineages);
    this.boundsReached = this.lineages.boundsReached;
  }

  /** The merge as it would be if git had been told, with the references brought up to date where a hint asks. */
  async correct(decisions: Decisions): Promise<MergeResult> {
    const result = await mergeAsDecided(this.merge, decisions);
    if (![...decisions.treatments.values()].some(({ kind }) => kind === "relink")) return result;
    const isWanted = (path: Path): boolean =>
      decisions.treatmentOf(path)?.kind === "relink" && (decisions.treatments.has(path) || !this.isIgnored(path));
    return (await this.relinker.relink(decisions, result, isWanted)).result;
  }
}
