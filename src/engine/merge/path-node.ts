import { joinPath, type Path } from "../objects/path.js";
import { isDirectory, sameVersion, type TreeEntry, type Version } from "../objects/tree.js";
import { ANCESTOR, OURS, type Parent, THEIRS, type Versions } from "./sides.js";

/** One path, as the three trees have it. It may be a file in one and a directory in another. */
export class PathNode {
  readonly path: Path;
  readonly depth: number;
  /** Once the directory is read: the entries that differ somewhere, in the order in which git meets them. */
  children: PathNode[] | undefined;
  /** Once the directory is read: the entries that are equal in all three trees. */
  unchanged: TreeEntry[] | undefined;
  /** Whether a directory rename is needed for what lies inside. Inherited, and final once the directory is read. */
  needsDirectoryRename: boolean;
  /** The only parent that still has this directory, or the nearest one above it that just one parent removed. */
  readonly keeper: Parent | undefined;

  constructor(
    readonly parent: PathNode | undefined,
    readonly name: string,
    readonly versions: Versions,
  ) {
    this.path = parent ? joinPath(parent.path, name) : "";
    this.depth = parent ? parent.depth + 1 : 0;
    this.needsDirectoryRename = parent?.needsDirectoryRename ?? false;
    const ours = isDirectory(versions[OURS]);
    const removedByOne = isDirectory(versions[ANCESTOR]) && ours !== isDirectory(versions[THEIRS]);
    this.keeper = removedByOne ? (ours ? OURS : THEIRS) : parent?.keeper;
  }

  file(tree: 0 | Parent): Version | undefined {
    const version = this.versions[tree];
    return isDirectory(version) ? undefined : version;
  }

  directory(tree: 0 | Parent): Version | undefined {
    const version = this.versions[tree];
    return isDirectory(version) ? version : undefined;
  }

  get hasFile(): boolean {
    return (this.file(ANCESTOR) ?? this.file(OURS) ?? this.file(THEIRS)) !== undefined;
  }

  get hasDirectory(): boolean {
    return (
      isDirectory(this.versions[ANCESTOR]) || isDirectory(this.versions[OURS]) || isDirectory(this.versions[THEIRS])
    );
  }

  changedBy(parent: Parent): boolean {
    return !sameVersion(this.versions[ANCESTOR], this.versions[parent]);
  }

  /** The parent whose version stands if no rename interferes, because the other left the path alone. */
  get soleChanger(): Parent | undefined {
    return !this.changedBy(OURS) ? THEIRS : !this.changedBy(THEIRS) ? OURS : undefined;
  }
}

/** A file that one parent deleted or added. */
export interface FileEntry extends Version {
  readonly path: Path;
  readonly name: string;
  readonly node: PathNode;
}

export function fileEntry(node: PathNode, { mode, id }: Version): FileEntry {
  return { path: node.path, name: node.name, mode, id, node };
}
