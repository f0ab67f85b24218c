import type { Path } from "../objects/path.js";
import type { ObjectId } from "../objects/store.js";
import { MODE, sameVersion, type TreeEntry, type Version } from "../objects/tree.js";
import { ANCESTOR, OURS, type Parent, THEIRS, type Versions } from "./sides.js";

type Tree = typeof ANCESTOR | Parent;

/** Up to this many children, a scan is quicker than an index. */
const SCANNED = 16;
const ALL_TREES = 0b111;

/** A file of one tree. A node has one entry for each tree, so entries can be compared by identity. */
export class FileEntry implements Version {
  readonly name: string;

  constructor(
    readonly node: PathNode,
    readonly mode: number,
    readonly id: ObjectId,
  ) {
    this.name = node.name;
  }

  get path(): Path {
    return this.node.path;
  }
}

/**
 * One path, as the three trees have it. It may be a file in one and a directory in another.
 * A large move makes hundreds of thousands of these, so most of what they know is worked out on demand.
 */
export class PathNode {
  readonly depth: number;
  /** Once the directory is read: the entries that differ somewhere, in the order in which git meets them. */
  children: PathNode[] | undefined;
  /** Once the directory is read: the entries that are equal in all three trees. */
  unchanged: TreeEntry[] | undefined;
  /** Whether a directory rename is needed for what lies inside. Inherited, and final once the directory is read. */
  needsDirectoryRename: boolean;
  /** The only parent that still has this directory, or the nearest one above it that just one parent removed. */
  readonly keeper: Parent | undefined;
  /** One bit for each tree. */
  readonly #files: number;
  readonly #directories: number;
  readonly #changes: number;
  #path: Path | undefined;
  #index: Map<string, PathNode | TreeEntry> | undefined;
  #entries: (FileEntry | undefined)[] | undefined;

  constructor(
    readonly parent: PathNode | undefined,
    readonly name: string,
    readonly versions: Versions,
  ) {
    let files = 0;
    let directories = 0;
    for (let tree = 0; tree < versions.length; tree++) {
      const version = versions[tree];
      if (version?.mode === MODE.directory) directories |= 1 << tree;
      else if (version) files |= 1 << tree;
    }
    this.#files = files;
    this.#directories = directories;
    this.#changes =
      (sameVersion(versions[ANCESTOR], versions[OURS]) ? 0 : 1 << OURS) |
      (sameVersion(versions[ANCESTOR], versions[THEIRS]) ? 0 : 1 << THEIRS);
    this.depth = parent ? parent.depth + 1 : 0;
    this.needsDirectoryRename = parent?.needsDirectoryRename ?? false;
    const without = ALL_TREES & ~directories;
    this.keeper = without === 1 << THEIRS ? OURS : without === 1 << OURS ? THEIRS : parent?.keeper;
  }

  get path(): Path {
    this.#path ??= this.parent?.parent ? `${this.parent.path}/${this.name}` : this.name;
    return this.#path;
  }

  get hasFile(): boolean {
    return this.#files !== 0;
  }

  get hasDirectory(): boolean {
    return this.#directories !== 0;
  }

  /** The parent whose version stands if no rename interferes, because the other left the path alone. */
  get soleChanger(): Parent | undefined {
    return !this.changedBy(OURS) ? THEIRS : !this.changedBy(THEIRS) ? OURS : undefined;
  }

  changedBy(parent: Parent): boolean {
    return (this.#changes & (1 << parent)) !== 0;
  }

  file(tree: Tree): FileEntry | undefined {
    if (!(this.#files & (1 << tree))) return undefined;
    const { mode, id } = this.versions[tree] as Version;
    this.#entries ??= [undefined, undefined, undefined];
    this.#entries[tree] ??= new FileEntry(this, mode, id);
    return this.#entries[tree];
  }

  directory(tree: Tree): Version | undefined {
    return this.#directories & (1 << tree) ? this.versions[tree] : undefined;
  }

  /** The node of a name in this directory, changed or not, if the directory has been read. */
  child(name: string): PathNode | undefined {
    const { children, unchanged } = this;
    if (!children) return undefined;
    if (children.length <= SCANNED) {
      for (const child of children) if (child.name === name) return child;
      if (!unchanged) return undefined;
    }
    if (!this.#index) {
      this.#index = new Map();
      for (const entry of children) this.#index.set(entry.name, entry);
      for (const entry of unchanged ?? []) this.#index.set(entry.name, entry);
    }
    const entry = this.#index.get(name);
    if (entry === undefined || entry instanceof PathNode) return entry;
    const node = new PathNode(this, name, [entry, entry, entry]);
    this.#index.set(name, node);
    return node;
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
