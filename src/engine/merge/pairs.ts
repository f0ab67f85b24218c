import { ensure } from "../collections.js";
import type { ScoredPair } from "./pair-similar.js";
import type { FileEntry, NodeTable, PathNode } from "./path-node.js";
import type { Row } from "./path-table.js";
import { ANCESTOR, type Parent } from "./sides.js";
import { FULL_SCORE } from "./spans.js";

export interface PairsByEnd {
  has(node: PathNode | undefined): boolean;
  get(node: PathNode | undefined): ScoredPair | undefined;
}

/** One parent's renames. Most are of identical files, and stay two rows unless somebody asks for them. */
export class Pairs {
  /** For each row, the other end of its pair, or 0. */
  #partners = new Int32Array(0);
  readonly #scored = new Map<Row, ScoredPair>();
  readonly bySource = this.#byEnd(true);
  readonly byDestination = this.#byEnd(false);

  constructor(
    readonly table: NodeTable,
    readonly parent: Parent,
  ) {}

  /** Without `scored`, the two are identical. */
  add(source: Row, destination: Row, scored?: ScoredPair): void {
    if (this.#partners.length < this.table.size) {
      const known = this.#partners;
      this.#partners = new Int32Array(this.table.size);
      this.#partners.set(known);
    }
    this.#partners[source] = destination;
    this.#partners[destination] = source;
    if (scored) this.#scored.set(source, scored);
  }

  has(end: Row): boolean {
    return end < this.#partners.length && this.#partners[end] !== 0;
  }

  /** The pair of a source that has one. */
  from(source: Row): ScoredPair {
    return ensure(this.#scored, source, () => ({
      source: this.table.file(source, ANCESTOR),
      destination: this.table.file(this.#partners[source], this.parent),
      score: FULL_SCORE,
    }));
  }

  /** The pairs of these destinations that leave the directories of these files. */
  beside(files: readonly FileEntry[], destinations: readonly Row[]): ScoredPair[] {
    const directories = new Set(files.map(({ node }) => this.table.parentOf(node.row)));
    return destinations
      .filter((row) => this.has(row) && directories.has(this.table.parentOf(this.#partners[row])))
      .map((row) => this.from(this.#partners[row]));
  }

  #byEnd(isSource: boolean): PairsByEnd {
    const has = (node: PathNode | undefined): node is PathNode =>
      node?.table === this.table && node.shape.isFileIn(ANCESTOR) === isSource && this.has(node.row);
    return {
      has,
      get: (node) => (has(node) ? this.from(isSource ? node.row : this.#partners[node.row]) : undefined),
    };
  }
}
