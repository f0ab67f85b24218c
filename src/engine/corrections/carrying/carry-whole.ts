import { traceInto } from "../../lineage/runs/trace.js";
import type { FileEntry } from "../../merge/path-node.js";
import type { Path } from "../../objects/path.js";
import { diffTexts } from "../../text/diff.js";
import { splitLines } from "../../text/lines.js";
import { endedWith, Text } from "../../words/text.js";
import { Carrier } from "./carry.js";
import type { Splice } from "./merging/run-merger.js";

/**
 * All of the edits to a file, merged by words into the successor that a hint names. An edit to lines that the
 * successor lacks is a conflict where they would have been.
 */
export function carryWhole(source: FileEntry, successor: FileEntry, contents: readonly Buffer[]): Splice[] {
  const [ancestor, moved, edited] = contents.map((data) => new Text(data));
  const editor = { path: source.path, text: edited, hunks: diffTexts(ancestor.data, edited.data) };
  const trace = traceInto(
    source,
    ancestor,
    editor,
    { path: successor.path, text: moved, own: true },
    diffTexts(ancestor.data, moved.data),
  );
  const { edits, left } = new Carrier(trace, editor).carry(() => false, true);
  // Only a successor that shares no line with the file leaves any edit without a place.
  const ended = (lines: readonly string[]): string[] => lines.map((line) => endedWith(line, moved.ending));
  return left.length > 0
    ? [
        {
          path: successor.path,
          start: 0,
          end: moved.lines.length,
          lines: ended(edited.lines),
          ancestor: ended(ancestor.lines),
        },
      ]
    : edits.flatMap(({ splices }) => splices);
}

/** The splices that turn one version of a file into another. */
export function splicesBetween(path: Path, before: Buffer, after: Buffer): Splice[] {
  const lines = splitLines(after);
  return diffTexts(before, after).map(({ aStart, aEnd, bStart, bEnd }) => ({
    path,
    start: aStart,
    end: aEnd,
    lines: lines.slice(bStart, bEnd),
    exact: true,
  }));
}
