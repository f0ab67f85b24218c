import type { Path } from "../engine/objects/path.js";
import type { FileDiff, Fix, Report } from "../engine/report.js";
import { clipToBytes } from "./bytes.js";

export interface FixFile {
  path: Path;
  /** Follows the path, as in "is added". Empty where the patch says it all. */
  note: string;
  /** Follows the note. */
  movedFrom?: Path;
  patch: string | null;
}

const NOTES: Readonly<Record<FileDiff["change"], string>> = {
  added: "is added",
  removed: "is removed",
  modified: "is changed",
  none: "stays as it is",
};

const LINE_BYTES = 300;

/** The files that the fix touches. Those with carried lines come first, then other patches, and then those that conflict. */
export function fixFilesOf({ findings, merge }: Report, fix: Fix): FixFile[] {
  const diff: FileDiff[] = fix.diff ?? fix.changes.map((change) => ({ ...change, patch: null }));
  const gone = new Set(fix.changes.flatMap(({ path, change }) => (change === "removed" ? path : [])));
  const origins = new Set(diff.map(({ correction }) => correction?.movedFrom));
  const gitsConflicts = new Set(merge.conflictedPaths);
  const files = diff
    .filter(({ path }) => !origins.has(path))
    .map(({ path, correction, ...plain }): FixFile => {
      const { change, patch } = correction ?? plain;
      const { movedFrom } = correction ?? {};
      if (movedFrom) return { path, note: "is moved from", movedFrom, patch: patch || null };
      const absent = gitsConflicts.has(path) ? "stays deleted" : "is not created";
      const note = patch && change === "modified" ? "" : change === "none" && gone.has(path) ? absent : NOTES[change];
      return { path, note, patch: patch || null };
    });
  const homes = new Set(
    findings.flatMap(({ references, suggested, moves = [] }) =>
      references ? [] : [suggested, ...moves.map(({ path }) => path)],
    ),
  );
  const stuck = new Set(fix.conflictedPaths);
  const rank = ({ path, patch, movedFrom }: FixFile): number =>
    patch === null
      ? movedFrom
        ? 4
        : 5
      : stuck.has(path)
        ? gitsConflicts.has(path)
          ? 3
          : 2
        : homes.has(path)
          ? 0
          : 1;
  return files.sort((a, b) => rank(a) - rank(b));
}

export function clipLines(patch: string, limit: number): { lines: string[]; leftOut: number } {
  const all = patch === "" ? [] : patch.replace(/\n$/, "").split("\n");
  const lines = all.slice(0, limit).map((line) => clipToBytes(line, LINE_BYTES));
  return { lines, leftOut: all.length - lines.length };
}
