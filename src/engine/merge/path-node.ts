import type { Path } from "../objects/path.js";
import type { ObjectId } from "../objects/store.js";
import { MODE, type TreeEntry, type Version } from "../objects/tree.js";
import { PathTable, type Row } from "./path-table.js";
import type { Shape } from "./shape.js";
import { ANCESTOR, OURS, type Parent, type Tree } from "./sides.js";

/** A file of one tree. A node has one entry for each tree, so entries can be compared by identity. */
export class FileEntry implements Version {
  #id: ObjectId | undefined;
  #mode = 0;

  constructor(
    readonly node: PathNode,
    readonly tree: Tree,
  ) {}

  get mode(): number {
    this.#mode ||= this.node.table.modeOf(this.node.row, this.tree);
    return this.#mode;
  }

  get id(): ObjectId {
    this.#id ??= this.node.table.idOf(this.node.row, this.tree);
    return this.#id;
  }

  get name(): string {
    return this.node.name;
  }

  get path(): Path {
    return this.node.path;
  }
}

/** One path, as the three trees have it. */
export class PathNode {
  readonly shape: Shape;
  #name: string | undefined;
  #path: Path | undefined;
  #children: PathNode[] | undefined;
  #unchanged: TreeEntry[] | undefined;
  #ancestor: Version | undefined;
  #ours: Version | undefined;
  #theirs: Version | undefined;

  constructor(
    readonly table: NodeTable,
    readonly row: Row,
  ) {
    this.shape = table.shapeOf(row);
  }

  get name(): string {
    this.#name ??= this.table.nameOf(this.row);
    return this.#name;
  }

  get parent(): PathNode | undefined {
    return this.depth > 0 ? this.table.node(this.table.parentOf(this.row)) : undefined;
  }

  get depth(): number {
    return this.table.depthOf(this.row);
  }

  get path(): Path {
    this.#path ??= this.depth > 1 ? `${this.parent?.path}/${this.name}` : this.name;
    return this.#path;
  }

  get isRead(): boolean {
    return this.table.isRead(this.row);
  }

  /** Once the directory is read: the entries that differ somewhere, in the order in which git meets them. */
  get children(): PathNode[] | undefined {
    if (this.isRead) this.#children ??= this.childrenWhere(() => true);
    return this.#children;
  }

  /** Once the directory is read: the entries that are equal in all three trees. */
  get unchanged(): TreeEntry[] | undefined {
    if (this.isRead) this.#unchanged ??= [...this.table.unchangedIn(this.row)];
    return this.#unchanged;
  }

  /** As `unchanged.every`, at no cost for the entries after the first that fails. */
  everyUnchanged(test: (entry: TreeEntry) => boolean): boolean {
    for (const entry of this.table.unchangedIn(this.row)) if (!test(entry)) return false;
    return true;
  }

  get hasFile(): boolean {
    return this.shape.hasFile;
  }

  get hasDirectory(): boolean {
    return this.shape.hasDirectory;
  }

  get soleChanger(): Parent | undefined {
    return this.shape.soleChanger;
  }

  changedBy(parent: Parent): boolean {
    return this.shape.changedBy(parent);
  }

  /** The file or directory in one tree. */
  version(tree: Tree): Version | undefined {
    const known = tree === ANCESTOR ? this.#ancestor : tree === OURS ? this.#ours : this.#theirs;
    if (known || !this.shape.isIn(tree)) return known;
    const version = this.shape.isFileIn(tree)
      ? new FileEntry(this, tree)
      : { mode: MODE.directory, id: this.table.idOf(this.row, tree) };
    if (tree === ANCESTOR) this.#ancestor = version;
    else if (tree === OURS) this.#ours = version;
    else this.#theirs = version;
    return version;
  }

  file(tree: Tree): FileEntry | undefined {
    return this.shape.isFileIn(tree) ? (this.version(tree) as FileEntry) : undefined;
  }

  directory(tree: Tree): Version | undefined {
    return this.shape.isDirectoryIn(tree) ? this.version(tree) : undefined;
  }

  /** Some of `children`, at no cost for the others. */
  childrenWhere(test: (shape: Shape) => boolean): PathNode[] {
    return this.table.rowsIn(this.row, test).map((row) => this.table.node(row));
  }

  childNames(test: (shape: Shape) => boolean): string[] {
    return this.table.rowsIn(this.row, test).map((row) => this.table.nameOf(row));
  }

  countChildren(test: (shape: Shape) => boolean): number {
    return this.table.rowsIn(this.row, test).length;
  }

  /** The node of a name in this directory, changed or not, if the directory has been read. */
  child(name: string): PathNode | undefined {
    const row = this.table.rowNamed(this.row, name);
    return row === undefined ? undefined : this.table.node(row);
  }

  /** The node of a path beneath this one, if the directories between have been read. */
  find(path: Path): PathNode | undefined {
    let node: PathNode | undefined = this;
    for (let start = 0; node && start < path.length; ) {
      const slash = path.indexOf("/", start);
      const end = slash < 0 ? path.length : slash;
      node = node.child(path.slice(start, end));
      start = end + 1;
    }
    return node;
  }
}

/** A table whose rows become nodes when somebody asks for them. A row has one node at most. */
export class NodeTable extends PathTable {
  #nodes: (PathNode | undefined)[] = [];

  node(row: Row): PathNode {
    // An array that is written far beyond its end turns into a slow dictionary.
    if (row >= this.#nodes.length) this.#nodes = this.#nodes.concat(new Array(this.size));
    this.#nodes[row] ??= new PathNode(this, row);
    return this.#nodes[row];
  }

  /** A node keeps its name, and the row that is compared is nearly always the one that is wanted. */
  protected override isNamed(row: Row, name: string): boolean {
    return this.node(row).name === name;
  }

  /** The tree must have a file there. */
  file(row: Row, tree: Tree): FileEntry {
    return this.node(row).version(tree) as FileEntry;
  }
}
