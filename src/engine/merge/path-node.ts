import type { Path } from "../objects/path.js";
import type { ObjectId } from "../objects/store.js";
import { MODE, sameVersion, type TreeEntry, type Version } from "../objects/tree.js";
import { ANCESTOR, OURS, type Parent, THEIRS } from "./sides.js";

type Tree = typeof ANCESTOR | Parent;

/** Up to this many children, a scan is quicker than an index. */
const SCANNED = 16;
const ALL_TREES = 0b111;
const FILE = 1;
const DIRECTORY = 1 << 3;
const CHANGED = 1 << 6;

const kindOf = (version: Version | undefined): number =>
  !version ? 0 : version.mode === MODE.directory ? DIRECTORY : FILE;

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
  /** Three bits each, one for each tree: which have a file, which a directory, and which differ from the ancestor. */
  readonly #bits: number;
  #path: Path | undefined;
  #index: Map<string, PathNode | TreeEntry> | undefined;
  #ancestor: Version | undefined;
  #ours: Version | undefined;
  #theirs: Version | undefined;

  constructor(
    readonly parent: PathNode | undefined,
    readonly name: string,
    ancestor: Version | undefined,
    ours: Version | undefined,
    theirs: Version | undefined,
  ) {
    this.#ancestor = ancestor;
    this.#ours = ours;
    this.#theirs = theirs;
    this.#bits =
      (kindOf(ancestor) << ANCESTOR) |
      ((kindOf(ours) | (sameVersion(ancestor, ours) ? 0 : CHANGED)) << OURS) |
      ((kindOf(theirs) | (sameVersion(ancestor, theirs) ? 0 : CHANGED)) << THEIRS);
    this.depth = parent ? parent.depth + 1 : 0;
    this.needsDirectoryRename = parent?.needsDirectoryRename ?? false;
    const without = (~this.#bits & (DIRECTORY * ALL_TREES)) / DIRECTORY;
    this.keeper = without === 1 << THEIRS ? OURS : without === 1 << OURS ? THEIRS : parent?.keeper;
  }

  get path(): Path {
    this.#path ??= this.parent?.parent ? `${this.parent.path}/${this.name}` : this.name;
    return this.#path;
  }

  get hasFile(): boolean {
    return (this.#bits & (FILE * ALL_TREES)) !== 0;
  }

  get hasDirectory(): boolean {
    return (this.#bits & (DIRECTORY * ALL_TREES)) !== 0;
  }

  /** The parent whose version stands if no rename interferes, because the other left the path alone. */
  get soleChanger(): Parent | undefined {
    return !this.changedBy(OURS) ? THEIRS : !this.changedBy(THEIRS) ? OURS : undefined;
  }

  changedBy(parent: Parent): boolean {
    return (this.#bits & (CHANGED << parent)) !== 0;
  }

  /** The file or directory in one tree. */
  version(tree: Tree): Version | undefined {
    return tree === ANCESTOR ? this.#ancestor : tree === OURS ? this.#ours : this.#theirs;
  }

  file(tree: Tree): FileEntry | undefined {
    if (!(this.#bits & (FILE << tree))) return undefined;
    const version = this.version(tree) as Version;
    if (version instanceof FileEntry) return version;
    const file = new FileEntry(this, version.mode, version.id);
    if (tree === ANCESTOR) this.#ancestor = file;
    else if (tree === OURS) this.#ours = file;
    else this.#theirs = file;
    return file;
  }

  directory(tree: Tree): Version | undefined {
    return this.#bits & (DIRECTORY << tree) ? this.version(tree) : undefined;
  }

  /** The node of a name in this directory, changed or not, if the directory has been read. */
  child(name: string): PathNode | undefined {
    const { children, unchanged } = this;
    if (!children) return undefined;
    if (children.length <= SCANNED) {
      for (let at = 0; at < children.length; at++) if (children[at].name === name) return children[at];
      if (!unchanged) return undefined;
    }
    if (!this.#index) {
      this.#index = new Map();
      for (const entry of children) this.#index.set(entry.name, entry);
      for (const entry of unchanged ?? []) this.#index.set(entry.name, entry);
    }
    const entry = this.#index.get(name);
    if (entry === undefined || entry instanceof PathNode) return entry;
    const node = new PathNode(this, name, entry, entry, entry);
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
