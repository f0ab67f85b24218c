import { RecentCache } from "../objects/recent-cache.js";
import type { Repository } from "../objects/repository.js";
import type { ObjectId } from "../objects/store.js";
import { type PathTable, ROOT, type Row } from "./path-table.js";
import { PARENTS, type Parent, type Triple } from "./sides.js";

/** A smaller table is as quickly made again. */
const WORTH_KEEPING = 500;

const newCache = (): RecentCache<string, PathTable> => new RecentCache(250_000, ({ size }) => size);

/** Keeps a table that holds all that a parent changed, for the next merge with that same parent. */
export function keepTable(repository: Repository, table: PathTable, parent: Parent, tree: ObjectId): void {
  if (table.size >= WORTH_KEEPING) repository.cache(newCache).set(`${parent}${tree}`, table);
}

/**
 * The table of an earlier merge that had one of the same parents. Each of many branches meets the same large move, in
 * directories of which it touched only a few, so the rows of all the others are copied instead of being worked out.
 */
export class EarlierTable {
  /** For each directory that has been asked about, the earlier one at its path. */
  readonly #twins = new Map<Row, { row: Row; isSame: boolean }>();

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
    if (!twin || !this.earlier.isRead(twin.row)) return undefined;
    this.#twins.set(directory, twin);
    return twin.isSame ? twin.row : undefined;
  }

  #twinOf(directory: Row): { row: Row; isSame: boolean } | undefined {
    const { earlier, table } = this;
    const shape = table.shapeOf(directory);
    if (!PARENTS.some((parent) => shape.changedBy(parent))) return undefined;
    let row: Row | undefined = ROOT;
    if (directory !== ROOT) {
      const parent = table.parentOf(directory);
      const above = this.#twins.get(parent);
      if (above?.isSame) return { row: earlier.firstIn(above.row) + directory - table.firstIn(parent), isSame: true };
      row = above && earlier.rowNamed(above.row, table.nameOf(directory));
    }
    if (row === undefined) return undefined;
    const isSame =
      earlier.shapeOf(row) === shape &&
      shape.listed.every((tree) => earlier.idOf(row, tree) === table.idOf(directory, tree));
    return { row, isSame };
  }
}
