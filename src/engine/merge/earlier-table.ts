import { RecentCache } from "../objects/recent-cache.js";
import type { Repository } from "../objects/repository.js";
import type { ObjectId } from "../objects/store.js";
import { type PathTable, ROOT, type Row } from "./path-table.js";
import { OURS, PARENTS, type Parent, THEIRS, type Triple } from "./sides.js";

/** A smaller table is as quickly made again. */
const WORTH_KEEPING = 500;
/** A table of which this much was copied is no better a model than the one that it came from. */
const MOSTLY = 0.9;

const newCache = (): RecentCache<string, PathTable> => new RecentCache(250_000, ({ size }) => size);

/** Keeps a table that holds all that a parent changed, for the next merge with that same parent. */
export function keepTable(repository: Repository, table: PathTable, parent: Parent, tree: ObjectId): void {
  if (table.size >= WORTH_KEEPING && table.copied < MOSTLY * table.size)
    repository.cache(newCache).set(`${parent}${tree}`, table);
}

/**
 * The table of an earlier merge that had one of the same parents. Each of many branches meets the same large move, in
 * directories of which it touched only a few, so the rows of all the others are copied instead of being worked out.
 */
export class EarlierTable {
  /** For each directory that has been asked about, the earlier one at its path: negative if their versions differ. */
  #twins = new Int32Array(0);

  private constructor(
    readonly earlier: PathTable,
    readonly table: PathTable,
  ) {}

  static for(repository: Repository, table: PathTable, trees: Triple<ObjectId>): EarlierTable | undefined {
    const cache = repository.cache(newCache);
    const [earlier] = PARENTS.flatMap((parent) => cache.get(`${parent}${trees[parent]}`) ?? []);
    return earlier && new EarlierTable(earlier, table);
  }

  /** The earlier directory that has been read, and has the same path and versions as this one. */
  sameAs(directory: Row): Row | undefined {
    const twin = this.#twinOf(directory);
    if (twin === 0 || !this.earlier.isRead(Math.abs(twin))) return undefined;
    if (directory >= this.#twins.length) {
      const known = this.#twins;
      this.#twins = new Int32Array(2 * this.table.size);
      this.#twins.set(known);
    }
    this.#twins[directory] = twin;
    return twin > 0 ? twin : undefined;
  }

  /** 0 if there is none. */
  #twinOf(directory: Row): number {
    const { earlier, table } = this;
    const shape = table.shapeOf(directory);
    if (!shape.changedBy(OURS) && !shape.changedBy(THEIRS)) return 0;
    if (directory === ROOT) return this.#signed(ROOT, ROOT);
    const parent = table.parentOf(directory);
    const above = parent < this.#twins.length ? this.#twins[parent] : 0;
    if (above > 0) return earlier.firstIn(above) + directory - table.firstIn(parent);
    const row = above < 0 ? earlier.rowNamed(-above, table.nameOf(directory)) : undefined;
    return row === undefined ? 0 : this.#signed(directory, row);
  }

  #signed(directory: Row, twin: Row): number {
    const { earlier, table } = this;
    const shape = table.shapeOf(directory);
    const isSame =
      earlier.shapeOf(twin) === shape &&
      shape.listed.every((tree) => earlier.idOf(twin, tree) === table.idOf(directory, tree));
    return isSame ? twin : -twin;
  }
}
