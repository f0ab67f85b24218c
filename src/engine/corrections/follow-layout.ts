import { seen } from "../lineage/evidence.js";
import { objectionsBetween } from "../lineage/files/objections.js";
import { findLayoutsOfDeleted, findReformattings, type Reformatting } from "../lineage/layout/reformattings.js";
import { BLOCK } from "../lineage/layout/relayout.js";
import type { Lineages } from "../lineage/lineage.js";
import { touching } from "../lineage/runs/gits-view.js";
import type { FileEntry } from "../merge/path-node.js";
import { opposite } from "../merge/sides.js";
import type { Region } from "../text/lines.js";
import type { CarriedEdit } from "./carrying/carried.js";
import { carryEdits } from "./carrying/carry-edits.js";
import { carryingOf, type Following, isDisputed } from "./following.js";

const NOTHING_MOVED = { left: 0, tiedPlaces: [], parts: [], beyondOwn: 0, copied: undefined };

/** Undefined unless that ends the file's conflict, or shrinks it in a file that was laid out anew as a whole. */
async function intoLayout(
  lineages: Lineages,
  { mover, trace, editor, relayout }: Reformatting,
): Promise<Following | undefined> {
  const stops = editor.hunks.filter(({ aStart, aEnd }) => touching(trace.gitsHunks, aStart, aEnd).length > 0);
  const mayFit = stops.map((hunk) => relayout.groundsFor(hunk) !== undefined);
  const isSwollen = (hunk: Region, at: number): boolean => mayFit[at] || relayout.relaidAt(hunk) >= BLOCK;
  const mayShrink = relayout.isThorough && stops.some(isSwollen);
  if (!mayShrink && !mayFit.includes(true)) return undefined;
  const { edits, left } = await carryEdits(trace, editor, { ...carryingOf(lineages), isWhole: true, relayout });
  if (left.length > 0 || (!mayShrink && edits.some(isDisputed))) return undefined;
  const { path } = trace.file;
  return {
    ...NOTHING_MOVED,
    mover,
    source: path,
    livesOn: true,
    edits: edits.map((edit) => (edit.way === "git's" ? edit : { ...edit, way: "in place" })),
    evidence: [...relayout.evidence, ...objectionsBetween(lineages.merge, path, [path])],
    layout: { parent: mover, isAll: relayout.changed === 0 },
  };
}

/** Where the edits go in those of some files that conflict because one side laid them out anew. */
export async function followLayouts(
  lineages: Lineages,
  files: readonly FileEntry[],
): Promise<Map<FileEntry, Following>> {
  const { merge } = lineages;
  const found = new Map<FileEntry, Following>();
  await findReformattings(merge, files, async (reformatting) => {
    const following = await intoLayout(lineages, reformatting);
    if (following) found.set(reformatting.trace.file, following);
  });
  // A layout has no life beyond its file. With that taken back, git has a plain deletion.
  for (const { file, parent, ancestor, relaid } of await findLayoutsOfDeleted(merge, files)) {
    const { path } = file;
    const edit: CarriedEdit = {
      way: "in place",
      splices: [],
      reverts: [{ path, start: 0, end: relaid.lines.length, lines: ancestor.lines, exact: true }],
      move: { path, line: 1, endLine: 1, toLine: 1 },
    };
    found.set(file, {
      ...NOTHING_MOVED,
      mover: opposite(parent),
      source: path,
      livesOn: false,
      edits: [edit],
      evidence: [seen("path"), seen("content", "none of its words changed"), ...objectionsBetween(merge, path, [])],
      layout: { parent, isAll: true },
    });
  }
  return found;
}
