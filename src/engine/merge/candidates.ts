import type { Path } from "../objects/path.js";
import { inHashOrder } from "./hash-order.js";
import { type FileEntry, fileEntry, type PathNode } from "./path-node.js";
import { ANCESTOR, opposite, PARENTS, type Parent, type PerParent, perParent } from "./sides.js";
import { type TreeWalk, visitNodes } from "./tree-walk.js";

/** Why a vanished directory's destination matters: it received a new file, or one above it did, or not at all. */
export type DirectoryNeed = "own" | "inherited" | "none";

/** What git's rename detection sees of one parent's changes, in the order in which it sees them. */
export interface Candidates {
  sources: FileEntry[];
  destinations: FileEntry[];
  /** The relevant sources: those that the other parent touched, and those that only vote on a directory. */
  relevant: Map<FileEntry, "content" | "location">;
  vanished: Map<Path, DirectoryNeed>;
}

/** The parent on whose list git puts off this directory, if it does. */
function postponedFor(node: PathNode): Parent | undefined {
  if (node.parent?.needsDirectoryRename) return undefined;
  return node.soleChanger;
}

function note(node: PathNode, candidates: PerParent<Candidates>): void {
  const old = node.file(ANCESTOR);
  const needed = node.parent?.needsDirectoryRename === true;
  for (const parent of PARENTS) {
    const { sources, destinations, relevant, vanished } = candidates[parent];
    const other = opposite(parent);
    const current = node.file(parent);
    if (node.directory(ANCESTOR) && !node.directory(parent)) vanished.set(node.path, needed ? "inherited" : "none");
    if (old && !current) {
      const source = fileEntry(node, old);
      sources.push(source);
      if (node.changedBy(other)) relevant.set(source, "content");
      else if (needed) relevant.set(source, "location");
    } else if (current && !old) {
      destinations.push(fileEntry(node, current));
      if (needed && node.parent && !node.file(other)) candidates[other].vanished.set(node.parent.path, "own");
    }
  }
}

/** Walks the trees as git does, and reads a parent's postponed directories only if it has a relevant source. */
export async function collectCandidates(walk: TreeWalk): Promise<PerParent<Candidates>> {
  const candidates = perParent(
    (): Candidates => ({ sources: [], destinations: [], relevant: new Map(), vanished: new Map() }),
  );
  const postponed = perParent((): PathNode[] => []);
  await walk.read([walk.root], (directory) => !postponedFor(directory));
  visitNodes(walk.root, (node) => {
    note(node, candidates);
    const parent = node.hasDirectory ? postponedFor(node) : undefined;
    if (parent) postponed[parent].push(node);
    return !parent;
  });

  for (const parent of PARENTS) {
    if (candidates[parent].relevant.size === 0) continue;
    await walk.read(postponed[parent], () => true);
    for (const directory of inHashOrder(postponed[parent], (node) => node.path)) {
      visitNodes(directory, (node) => {
        note(node, candidates);
        return true;
      });
    }
  }
  return candidates;
}
