import type { AuditRequest } from "./audit/audit-merge.js";
import type { Hint } from "./hints/hint.js";
import type { Path } from "./objects/path.js";
import type { GitObject, ObjectId } from "./objects/store.js";
import type { Method, Rebase, Report } from "./report.js";

/** Plain data, so that it can be sent to another process. */
export interface PreviewOptions extends AuditRequest {
  /**
   * How head lands on base. Default "merge". "cherry-pick" takes head's one commit. It and "rebase" use git's own
   * ancestors, order of parents and labels, so `ancestors`, `firstParent` and `labels` do not apply to them.
   */
  method?: Method;
  /** Force-pushes that may have rebased the branch, oldest first. A wrong guess that is still in head is reported. */
  rebases?: readonly Rebase[];
  /** In order: a later hint on the same path wins. */
  hints?: readonly Hint[];
  /** Gives the fix a `diff` of up to this many bytes. */
  diffBytes?: number;
}

export type ReplayOptions = Pick<
  PreviewOptions,
  "directoryRenames" | "ignore" | "disable" | "names" | "rules" | "limits"
>;

/** An index entry of a conflicted path. Stage 1 is the ancestor, 2 the first parent and 3 the second. */
export interface StageEntry {
  path: Path;
  stage: 1 | 2 | 3;
  /** Such as 0o100644. */
  mode: number;
  id: ObjectId;
}

export interface Preview {
  report: Report;
  /** The objects that the report's trees need and the store may lack. */
  objects: GitObject[];
  /** The conflicted paths of `report.corrected`, or of `report.merge` when that is null. */
  stages: StageEntry[];
  /** The paths of that same merge whose two versions were combined, where a merge driver would have run. */
  contentMerges: Path[];
}
