import type { Path } from "../objects/path.js";

/**
 * A statement about the merge. Paths have no leading "./" and no trailing slash; the root is "".
 * `directory` says that a slash was typed. Without one, the trees decide whether a path is a directory.
 */
export type Hint = FileHint | EditHint | TreatmentHint;

/** Where a whole file or directory went. */
export type FileHint =
  | { kind: "move"; from: Path; to: Path; directory: boolean }
  | { kind: "deleted"; path: Path; directory: boolean }
  | { kind: "keep"; path: Path; directory: boolean }
  | { kind: "split"; path: Path }
  | { kind: "accept"; id: string | null };

/** Where the edits to a file, or to a directory's files, go. */
export type EditHint =
  { kind: "follow"; path: Path; directory: boolean } | { kind: "copy"; from: Path; to: Path; directory: boolean };

/** "relink": the references in a file, or beneath a directory, follow the other side's moves. "leave": git's result is meant. */
export type TreatmentHint = { kind: "relink" | "leave"; path: Path; directory: boolean };

/** The commit-message trailer that records one hint, so that a replay of the commit honours it. */
export const HINT_TRAILER = "Rename-hint";
