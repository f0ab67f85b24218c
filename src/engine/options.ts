import type { GitRules } from "./git-rules.js";
import type { Hint } from "./hints/hint.js";
import type { Limits } from "./limits.js";
import type { Path } from "./objects/path.js";
import type { GitObject, ObjectId } from "./objects/store.js";
import type { DirectoryRenames, Report, Side } from "./report.js";

/** Plain data, so that it can be sent to another process. */
export interface PreviewOptions {
  base: ObjectId;
  head: ObjectId;
  /** In order: a later hint on the same path wins. */
  hints?: readonly Hint[];
  /** Default "false", as in GitHub's test merges. */
  directoryRenames?: DirectoryRenames;
  allowUnrelatedHistories?: boolean;
  /** The merge's first parent, "ours" in conflicts. Default "base"; a merge into a checkout has "head". */
  firstParent?: Side;
  /** The names in conflict markers and in `PATH~label`. Default "base" and "head". */
  labels?: Readonly<Record<Side, string>>;
  /** Globs. A finding whose source matches one is dropped. */
  ignore?: readonly string[];
  /** To merge as an older git does. Default: as git 2.55. */
  rules?: Partial<GitRules>;
  limits?: Partial<Limits>;
}

export type ReplayOptions = Pick<PreviewOptions, "directoryRenames" | "ignore" | "rules" | "limits">;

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
