import { ensure, increment, ranked } from "../collections.js";
import type { Path } from "../objects/path.js";
import type { Candidates } from "./candidates.js";
import { inHashOrder } from "./hash-order.js";
import type { FileEntry, PathNode } from "./path-node.js";
import { PATH_KEY, type Row } from "./path-table.js";

/** Where the files of each needed directory went, counted as git counts it. */
export class DirectoryVotes {
  readonly #votes = new Map<PathNode, Map<PathNode, number>>();

  constructor(readonly candidates: Candidates) {}

  add(source: Row, destination: Row): void {
    const { needed, table } = this.candidates;
    if (!table.needsDirectoryRename(table.parentOf(source))) return;
    let from: PathNode | undefined = table.node(table.parentOf(source));
    let to: PathNode | undefined = table.node(table.parentOf(destination));
    for (let direct = true; from && to && needed.has(from); direct = false) {
      if (direct || needed.get(from) === "own")
        increment(
          ensure(this.#votes, from, () => new Map()),
          to,
        );
      if (from.name !== to.name) return;
      from = from.parent;
      to = to.parent;
    }
  }

  /**
   * Where most of a vanished directory's exact renames went. Ask before pass 2 pairs anything.
   * `exact` are the renames of its own files, in order: all that counts for a directory that is not needed.
   */
  favourite(directory: PathNode, exact: readonly FileEntry[]): PathNode | undefined {
    if (directory.directory(this.candidates.parent)) return undefined;
    const direct = new Map<PathNode, number>();
    for (const { node } of exact) increment(direct, node.parent as PathNode);
    const votes = [...(this.#votes.get(directory) ?? direct)];
    const hashes = Int32Array.from(votes, ([{ table, row }]) => table.keyOf(row, PATH_KEY));
    return ranked(new Map(votes.length > 1 ? inHashOrder(votes, hashes) : votes))[0]?.[0];
  }

  /** Of sources still unpaired, those that could yet change a vote. A decided directory takes no more votes from below. */
  stillVoting(unpaired: readonly FileEntry[]): Set<FileEntry> {
    const { needed } = this.candidates;
    const undecided = new Map<PathNode, number>();
    const above = unpaired.map(({ node }) => {
      const directories: PathNode[] = [];
      for (let directory = node.parent; directory && needed.has(directory); directory = directory.parent) {
        directories.push(directory);
        increment(undecided, directory);
      }
      return directories;
    });
    for (const directory of needed.keys()) {
      const [first = 0, second = 0] = ranked(this.#votes.get(directory)).map(([, votes]) => votes);
      if (first > second + (undecided.get(directory) ?? 0)) needed.set(directory, "inherited");
    }
    return new Set(unpaired.filter((_, index) => above[index].some((directory) => needed.get(directory) === "own")));
  }

  /** For each needed directory that got a vote, the destinations that share the highest count. */
  winners(): Map<Path, Path[]> {
    const winners = new Map<Path, Path[]>();
    for (const [directory, votes] of this.#votes) {
      const order = ranked(votes);
      winners.set(
        directory.path,
        order.filter(([, count]) => count === order[0][1]).map(([{ path }]) => path),
      );
    }
    return winners;
  }
}
