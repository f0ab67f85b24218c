import { isInside, type Path, reroot } from "../objects/path.js";
import type { ObjectId } from "../objects/store.js";
import type { Workspace } from "../objects/workspace.js";
import { KeyIndex, NO_PLACE } from "./key-index.js";
import type { FileEntry, PathNode } from "./path-node.js";
import { ID_KEY, idKey, NAME_KEY, nameKey, type Row } from "./path-table.js";
import { SHAPES, type Shape } from "./shape.js";
import { ANCESTOR, OURS, type Parent, perParent, type Tree } from "./sides.js";
import { TreeWalk } from "./tree-walk.js";

const NARROW_ROUNDS = 16;
const CHANGED_BY = perParent((parent) => SHAPES.map((shape) => shape.changedBy(parent)));

/** Finds a set's files by id or by name. The rows are indexed by a number, so only those that are found get a node. */
class FileIndex {
  readonly #index: KeyIndex;
  readonly #found = new Map<string, FileEntry[]>();

  constructor(
    readonly files: FileSet,
    readonly field: "id" | "name",
  ) {
    this.#index = new KeyIndex(
      files.directory.table.keysOf(files.rows, field === "id" ? ID_KEY + files.tree : NAME_KEY),
    );
  }

  get(value: string): readonly FileEntry[] {
    return this.#found.get(value) ?? this.#search(value);
  }

  #search(value: string): FileEntry[] {
    const { directory, rows, tree } = this.files;
    const key = this.field === "id" ? idKey(value) : nameKey(value);
    const { table } = directory;
    const found: FileEntry[] = [];
    for (let place = this.#index.find(key); place !== NO_PLACE; place = this.#index.find(key, place)) {
      const file = table.file(rows[place], tree);
      // Once one is found, the others are compared with it as bytes.
      const isMatch =
        found.length === 0
          ? file[this.field] === value
          : this.field === "id"
            ? table.haveSameId(rows[place], tree, found[0].node.row, tree)
            : table.haveSameName(rows[place], tree, found[0].node.row, tree);
      if (isMatch) found.push(file);
    }
    this.#found.set(value, found);
    return found;
  }
}

/** The files beneath a directory that a parent changed in one way. Lists and indexes are built on first use. */
export class FileSet {
  #rows: Row[] | undefined;
  #all: FileEntry[] | undefined;
  #byId: FileIndex | undefined;
  #byName: FileIndex | undefined;

  constructor(
    readonly directory: PathNode,
    readonly parent: Parent,
    /** The tree that has these files. */
    readonly tree: Tree,
    /** Whether the ancestor and the parent both have a file at their paths. */
    readonly isModified: boolean,
  ) {}

  /** One for each file, at a small part of the cost of `all`. */
  get rows(): readonly Row[] {
    this.#rows ??= this.directory.table.rowsBeneath(
      this.directory.row,
      SHAPES.map((shape) => this.holds(shape)),
      CHANGED_BY[this.parent],
    );
    return this.#rows;
  }

  get all(): readonly FileEntry[] {
    this.#all ??= this.rows.map((row) => this.directory.table.file(row, this.tree));
    return this.#all;
  }

  /** The first files that pass a test, at no cost for those that come after. */
  first(count: number, test: (file: FileEntry) => boolean): FileEntry[] {
    const files: FileEntry[] = [];
    for (let at = 0; at < this.rows.length && files.length < count; at++) {
      const file = this.directory.table.file(this.rows[at], this.tree);
      if (test(file)) files.push(file);
    }
    return files;
  }

  get isEmpty(): boolean {
    let found = false;
    this.directory.table.visit(this.directory.row, (_, shape) => {
      found ||= this.holds(shape);
      return !found && shape.changedBy(this.parent);
    });
    return !found;
  }

  holds(shape: Shape): boolean {
    const isModified = shape.isFileIn(ANCESTOR) && shape.isFileIn(this.parent);
    return shape.isFileIn(this.tree) && isModified === this.isModified && shape.changedBy(this.parent);
  }

  /** The node's file, if it belongs to the set. */
  readonly of = (node: PathNode): FileEntry | undefined => (this.holds(node.shape) ? node.file(this.tree) : undefined);

  at(path: Path): FileEntry | undefined {
    const { directory } = this;
    const node = isInside(path, directory.path) ? directory.find(reroot(path, directory.path, "")) : undefined;
    return node && this.of(node);
  }

  withId(id: ObjectId): readonly FileEntry[] {
    this.#byId ??= new FileIndex(this, "id");
    return this.#byId.get(id);
  }

  named(name: string): readonly FileEntry[] {
    this.#byName ??= new FileIndex(this, "name");
    return this.#byName.get(name);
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
  return {
    deleted: new FileSet(directory, parent, ANCESTOR, false),
    added: new FileSet(directory, parent, parent, false),
    before: new FileSet(directory, parent, ANCESTOR, true),
    after: new FileSet(directory, parent, parent, true),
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
  // Depth first, since the first file that it comes to is usually one. Failing that, a level at a time.
  const { table } = walk;
  for (let waiting = [directory.row], round = 0; waiting.length > 0; round++) {
    const batch = waiting.splice(-(round < NARROW_ROUNDS ? 1 : waiting.length)).map((row) => table.node(row));
    await walk.read(batch);
    if (batch.some((node) => node.countChildren((shape) => files.holds(shape)) > 0)) break;
    for (const { row } of batch)
      table.rowsIn(row, (shape) => shape.changedBy(parent) && shape.isDirectoryIn(files.tree), waiting);
  }
  return files;
}

export function diffTrees(workspace: Workspace, before: ObjectId, after: ObjectId): Promise<Changes> {
  return readChanges(new TreeWalk(workspace, [before, after, before]), OURS);
}
