import { groupBy } from "../collections.js";
import type { Path } from "../objects/path.js";
import type { ObjectId } from "../objects/store.js";
import type { Workspace } from "../objects/workspace.js";
import { type FileEntry, fileEntry, type PathNode } from "./path-node.js";
import { ANCESTOR, OURS, type Parent } from "./sides.js";
import { TreeWalk, visitNodes } from "./tree-walk.js";

/** Files, with indexes that are built on first use. */
export class FileSet {
  readonly all: FileEntry[] = [];
  #byPath: Map<Path, FileEntry> | undefined;
  #byId: Map<ObjectId, FileEntry[]> | undefined;
  #byName: Map<string, FileEntry[]> | undefined;

  at(path: Path): FileEntry | undefined {
    if (!this.#byPath) {
      this.#byPath = new Map();
      for (const file of this.all) this.#byPath.set(file.path, file);
    }
    return this.#byPath.get(path);
  }

  withId(id: ObjectId): readonly FileEntry[] {
    this.#byId ??= groupBy(this.all, (file) => file.id);
    return this.#byId.get(id) ?? [];
  }

  named(name: string): readonly FileEntry[] {
    this.#byName ??= groupBy(this.all, (file) => file.name);
    return this.#byName.get(name) ?? [];
  }
}

/** What one parent did to the ancestor's files. A modified file is in both `before` and `after`. */
export interface Changes {
  deleted: FileSet;
  added: FileSet;
  before: FileSet;
  after: FileSet;
}

/** The changes beneath a directory; by default, all of them. */
export async function readChanges(walk: TreeWalk, parent: Parent, directory: PathNode = walk.root): Promise<Changes> {
  const changes = { deleted: new FileSet(), added: new FileSet(), before: new FileSet(), after: new FileSet() };
  await walk.read([directory], (node) => node.changedBy(parent));
  visitNodes(directory, (node) => {
    if (!node.changedBy(parent)) return false;
    const old = node.file(ANCESTOR);
    const current = node.file(parent);
    if (old) changes[current ? "before" : "deleted"].all.push(fileEntry(node, old));
    if (current) changes[old ? "after" : "added"].all.push(fileEntry(node, current));
    return true;
  });
  return changes;
}

export function diffTrees(workspace: Workspace, before: ObjectId, after: ObjectId): Promise<Changes> {
  return readChanges(new TreeWalk(workspace, [before, after, before]), OURS);
}
