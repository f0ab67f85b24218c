import type { PreviewErrorCode } from "../engine/errors.js";
import type { Path } from "../engine/objects/path.js";
import type { ObjectId } from "../engine/objects/store.js";
import type { PreviewOptions } from "../engine/options.js";
import type { Finding } from "../engine/report.js";

/** What holds for every merge that is tried. `hints` are standing ones, and do no harm where they do not fit. */
export type MergeOptions = Pick<
  PreviewOptions,
  "directoryRenames" | "ignore" | "disable" | "hints" | "rules" | "limits"
>;

export interface Branch {
  /** What to call it. */
  ref: string;
  head: ObjectId;
}

/** "fixable": the fix is clean, and leaves no question open. */
export type BranchOutcome = "unaffected" | "fixable" | "needs-author" | "already-conflicting";

export interface BranchImpact {
  ref: string;
  /** Null if `ref` names no commit. */
  head: ObjectId | null;
  /** Null if the branch could not be read, and then `error` says why. */
  outcome: BranchOutcome | null;
  /** Where git stops after the landing; for "already-conflicting", where it stops today. */
  conflictedPaths: Path[];
  /** Those of that same merge. */
  findings: Finding[];
  /** Set where the branch merges cleanly and has all these findings today too, so the landing is not their cause. */
  preexisting?: true;
  error?: { code: PreviewErrorCode | "error"; message: string };
}

/** What `impact --format json` prints. */
export interface Impact {
  schema: 1;
  base: ObjectId;
  head: ObjectId;
  /** In the order given. */
  branches: BranchImpact[];
}
