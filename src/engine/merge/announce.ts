import { isDefined } from "../collections.js";
import { extensionOf } from "../objects/path.js";
import { isRegular } from "../objects/tree.js";
import type { Candidates } from "./candidates.js";
import type { FileEntry, PathNode } from "./path-node.js";
import { ROOT } from "./path-table.js";
import { ANCESTOR, PARENTS, type Parent, type PerParent } from "./sides.js";
import { type TreeWalk, visitContested } from "./tree-walk.js";

/** So few files cost less than one more request would. */
const FEW_FILES = 60;

const filesAt = (node: PathNode, parents: readonly Parent[]): FileEntry[] =>
  [node.file(ANCESTOR), ...parents.map((parent) => node.file(parent))].filter(isDefined).filter(isRegular);

function changedByBoth(root: PathNode): FileEntry[] {
  const all: FileEntry[] = [];
  visitContested(root, (node) => {
    const files = filesAt(node, PARENTS);
    if (files.length > 1 && new Set(files.map(({ id }) => id)).size === files.length) all.push(...files);
    return true;
  });
  return all;
}

/** What a parent changed in files of the types that git is looking for, unless it changed many. Others may be huge. */
function fewChangedBy({ table, parent, relevant }: Candidates): FileEntry[] {
  const nodes: PathNode[] = [];
  table.visit(ROOT, (row, shape) => {
    if (nodes.length > FEW_FILES || !shape.changedBy(parent)) return false;
    if (shape.hasFile) nodes.push(table.node(row));
    return true;
  });
  if (nodes.length > FEW_FILES) return [];
  const types = new Set([...relevant.keys()].map(({ name }) => extensionOf(name)));
  return nodes.filter(({ name }) => types.has(extensionOf(name))).flatMap((node) => filesAt(node, [parent]));
}

/** Lets a remote store get, with the first files that pairing compares, those that the merge and its audit read next. */
export async function announceFiles({ root, workspace }: TreeWalk, candidates: PerParent<Candidates>): Promise<void> {
  const movers = PARENTS.map((parent) => candidates[parent]).filter(({ relevant }) => relevant.size > 0);
  if (!workspace.repository.store.prefetch || movers.length === 0) return;
  const files = [...changedByBoth(root), ...movers.flatMap(fewChangedBy)];
  await workspace.blobs.prefetch(files.map(({ id }) => id));
}
