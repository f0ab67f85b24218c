import type { Relayout } from "../../lineage/layout/relayout.js";
import type { Edited, Trace } from "../../lineage/runs/trace.js";
import type { Parsers } from "../../objects/parsers.js";
import type { Path } from "../../objects/path.js";
import type { CodeMove } from "../../report.js";
import type { Region } from "../../text/lines.js";
import type { Edit } from "./homes/edits.js";
import type { Homeless } from "./homes/homes.js";
import type { Splice } from "./merging/run-merger.js";

/** Some of the editor's lines, taken out of its file and put into one of the mover's. */
export interface CarriedEdit {
  /**
   * "away": to another file. "across": to another part of the same one. "beside": it stays, next to lines that left.
   * "restyled": it stays in a renamed file, whose layout or language changed.
   * "in place": it stays, where the mover changed other words. "git's": git merges it there just as well.
   */
  way: "away" | "across" | "beside" | "restyled" | "in place" | "git's";
  /** Git has no conflict here, but would not write these lines, so they cannot be left to it. */
  isRewritten?: boolean;
  /** The mover changed nothing but layout at and beside these lines. */
  meetsLayoutOnly?: boolean;
  /** In the mover's files. None if the mover has removed the same lines. */
  splices: Splice[];
  /** In the editor's file, the ancestor's lines again. */
  reverts: Splice[];
  move: CodeMove;
}

export interface Carried {
  edits: CarriedEdit[];
  /** The edits that git cannot place, and that have no home. */
  left: Homeless[];
}

/** Whether the editor itself moved the lines of an edit. */
export type IsOwnMove = (edit: Edit) => boolean;

export interface Carrying {
  parsers: Parsers;
  /** Takes a sentence on a bound that left an edit in conflict. */
  reached(bound: string): void;
  isOwnMove?: IsOwnMove;
  /** The file has one successor by a hint's word, so no edit is left to git. */
  isWhole?: boolean;
  /** Nothing moved, so an edit that git stops at is merged only if this new layout is all that is in its way. */
  relayout?: Relayout;
}

/** One file whose edits are carried. */
export interface EditedTrace {
  trace: Trace;
  editor: Edited;
}

export function revertOf({ trace, editor }: EditedTrace, { aStart, aEnd, bStart, bEnd }: Region): Splice {
  return { path: editor.path, start: bStart, end: bEnd, lines: trace.ancestor.lines.slice(aStart, aEnd), exact: true };
}

export function moveOf(
  { trace: { own, runs }, editor }: EditedTrace,
  edits: readonly Pick<Region, "bStart" | "bEnd">[],
  path: Path,
  start: number,
): CodeMove {
  const home = path === own?.path ? own : runs.all.find(({ target }) => target.path === path)?.target;
  const length = home?.text.lines.length ?? 1;
  const line = Math.max(1, Math.min(edits[0].bStart + 1, editor.text.lines.length));
  return {
    line,
    endLine: Math.max(line, edits[edits.length - 1].bEnd),
    path,
    toLine: Math.max(1, Math.min(start + 1, length)),
  };
}
