import { PreviewError } from "../errors.js";
import type { Listing } from "../objects/listing.js";
import { type Path, parentOf } from "../objects/path.js";
import type { ObjectId } from "../objects/store.js";
import type { Workspace } from "../objects/workspace.js";
import { EarlierTable, keepTable } from "./earlier-table.js";
import { NodeTable, type PathNode } from "./path-node.js";
import { ROOT, type Row } from "./path-table.js";
import type { Shape } from "./shape.js";
import type { Parent, Triple } from "./sides.js";

const hasDirectory = (shape: Shape): boolean => shape.hasDirectory;
const isContested = (shape: Shape): boolean => !shape.soleChanger;

/** Three trees laid over each other, read only as far as someone asks. */
export class TreeWalk {
  readonly table: NodeTable;
  readonly root: PathNode;
  readonly #wholly = new Set<Parent>();
  readonly #earlier: EarlierTable | undefined;

  constructor(
    readonly workspace: Workspace,
    private readonly trees: Triple<ObjectId>,
  ) {
    this.table = new NodeTable(trees);
    this.root = this.table.node(ROOT);
    this.#earlier = EarlierTable.for(workspace.repository, this.table, trees);
  }

  /** How many tree entries it has read. */
  get entries(): number {
    return this.table.entries;
  }

  /** Reads these directories and, a level at a time, those beneath them that `descend` picks. */
  async read(directories: readonly PathNode[], descend?: (directory: Row) => boolean): Promise<void> {
    for (let level = directories.map(({ row }) => row); level.length > 0; ) {
      await this.#readLevel(level);
      level = descend ? this.#beneath(level).filter(descend) : [];
    }
  }

  /** Reads the directories above these paths, changed or not, so that `find` is sure about them. */
  async open(paths: Iterable<Path>): Promise<void> {
    let pending = [...paths]
      .filter((path) => !this.find(parentOf(path))?.isRead)
      .map((path) => ({ node: this.root, names: path.split("/") }));
    while (pending.length > 0) {
      await this.read([...new Set(pending.map(({ node }) => node))]);
      pending = pending.flatMap(({ node, names }) => {
        const child = node.depth + 1 < names.length ? node.child(names[node.depth]) : undefined;
        return child?.hasDirectory ? [{ node: child, names }] : [];
      });
    }
  }

  /** Reads all that a parent changed beneath these directories. */
  async readChangedBy(parent: Parent, directories: readonly PathNode[]): Promise<void> {
    if (this.#wholly.has(parent)) return;
    await this.read(directories, (row) => this.table.shapeOf(row).changedBy(parent));
    if (!directories.includes(this.root)) return;
    this.#wholly.add(parent);
    keepTable(this.workspace.repository, this.table, parent, this.trees[parent]);
  }

  /** The node of a path, if the directories above it have been read. */
  find(path: Path): PathNode | undefined {
    return this.root.find(path);
  }

  async #readLevel(level: readonly Row[]): Promise<void> {
    const unread = level.filter((row) => !this.table.isRead(row));
    const twins = this.#earlier ? unread.map((row) => this.#earlier?.sameAs(row)) : [];
    const unknown = twins.length > 0 ? unread.filter((_, at) => !twins[at]) : unread;
    this.#fill(unread, twins, await this.workspace.readListings(this.#idsOf(unknown)));
  }

  #idsOf(directories: readonly Row[]): ObjectId[] {
    const ids: ObjectId[] = [];
    for (let at = 0; at < directories.length; at++) {
      const { listed } = this.table.shapeOf(directories[at]);
      for (let index = 0; index < listed.length; index++) ids.push(this.table.idOf(directories[at], listed[index]));
    }
    return ids;
  }

  #fill(directories: readonly Row[], twins: readonly (Row | undefined)[], listings: readonly Listing[]): void {
    const { table } = this;
    const { treeEntries, depth } = this.workspace.limits;
    for (let at = 0, next = 0; at < directories.length; at++) {
      const row = directories[at];
      const twin = twins[at];
      // Another read may have come first.
      if (!table.isRead(row)) {
        if (twin && this.#earlier) table.fillLike(row, this.#earlier.earlier, twin);
        else table.fill(row, listings, next);
      }
      if (!twin) next += table.shapeOf(row).listed.length;
      if (table.entries > treeEntries)
        throw new PreviewError("limit", `the changed directories hold more than ${treeEntries} entries`);
      if (table.depthOf(row) > depth) throw new PreviewError("limit", `directories are nested more than ${depth} deep`);
    }
  }

  #beneath(level: readonly Row[]): Row[] {
    const rows: Row[] = [];
    for (let at = 0; at < level.length; at++) this.table.rowsIn(level[at], hasDirectory, rows);
    return rows;
  }
}

/** Visits the nodes beneath a directory that have been read, depth first. `visit` says whether to go inside. */
export function visitNodes({ table, row }: PathNode, visit: (node: PathNode) => boolean): void {
  table.visit(row, (inner) => visit(table.node(inner)));
}

/** As `visitNodes`, but only those that both parents changed, at no cost for the others. */
export function visitContested(directory: PathNode, visit: (node: PathNode) => boolean): void {
  for (const node of directory.childrenWhere(isContested)) if (visit(node) && node.isRead) visitContested(node, visit);
}
