import { ensure, increment, ranked } from "../collections.js";
import { nameOf, type Path, parentOf } from "../objects/path.js";
import type { DirectoryNeed } from "./candidates.js";
import { inHashOrder } from "./hash-order.js";
import type { FileEntry } from "./path-node.js";

/** Where the files of each vanished directory went, counted as git counts it. */
export class DirectoryVotes {
  readonly #votes = new Map<Path, Map<Path, number>>();
  readonly #favourites = new Map<Path, Path | undefined>();

  constructor(readonly vanished: Map<Path, DirectoryNeed>) {}

  add(source: FileEntry, destination: FileEntry): void {
    let from = source.node.parent?.path ?? "";
    let to = destination.node.parent?.path ?? "";
    for (let direct = true; ; direct = false) {
      const need = this.vanished.get(from);
      if (need === undefined) return;
      if (direct || need === "own")
        increment(
          ensure(this.#votes, from, () => new Map()),
          to,
        );
      if (need === "none" || to === "" || nameOf(from) !== nameOf(to)) return;
      from = parentOf(from);
      to = parentOf(to);
    }
  }

  /** The directory with most votes. The first answer stands, so ask before adding any but the exact renames. */
  favourite(directory: Path): Path | undefined {
    return ensure(this.#favourites, directory, () => {
      const votes = [...(this.#votes.get(directory) ?? [])];
      return ranked(new Map(votes.length > 1 ? inHashOrder(votes, ([path]) => path) : votes))[0]?.[0];
    });
  }

  /** Of sources still unpaired, those that could yet change a needed vote. Decided directories take no more votes from below. */
  stillVoting(unpaired: readonly FileEntry[]): Set<FileEntry> {
    const undecided = new Map<Path, number>();
    const above = unpaired.map((source) => this.#neededParents(source.path));
    for (const directories of above) for (const directory of directories) increment(undecided, directory);
    for (const [directory, need] of this.vanished) {
      if (need !== "own") continue;
      const [first = 0, second = 0] = ranked(this.#votes.get(directory)).map(([, votes]) => votes);
      if (first > second + (undecided.get(directory) ?? 0)) this.vanished.set(directory, "inherited");
    }
    return new Set(unpaired.filter((_, index) => above[index].some((path) => this.vanished.get(path) === "own")));
  }

  /** For each needed directory that got a vote, the destinations that share the highest count. */
  winners(): Map<Path, Path[]> {
    const winners = new Map<Path, Path[]>();
    for (const [directory, votes] of this.#votes) {
      if (this.vanished.get(directory) === "none") continue;
      const order = ranked(votes);
      winners.set(
        directory,
        order.filter(([, count]) => count === order[0][1]).map(([path]) => path),
      );
    }
    return winners;
  }

  #neededParents(path: Path): Path[] {
    const parents: Path[] = [];
    for (
      let parent = parentOf(path);
      parent && (this.vanished.get(parent) ?? "none") !== "none";
      parent = parentOf(parent)
    ) {
      parents.push(parent);
    }
    return parents;
  }
}
