import { inHashOrder } from "./hash-order.js";
import type { FileEntry, NodeTable, PathNode } from "./path-node.js";
import { PATH_KEY, type PathTable, ROOT, type Row } from "./path-table.js";
import type { Shape } from "./shape.js";
import { ANCESTOR, OURS, opposite, PARENTS, type Parent, type PerParent, perParent, THEIRS } from "./sides.js";
import type { TreeWalk } from "./tree-walk.js";

/** Why a vanished directory's destination matters: it received a new file, or one above it did. */
export type DirectoryNeed = "own" | "inherited";

/** What git's rename detection sees of one parent's changes, in the order in which it sees them. */
export interface Candidates {
  parent: Parent;
  table: NodeTable;
  sources: Row[];
  destinations: Row[];
  /** The relevant sources: those that the other parent touched, and those that only vote on a directory. */
  relevant: Map<FileEntry, "content" | "location">;
  needed: Map<PathNode, DirectoryNeed>;
}

/** The parent on whose list git puts off this directory, if it does. */
function postponedFor(table: PathTable, row: Row): Parent | undefined {
  return table.needsDirectoryRename(table.parentOf(row)) ? undefined : table.shapeOf(row).soleChanger;
}

function note(row: Row, shape: Shape, parent: Parent, candidates: PerParent<Candidates>): void {
  const own = candidates[parent];
  const { table } = own;
  const other = opposite(parent);
  const directory = table.parentOf(row);
  const needed = table.needsDirectoryRename(directory);
  if (needed && shape.isDirectoryIn(ANCESTOR) && !shape.isDirectoryIn(parent))
    own.needed.set(table.node(row), "inherited");
  if (shape.isFileIn(ANCESTOR) === shape.isFileIn(parent)) return;
  if (shape.isFileIn(ANCESTOR)) {
    own.sources.push(row);
    if (shape.changedBy(other)) own.relevant.set(table.file(row, ANCESTOR), "content");
    else if (needed) own.relevant.set(table.file(row, ANCESTOR), "location");
  } else {
    own.destinations.push(row);
    if (needed && !shape.isFileIn(other)) candidates[other].needed.set(table.node(directory), "own");
  }
}

/** Walks the trees as git does, and reads a parent's postponed directories only to search them for a relevant source. */
export async function collectCandidates(walk: TreeWalk, search: boolean): Promise<PerParent<Candidates>> {
  const { table } = walk;
  const candidates = perParent(
    (parent): Candidates => ({ parent, table, sources: [], destinations: [], relevant: new Map(), needed: new Map() }),
  );
  const postponed = perParent((): Row[] => []);
  await walk.read([walk.root], (directory) => !postponedFor(table, directory));
  table.visit(ROOT, (row, shape) => {
    if (shape.changedBy(OURS)) note(row, shape, OURS, candidates);
    if (shape.changedBy(THEIRS)) note(row, shape, THEIRS, candidates);
    const parent = shape.hasDirectory ? postponedFor(table, row) : undefined;
    if (parent) postponed[parent].push(row);
    return !parent;
  });

  for (const parent of PARENTS) {
    if (!search || candidates[parent].relevant.size === 0) continue;
    await walk.readChangedBy(parent, [walk.root]);
    const visit = (row: Row, shape: Shape): boolean => {
      note(row, shape, parent, candidates);
      return true;
    };
    for (const directory of inHashOrder(postponed[parent], table.keysOf(postponed[parent], PATH_KEY)))
      table.visit(directory, visit);
  }
  return candidates;
}
