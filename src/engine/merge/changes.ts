import { Groups, isDefined } from "../collections.js";
import { isInside, type Path, reroot } from "../objects/path.js";
import type { ObjectId } from "../objects/store.js";
import type { Workspace } from "../objects/workspace.js";
import type { FileEntry, PathNode } from "./path-node.js";
import { ANCESTOR, OURS, type Parent } from "./sides.js";
import { TreeWalk, visitNodes } from "./tree-walk.js";

const NONE: readonly FileEntry[] = [];
const NARROW_ROUNDS = 16;

/** The paths beneath a directory at which a parent changed a file. One visit serves all four kinds of change. */
class ChangedFiles {
  #nodes: PathNode[] | undefined;

  constructor(
    readonly directory: PathNode,
    readonly parent: Parent,
  ) {}

  get nodes(): readonly PathNode[] {
    if (this.#nodes) return this.#nodes;
    const nodes: PathNode[] = [];
    visitNodes(this.directory, (node) => {
      if (!node.changedBy(this.parent)) return false;
      if (node.hasFile) nodes.push(node);
      return true;
    });
    this.#nodes = nodes;
    return nodes;
  }
}

/** The files beneath a directory that changed in one way. Lists and indexes are built on first use. */
export class FileSet {
  readonly #changed: ChangedFiles;
  #all: FileEntry[] | undefined;
  #byId: Groups<ObjectId, FileEntry> | undefined;
  #byName: Groups<string, FileEntry> | undefined;

  constructor(
    changed: ChangedFiles,
    /** The node's file, if it belongs to the set. */
    readonly of: (node: PathNode) => FileEntry | undefined,
  ) {
    this.#changed = changed;
  }

  get all(): readonly FileEntry[] {
    this.#all ??= this.#changed.nodes.map(this.of).filter(isDefined);
    return this.#all;
  }

  get isEmpty(): boolean {
    const { directory, parent } = this.#changed;
    let found = false;
    visitNodes(directory, (node) => {
      found ||= node.changedBy(parent) && this.of(node) !== undefined;
      return !found;
    });
    return !found;
  }

  at(path: Path): FileEntry | undefined {
    const { directory, parent } = this.#changed;
    const node = isInside(path, directory.path) ? directory.find(reroot(path, directory.path, "")) : undefined;
    return node?.changedBy(parent) ? this.of(node) : undefined;
  }

  withId(id: ObjectId): readonly FileEntry[] {
    this.#byId ??= new Groups(this.all, (file) => file.id);
    return this.#byId.get(id) ?? NONE;
  }

  named(name: string): readonly FileEntry[] {
    this.#byName ??= new Groups(this.all, (file) => file.name);
    return this.#byName.get(name) ?? NONE;
  }
}

/** What one parent did to the ancestor's files. A modified file is in both `before` and `after`. */
export interface Changes {
  deleted: FileSet;
  added: FileSet;
  before: FileSet;
  after: FileSet;
}

/** The changes beneath a directory, as far as its walk has read. */
function changesSoFar(directory: PathNode, parent: Parent): Changes {
  const changed = new ChangedFiles(directory, parent);
  return {
    deleted: new FileSet(changed, (node) => (node.file(parent) ? undefined : node.file(ANCESTOR))),
    added: new FileSet(changed, (node) => (node.file(ANCESTOR) ? undefined : node.file(parent))),
    before: new FileSet(changed, (node) => node.file(parent) && node.file(ANCESTOR)),
    after: new FileSet(changed, (node) => node.file(ANCESTOR) && node.file(parent)),
  };
}

/** The changes beneath a directory; by default, all of them. */
export async function readChanges(walk: TreeWalk, parent: Parent, directory: PathNode = walk.root): Promise<Changes> {
  await walk.readChangedBy(parent, [directory]);
  return changesSoFar(directory, parent);
}

/** One kind of change beneath a directory, read only until one turns up, and above the paths that will be asked for. */
export async function probeChanges(
  walk: TreeWalk,
  parent: Parent,
  directory: PathNode,
  kind: "added" | "deleted",
  paths: readonly Path[],
): Promise<Pick<FileSet, "isEmpty" | "at">> {
  const files = changesSoFar(directory, parent)[kind];
  await walk.open(paths);
  const holder = kind === "added" ? parent : ANCESTOR;
  // Depth first, since the first file that it comes to is usually one. Failing that, a level at a time.
  for (let waiting = [directory], round = 0; waiting.length > 0; round++) {
    const batch = waiting.splice(-(round < NARROW_ROUNDS ? 1 : waiting.length));
    await walk.read(batch, () => false);
    const changed = batch.flatMap(({ children }) => children ?? []).filter((node) => node.changedBy(parent));
    if (changed.some((node) => files.of(node))) break;
    for (const node of changed) if (node.directory(holder)) waiting.push(node);
  }
  return files;
}

export function diffTrees(workspace: Workspace, before: ObjectId, after: ObjectId): Promise<Changes> {
  return readChanges(new TreeWalk(workspace, [before, after, before]), OURS);
}
