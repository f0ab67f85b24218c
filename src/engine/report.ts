import type { Path } from "./objects/path.js";
import type { ObjectId } from "./objects/store.js";

export type Side = "base" | "head";
export type DirectoryRenames = "false" | "conflict" | "true";
export type Method = "merge" | "rebase" | "cherry-pick";
/** "firm": it may be committed with nobody looking. "thin": a person decides. */
export type Certainty = "firm" | "thin";
export type Level = "failure" | "warning" | "notice";

export const FINDING_KINDS = [
  "ambiguous-rename",
  "doubtful-rename",
  "missed-rename",
  "directory-rename",
  "directory-split",
  "add-add",
  "moved-code",
  "stale-reference",
  "undone-change",
  "doubled-code",
  "reformatted",
] as const;
export type FindingKind = (typeof FINDING_KINDS)[number];

export type ConflictKind =
  | "content"
  | "add-add"
  | "binary"
  | "submodule"
  | "modify-delete"
  | "rename-delete"
  | "rename-rename"
  | "file-directory"
  | "distinct-types"
  | "file-location"
  | "directory-split"
  | "directory-collision";

export interface Conflict {
  kind: ConflictKind;
  paths: Path[];
}

export interface MergeSummary {
  /** Some conflicts list no file, so an empty `conflictedPaths` does not prove a clean merge. */
  clean: boolean;
  /** With conflict markers where the merge is not clean. */
  tree: ObjectId;
  conflictedPaths: Path[];
  conflicts: Conflict[];
}

/** One choice open to the reader. */
export interface Candidate {
  /** Null for "no successor: it was deleted". */
  path: Path | null;
  /** Plain-text clauses that a person can check, strongest first. */
  evidence: string[];
  hint: string;
}

/** One carried edit. The lines are those of the side that made it, and `toLine` is in the mover's version of `path`. */
export interface CodeMove {
  line: number;
  endLine: number;
  path: Path;
  toLine: number;
}

/** A stale reference, on a line of the file as the side that wrote it has it. */
export interface Reference {
  line: number;
  from: string;
  to: string;
}

/** Lines of a file as one side has it. */
export interface Passage {
  side: Side;
  path: Path;
  line: number;
  endLine: number;
  /** For "undone-change": the commits that these lines would undo, oldest first. */
  undoes?: ObjectId[];
}

/** A force-push that rebased the branch: its tip before, and its tip just after. */
export interface Rebase {
  before: ObjectId;
  after: ObjectId;
}

export interface Finding {
  /** Six hexadecimal digits, stable across pushes. */
  id: string;
  kind: FindingKind;
  level: Level;
  /** Who moved. */
  side: Side;
  /** A directory ends in "/". */
  source: Path;
  /** Where git puts it; null when git paired nothing. */
  picked: Path | null;
  /** Null when there is no successor, or the evidence does not decide. */
  suggested: Path | null;
  /** What `accept` applies; null when undecided. */
  hint: string | null;
  /** Of the suggestion; null where nothing is suggested. */
  certainty: Certainty | null;
  /** The best few, the suggestion first; git's own pick is among them. */
  candidates: Candidate[];
  /** The annotation's place. The file is in head unless `inHead` is false. */
  path: Path;
  line: number;
  endLine: number;
  inHead: boolean;
  /** Plain text: what git will do, and what was probably meant. */
  message: string;
  /** Plain-text clauses behind the suggestion, strongest first. */
  evidence: string[];
  /** "settled": a hint confirms git's pick. "overruled": a hint says otherwise, and the branch needs the fix. */
  status: "open" | "settled" | "overruled";
  /** Whether the paths concerned merge cleanly once `hint` is applied; null when there is no hint. */
  mergesCleanly: boolean | null;
  /** For "moved-code" and "reformatted": each edit that is carried. */
  moves?: CodeMove[];
  /** For "stale-reference". `to` is the same as `from` where there is no telling what it became. */
  references?: Reference[];
  /** For "undone-change": the commits that it would undo, oldest first. */
  undoes?: ObjectId[];
  /** For "undone-change", each stale stretch of the moved code. For "doubled-code", each side's copy. */
  passages?: Passage[];
  /** The commit that moved the file or directory, where history was read and shows one. */
  movedIn?: ObjectId;
  /** In a backport: `movedIn` made the opposite move, and `side` does not have that commit. */
  movedBack?: true;
  /** In a rebase or a cherry-pick: the commit whose step it belongs to. */
  step?: ObjectId;
  /** Set when the mistake was made by an earlier rebase of the branch and is still in head. */
  rebase?: Rebase;
  /** For "add-add": whether the two are versions of one file. */
  related?: boolean;
  /** Set when the mistake was made by one of head's own merge commits and is still in head. */
  mergeCommit?: ObjectId;
  /** In a replay: whether the merge was committed as git made it, or put right. */
  outcome?: "committed" | "corrected";
}

/** Findings with one cause. Every finding is in exactly one group, and the worst group comes first. */
export interface FindingGroup {
  kind: FindingKind;
  level: Level;
  /** Plain text, such as "base moved x/ to z/". */
  cause: string;
  findingIds: string[];
  /** The directories of the one move behind them all, where there is one. The root is "". */
  move?: { from: Path; to: Path };
  /** One directory hint that stands for the hints of all these findings, where there is one. */
  hint: string | null;
}

export interface HintOutcome {
  /** In its printed form. */
  hint: string;
  /** "idle": it fits the trees, and changes nothing; `reason` says why. "invalid": ignored. */
  status: "applied" | "idle" | "invalid";
  /** For "invalid": plain text that names the cause, and the nearest real path where one is wrong. */
  problem?: string;
  /** For "idle": the one reason why, in plain text. */
  reason?: string;
  /** For `accept`: the hints that it stood for. */
  expandsTo?: string[];
}

export interface PathChange {
  path: Path;
  change: "added" | "removed" | "modified";
}

/** What becomes of one of the fix's paths: against base for a "merge", and against head for a "commit". */
export interface FileDiff {
  path: Path;
  /** "none": the fix leaves the file as it is there, where git would have changed it. */
  change: PathChange["change"] | "none";
  /** Unified hunks, with no file header. Null for a binary file, and once `diffBytes` is used up. */
  patch: string | null;
  /** Only what the hints do here: the lines that they carry or rewrite, without the changes and conflicts that git makes too. */
  correction?: Pick<FileDiff, "change" | "patch"> & { movedFrom?: Path };
}

/** The commit that puts things right: the given hints, plus each suggestion that does not rest on thin evidence. */
export interface Fix {
  /** "merge": parents are head, then base. "commit": an ordinary commit on head, repairing an earlier merge. */
  kind: "merge" | "commit";
  /** It can be committed only if it is clean. */
  clean: boolean;
  tree: ObjectId;
  conflictedPaths: Path[];
  /** Passing exactly these to `check` or `merge` gives the same result. */
  hints: string[];
  /** Against git's own result for "merge", and against head for "commit". */
  changes: PathChange[];
  /** One for each of `changes`, if the option `diffBytes` asks for it. */
  diff?: FileDiff[];
}

/** What `--format json` prints. */
export interface Report {
  schema: 1;
  method: Method;
  /** The commit at which git would stop a rebase or a cherry-pick. */
  stoppedAt: ObjectId | null;
  base: ObjectId;
  head: ObjectId;
  ancestors: ObjectId[];
  directoryRenames: DirectoryRenames;
  /** What git does; hints never change it. */
  merge: MergeSummary;
  /** Worst first. */
  findings: Finding[];
  groups: FindingGroup[];
  /** The merge with the hints applied; null when no hint fits. */
  corrected: MergeSummary | null;
  /** One for each given hint, in order. */
  hints: HintOutcome[];
  /** Null when it would change nothing. */
  fix: Fix | null;
  /** Plain-text sentences, one for each bound at which the search for evidence stopped. */
  boundsReached: string[];
  /** In a replay: the merge commit. */
  commit?: ObjectId;
}
