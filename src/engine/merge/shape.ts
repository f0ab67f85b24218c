import { ANCESTOR, OURS, opposite, type Parent, THEIRS, TREES, type Tree } from "./sides.js";

/** Shifted by a tree's position, these say that it has a file, has a directory, or differs from the ancestor. */
export const FILE = 1;
export const DIRECTORY = 1 << 3;
export const CHANGED = 1 << 5;

/** What kind of thing each tree has at a path, and who changed it. It may be a file in one and a directory in another. */
export class Shape {
  readonly hasFile: boolean;
  readonly hasDirectory: boolean;
  readonly isDirectoryInAll: boolean;
  /** The parent whose version stands if no rename interferes, because the other left the path alone. */
  readonly soleChanger: Parent | undefined;
  /** The only parent that still has this directory of the ancestor's. */
  readonly keeper: Parent | undefined;
  /** The first tree that has anything here. */
  readonly holder: Tree;
  /** The trees whose directory has to be read. A parent that left it alone has the ancestor's. */
  readonly listed: readonly Tree[];

  constructor(readonly bits: number) {
    const holders = TREES.filter((tree) => this.isDirectoryIn(tree));
    this.hasFile = (bits & (FILE * 0b111)) !== 0;
    this.hasDirectory = holders.length > 0;
    this.isDirectoryInAll = holders.length === TREES.length;
    this.soleChanger = !this.changedBy(OURS) ? THEIRS : !this.changedBy(THEIRS) ? OURS : undefined;
    this.keeper = holders.length === 2 && holders[0] === ANCESTOR ? (holders[1] as Parent) : undefined;
    this.holder = this.isIn(ANCESTOR) ? ANCESTOR : this.isIn(OURS) ? OURS : THEIRS;
    this.listed = holders.filter((tree) => tree === ANCESTOR || this.changedBy(tree));
  }

  isIn(tree: Tree): boolean {
    return (this.bits & ((FILE | DIRECTORY) << tree)) !== 0;
  }

  isFileIn(tree: Tree): boolean {
    return (this.bits & (FILE << tree)) !== 0;
  }

  isDirectoryIn(tree: Tree): boolean {
    return (this.bits & (DIRECTORY << tree)) !== 0;
  }

  changedBy(parent: Parent): boolean {
    return (this.bits & (CHANGED << parent)) !== 0;
  }

  /** Whether this parent has a file here, and no other tree does. */
  isFileOnlyIn(parent: Parent): boolean {
    return this.isFileIn(parent) && !this.isFileIn(ANCESTOR) && !this.isFileIn(opposite(parent));
  }
}

/** Every shape, by its bits. */
export const SHAPES: readonly Shape[] = Array.from({ length: 256 }, (_, bits) => new Shape(bits));
