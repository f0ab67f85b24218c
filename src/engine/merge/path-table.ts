import { ensure } from "../collections.js";
import {
  compareNames,
  isDirectoryAt,
  Listing,
  modeAt,
  nameEnd,
  nameStart,
  type Offset,
  sameBytes,
} from "../objects/listing.js";
import { byteString } from "../objects/path.js";
import type { ObjectId } from "../objects/store.js";
import { MODE, type TreeEntry } from "../objects/tree.js";
import { EMPTY_HASH, hashByte } from "./hash-order.js";
import { ABSENT, interleave } from "./interleave.js";
import { KeyIndex, NO_PLACE } from "./key-index.js";
import { CHANGED, DIRECTORY, FILE, SHAPES, type Shape } from "./shape.js";
import { ANCESTOR, OURS, type Parent, THEIRS, TREES, type Tree, type Triple } from "./sides.js";

/** One path of a `PathTable`. */
export type Row = number;

/** A made-up directory that holds the root, so that the root is an entry like any other. */
const ABOVE_ROOT: Row = 0;
export const ROOT: Row = 1;

// The cells of a row. The first three are its entry's offset in each tree's listing of its directory.
/** Three cells, one for each tree. */
export const ID_KEY = 3;
export const NAME_KEY = 6;
/** Git's hash of the whole path. */
export const PATH_KEY = 7;
const PARENT = 8;
const FLAGS = 9;
/** For a directory that has been read: where its three listings are, and the span of its rows. */
const LISTINGS = 10;
const FIRST = 11;
const END = 12;
const WIDTH = 13;

// The flags, above the shape's bits. A row inherits them.
const NEEDS_RENAME = 1 << 8;
/** Two bits: the `keeper` of this directory, or of the nearest one above it that has one. */
const KEEPER_SHIFT = 9;
const DEPTH_SHIFT = 11;

const SLASH = 0x2f;
/** Up to this many rows, a scan is quicker than an index. */
const SCANNED = 16;

/** A number that equal ids share, and that others nearly never do. */
export const idKey = (id: ObjectId): number => Number.parseInt(id.slice(0, 8), 16) | 0;

const keyAt = (data: Buffer, id: number): number =>
  (data[id] << 24) | (data[id + 1] << 16) | (data[id + 2] << 8) | data[id + 3];

/** The same for names. */
export function nameKey(name: string): number {
  const bytes = byteString(name);
  let key = EMPTY_HASH;
  for (let at = 0; at < bytes.length; at++) key = hashByte(key, bytes.charCodeAt(at));
  return key;
}

/**
 * The paths at which three trees differ, as rows of numbers that point into the trees' own bytes.
 * A large move has hundreds of thousands, and looks at few of them.
 */
export class PathTable {
  /** How many tree entries have been read, the equal ones included. */
  entries = 0;
  size = ROOT;
  /** How many of the rows came from another table. */
  copied = 0;
  #cells = new Int32Array(16 * WIDTH);
  readonly #listings: Listing[];
  /** Of `entries`, how many each directory that has been read had. It has one place for three `#listings`. */
  readonly #entriesIn: number[] = [0];
  readonly #byName = new Map<Row, KeyIndex>();
  /** An entry that is equal in all three trees gets a row only when it is asked for by name. */
  readonly #unchanged = new Map<Row, Map<string, Row | undefined>>();

  constructor(trees: Triple<ObjectId>) {
    this.#listings = trees.map((id) => Listing.EMPTY.edited([], [{ name: "", mode: MODE.directory, id }]));
    this.#cells[FLAGS] = -1 << DEPTH_SHIFT;
    this.#append(ABOVE_ROOT, [0, 0, 0], 0);
  }

  parentOf(row: Row): Row {
    return this.#cells[row * WIDTH + PARENT];
  }

  shapeOf(row: Row): Shape {
    return SHAPES[this.#cells[row * WIDTH + FLAGS] & 0xff];
  }

  depthOf(row: Row): number {
    return this.#cells[row * WIDTH + FLAGS] >> DEPTH_SHIFT;
  }

  /** Whether a directory rename is needed for what lies inside. It is final once the directory is read. */
  needsDirectoryRename(directory: Row): boolean {
    return (this.#cells[directory * WIDTH + FLAGS] & NEEDS_RENAME) !== 0;
  }

  isRead(directory: Row): boolean {
    return this.#cells[directory * WIDTH + FIRST] !== 0;
  }

  /** The first row of a directory that has been read. The others follow it. */
  firstIn(directory: Row): Row {
    return this.#cells[directory * WIDTH + FIRST];
  }

  /** It is empty if the tree has no directory there, or if that has not been read. */
  listingOf(directory: Row, tree: Tree): Listing {
    return this.isRead(directory) ? this.#listings[this.#cells[directory * WIDTH + LISTINGS] + tree] : Listing.EMPTY;
  }

  offsetOf(row: Row, tree: Tree): Offset {
    return this.#cells[row * WIDTH + tree];
  }

  keyOf(row: Row, cell: number): number {
    return this.#cells[row * WIDTH + cell];
  }

  keysOf(rows: readonly Row[], cell: number): Int32Array {
    const keys = new Int32Array(rows.length);
    for (let at = 0; at < rows.length; at++) keys[at] = this.#cells[rows[at] * WIDTH + cell];
    return keys;
  }

  modeOf(row: Row, tree: Tree): number {
    return modeAt(this.#holder(row, tree).data, this.offsetOf(row, tree));
  }

  idOf(row: Row, tree: Tree): ObjectId {
    return this.#holder(row, tree).idAt(this.offsetOf(row, tree));
  }

  nameOf(row: Row): string {
    const { holder } = this.shapeOf(row);
    return this.#holder(row, holder).nameAt(this.offsetOf(row, holder));
  }

  haveSameId(row: Row, tree: Tree, other: Row, otherTree: Tree): boolean {
    const { data, idBytes } = this.#holder(row, tree);
    const others = this.#holder(other, otherTree).data;
    const start = nameEnd(data, this.offsetOf(row, tree)) + 1;
    return sameBytes(data, start, others, nameEnd(others, this.offsetOf(other, otherTree)) + 1, idBytes);
  }

  haveSameName(row: Row, tree: Tree, other: Row, otherTree: Tree): boolean {
    if (this.keyOf(row, NAME_KEY) !== this.keyOf(other, NAME_KEY)) return false;
    const { data } = this.#holder(row, tree);
    return (
      compareNames(
        data,
        this.offsetOf(row, tree),
        this.#holder(other, otherTree).data,
        this.offsetOf(other, otherTree),
        0,
      ) === 0
    );
  }

  /** Visits the rows beneath a directory, depth first and in git's order. `visit` says whether to go inside. */
  visit(directory: Row, visit: (row: Row, shape: Shape) => boolean): void {
    const end = this.#cells[directory * WIDTH + END];
    for (let row = this.#cells[directory * WIDTH + FIRST]; row < end; row++)
      if (visit(row, this.shapeOf(row)) && this.isRead(row)) this.visit(row, visit);
  }

  /** The rows that `visit` would meet and that are `wanted`, at a small part of its cost. Both go by a shape's bits. */
  rowsBeneath(directory: Row, wanted: readonly boolean[], entered: readonly boolean[], rows: Row[] = []): Row[] {
    const cells = this.#cells;
    const end = cells[directory * WIDTH + END];
    for (let row = cells[directory * WIDTH + FIRST]; row < end; row++) {
      const bits = cells[row * WIDTH + FLAGS] & 0xff;
      if (wanted[bits]) rows.push(row);
      if (cells[row * WIDTH + FIRST] !== 0 && entered[bits]) this.rowsBeneath(row, wanted, entered, rows);
    }
    return rows;
  }

  rowsIn(directory: Row, test: (shape: Shape) => boolean = () => true, rows: Row[] = []): Row[] {
    const end = this.#cells[directory * WIDTH + END];
    let last: Shape | undefined;
    let passes = false;
    for (let row = this.#cells[directory * WIDTH + FIRST]; row < end; row++) {
      const shape = this.shapeOf(row);
      if (shape !== last) passes = test(shape);
      if (passes) rows.push(row);
      last = shape;
    }
    return rows;
  }

  /** Each is decoded only when it is reached. */
  *unchangedIn(directory: Row): Generator<TreeEntry> {
    const listing = this.listingOf(directory, ANCESTOR);
    const rows = this.rowsIn(directory, (shape) => shape.isIn(ANCESTOR));
    if (rows.length === listing.size) return;
    const changed = new Set(this.keysOf(rows, ANCESTOR));
    for (let at = 0; at < listing.data.length; at = listing.endOf(at)) if (!changed.has(at)) yield listing.entryAt(at);
  }

  /** The row of a name in a directory that has been read, changed or not. */
  rowNamed(directory: Row, name: string): Row | undefined {
    const key = nameKey(name);
    const first = this.#cells[directory * WIDTH + FIRST];
    const end = this.#cells[directory * WIDTH + END];
    if (end - first > SCANNED) {
      const index = ensure(this.#byName, directory, () => new KeyIndex(this.keysOf(this.rowsIn(directory), NAME_KEY)));
      for (let place = index.find(key); place !== NO_PLACE; place = index.find(key, place))
        if (this.isNamed(first + place, name)) return first + place;
    } else {
      for (let row = first; row < end; row++)
        if (this.keyOf(row, NAME_KEY) === key && this.isNamed(row, name)) return row;
    }
    if (first === 0 || !this.shapeOf(directory).isDirectoryInAll) return undefined;
    return ensure(
      ensure(this.#unchanged, directory, () => new Map()),
      name,
      () => {
        const offsets = TREES.map((tree) => this.listingOf(directory, tree).find(name) ?? ABSENT);
        return offsets.includes(ABSENT) ? undefined : this.#append(directory, offsets, 0);
      },
    );
  }

  protected isNamed(row: Row, name: string): boolean {
    return this.nameOf(row) === name;
  }

  /** Gives a directory its rows, from one listing for each tree that its shape has `listed`, starting at `next`. */
  fill(directory: Row, listings: readonly Listing[], next: number): void {
    const shape = this.shapeOf(directory);
    const own = this.#listings.length;
    for (let tree = ANCESTOR; tree <= THEIRS; tree++) {
      const isAncestors = tree !== ANCESTOR && !shape.changedBy(tree as Parent);
      this.#listings.push(
        isAncestors ? this.#listings[own] : shape.isDirectoryIn(tree as Tree) ? listings[next++] : Listing.EMPTY,
      );
    }
    const { entries } = this;
    this.#begin(directory, own);
    if (shape.listed.length === 1 && !shape.isDirectoryInAll) this.#fillFromOne(directory, shape);
    else this.#fillFromSeveral(directory);
    this.#finish(directory, entries);
  }

  /** Gives the same rows as `fill`, by copying those of another table's directory with the same path and versions. */
  fillLike(directory: Row, other: PathTable, twin: Row): void {
    const { entries } = this;
    const theirs = other.#cells[twin * WIDTH + LISTINGS];
    this.#begin(directory, this.#listings.length);
    for (let tree = ANCESTOR; tree <= THEIRS; tree++) this.#listings.push(other.#listings[theirs + tree]);
    const [first, end] = [other.firstIn(twin), other.#cells[twin * WIDTH + END]];
    // It will come to about the other's size, which spares the steps on the way.
    const needed = (this.size + end - first) * WIDTH;
    while (needed > this.#cells.length) this.#grow(this.copied > other.size / 16 ? other.#cells.length : 0);
    const [cells, source] = [this.#cells, other.#cells];
    for (let from = first * WIDTH; from < end * WIDTH; from += WIDTH) {
      const row = this.size++ * WIDTH;
      for (let cell = 0; cell < PARENT; cell++) cells[row + cell] = source[from + cell];
      cells[row + PARENT] = directory;
      cells[row + FLAGS] = this.#flagsIn(directory, source[from + FLAGS] & 0xff);
    }
    this.copied += end - first;
    this.entries += other.#entriesIn[theirs / 3];
    this.#finish(directory, entries);
  }

  #begin(directory: Row, listings: number): void {
    this.#cells[directory * WIDTH + LISTINGS] = listings;
    this.#cells[directory * WIDTH + FIRST] = this.size;
  }

  #finish(directory: Row, entriesBefore: number): void {
    this.#entriesIn.push(this.entries - entriesBefore);
    this.#cells[directory * WIDTH + END] = this.size;
    const keeper = ((this.#cells[directory * WIDTH + FLAGS] >> KEEPER_SHIFT) & 0b11) as Parent | 0;
    if (keeper !== 0 && this.shapeOf(directory).changedBy(keeper)) this.#markNeed(directory, keeper);
  }

  #fillFromSeveral(directory: Row): void {
    const [ancestor, ours, theirs] = TREES.map((tree) => this.listingOf(directory, tree));
    const met: Offset[] = [];
    this.entries += interleave(ancestor, ours, theirs, met) + met.length / 3;
    for (let at = 0; at < met.length; at += 3) {
      const child = this.shapeOf(this.#append(directory, met, at));
      // A directory that was taken ahead of its place may be equal after all.
      if (!child.changedBy(OURS) && !child.changedBy(THEIRS)) this.size--;
    }
  }

  /** A directory that was added or removed whole, as nearly all in a large move are, has nothing to compare. */
  #fillFromOne(directory: Row, shape: Shape): void {
    const { data, idBytes, size } = this.listingOf(directory, shape.listed[0]);
    while ((this.size + size) * WIDTH > this.#cells.length) this.#grow();
    const cells = this.#cells;
    const holders = (shape.bits / DIRECTORY) & 0b111;
    const changers = ((holders & 1 ? ~holders : holders) & 0b110) * CHANGED;
    const fileFlags = this.#flagsIn(directory, (holders * FILE) | changers);
    const directoryFlags = this.#flagsIn(directory, (holders * DIRECTORY) | changers);
    for (let at = 0, row = this.size * WIDTH; at < data.length; row += WIDTH) {
      const id = this.#setNameKeys(row, directory, data, nameStart(data, at)) + 1;
      const key = keyAt(data, id);
      for (let tree = ANCESTOR; tree <= THEIRS; tree++) {
        cells[row + tree] = holders & (1 << tree) ? at : ABSENT;
        cells[row + ID_KEY + tree] = key;
      }
      cells[row + PARENT] = directory;
      cells[row + FLAGS] = isDirectoryAt(data, at) ? directoryFlags : fileFlags;
      at = id + idBytes;
    }
    this.size += size;
    this.entries += size;
  }

  /** A directory rename is needed if the keeper adds a file here. */
  #markNeed(directory: Row, keeper: Parent): void {
    if (this.rowsIn(directory, (shape) => shape.isFileOnlyIn(keeper)).length === 0) return;
    for (const row of [directory, ...this.rowsIn(directory)]) this.#cells[row * WIDTH + FLAGS] |= NEEDS_RENAME;
  }

  /** Adds the row of the entries whose three offsets start at `first`. */
  #append(directory: Row, offsets: readonly Offset[], first: number): Row {
    const row = this.size * WIDTH;
    if (row === this.#cells.length) this.#grow();
    const cells = this.#cells;
    const above = directory * WIDTH;
    const old = this.#listings[cells[above + LISTINGS]];
    const oldAt = offsets[first];
    let bits = 0;
    let length = -1;
    for (let tree = ANCESTOR; tree <= THEIRS; tree++) {
      const at = offsets[first + tree];
      cells[row + tree] = at;
      if (at === ABSENT) {
        if (oldAt !== ABSENT) bits |= CHANGED << tree;
        continue;
      }
      const { data, idBytes } = this.#listings[cells[above + LISTINGS] + tree];
      const start = nameStart(data, at);
      if (length < 0) length = this.#setNameKeys(row, directory, data, start) - start;
      const id = start + length + 1;
      cells[row + ID_KEY + tree] = keyAt(data, id);
      const isSame = oldAt !== ABSENT && (data === old.data || sameBytes(data, at, old.data, oldAt, id + idBytes - at));
      bits |= ((isDirectoryAt(data, at) ? DIRECTORY : FILE) | (isSame ? 0 : CHANGED)) << tree;
    }
    cells[row + PARENT] = directory;
    cells[row + FLAGS] = this.#flagsIn(directory, bits);
    return this.size++;
  }

  /** For the row whose cells start at `first`. Returns where the name ends. */
  #setNameKeys(first: number, directory: Row, data: Buffer, start: number): number {
    const cells = this.#cells;
    let name = EMPTY_HASH;
    let path = directory > ROOT ? hashByte(cells[directory * WIDTH + PATH_KEY], SLASH) : EMPTY_HASH;
    let end = start;
    for (; data[end] !== 0; end++) {
      name = hashByte(name, data[end]);
      path = hashByte(path, data[end]);
    }
    cells[first + NAME_KEY] = name;
    cells[first + PATH_KEY] = path;
    return end;
  }

  /** Of an entry of this directory that has a shape's bits. */
  #flagsIn(directory: Row, bits: number): number {
    const { keeper } = SHAPES[bits];
    const inherited = (this.#cells[directory * WIDTH + FLAGS] & ~0xff) + (1 << DEPTH_SHIFT);
    return bits | (keeper ? (inherited & ~(0b11 << KEEPER_SHIFT)) | (keeper << KEEPER_SHIFT) : inherited);
  }

  #grow(least = 0): void {
    const grown = new Int32Array(Math.max(least, 2 * this.#cells.length));
    grown.set(this.#cells);
    this.#cells = grown;
  }

  /** The listing that has a row's entry. */
  #holder(row: Row, tree: Tree): Listing {
    return this.#listings[this.#cells[this.parentOf(row) * WIDTH + LISTINGS] + tree];
  }
}
