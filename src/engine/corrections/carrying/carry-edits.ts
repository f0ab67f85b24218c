import { type Edited, type Trace, traceInto } from "../../lineage/runs/trace.js";
import type { FileEntry } from "../../merge/path-node.js";
import { diffTexts } from "../../text/diff.js";
import type { Region } from "../../text/lines.js";
import { endedWith, Text } from "../../words/text.js";
import type { Carried, CarriedEdit, Carrying } from "./carried.js";
import { Carrier } from "./carry.js";

export type { Carrying };

/** What becomes of each of the editor's edits to one file, given where the mover put its lines. */
export function carryEdits(trace: Trace, editor: Edited, carrying: Carrying): Promise<Carried> {
  return new Carrier(trace, editor, carrying).carry();
}

/**
 * The same for a file that went to one successor. An edit to lines that the successor lacks is a conflict where they
 * would have been. `contents` are the ancestor's, the mover's and the editor's.
 */
export async function carryWhole(
  source: FileEntry,
  { path }: FileEntry,
  contents: readonly Buffer[],
  carrying: Carrying,
  /** Git's diffs of the first against the other two, where the merge has made them. */
  [moves, hunks]: readonly (Region[] | undefined)[],
): Promise<Pick<CarriedEdit, "way" | "splices" | "isRewritten">[]> {
  const [ancestor, moved, edited] = contents.map((data) => new Text(data));
  const editor = { path: source.path, text: edited, hunks: hunks ?? diffTexts(ancestor.data, edited.data) };
  const own = { path, text: moved, own: true };
  const trace = traceInto(source, ancestor, editor, own, moves ?? diffTexts(ancestor.data, moved.data));
  const { edits, left } = await carryEdits(trace, editor, { ...carrying, isWhole: true });
  // Only a successor that shares no line with the file leaves any edit without a place.
  if (left.length === 0) return edits;
  const [lines, old] = [edited, ancestor].map((text) => text.lines.map((line) => endedWith(line, moved.ending)));
  return [{ way: "away", splices: [{ path, start: 0, end: moved.lines.length, lines, ancestor: old }] }];
}
