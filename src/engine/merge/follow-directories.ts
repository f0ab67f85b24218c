import { groupBy } from "../collections.js";
import { isInside, type Path, parentsOf, reroot } from "../objects/path.js";
import type { Pairing } from "./pairing.js";
import type { Impasse, Relocation } from "./plan.js";
import { ANCESTOR, OURS, opposite, PARENTS, type Parent, type PerParent, perParent, THEIRS } from "./sides.js";
import type { TreeWalk } from "./tree-walk.js";

interface Follower {
  from: Path;
  to: Path;
  /** Where its directory went. */
  target: Path;
}

function addedPaths({ candidates: { table, destinations } }: Pairing): Path[] {
  return destinations.map((row) => table.node(row).path);
}

function renamedDirectories(pairings: PerParent<Pairing>, mover: Parent, impasses: Impasse[]): Map<Path, Path> {
  const renamed = new Map<Path, Path>();
  const parent = opposite(mover);
  for (const [directory, winners] of pairings[mover].votes.winners()) {
    if (winners.length === 1) {
      renamed.set(directory, winners[0]);
    } else {
      const added = addedPaths(pairings[parent]).filter((path) => isInside(path, directory));
      impasses.push({ conflict: { kind: "directory-split", paths: [directory] }, parent, added });
    }
  }
  return renamed;
}

function followers(pairing: Pairing, renamed: ReadonlyMap<Path, Path>): Follower[] {
  if (renamed.size === 0) return [];
  return addedPaths(pairing).flatMap((from) => {
    const directory = parentsOf(from).find((path) => renamed.has(path));
    if (directory === undefined) return [];
    const target = renamed.get(directory) as Path;
    return [{ from, to: reroot(from, directory, target), target }];
  });
}

/** Git's directory renames: each parent's new files follow the directories that the other parent moved. */
export async function followDirectories(
  walk: TreeWalk,
  pairings: PerParent<Pairing>,
  unconfirmed: boolean,
): Promise<{ relocations: Relocation[]; impasses: Impasse[] }> {
  const impasses: Impasse[] = [];
  const renamed = perParent((mover) => renamedDirectories(pairings, mover, impasses));
  for (const directory of renamed[OURS].keys()) if (renamed[THEIRS].delete(directory)) renamed[OURS].delete(directory);

  const arrivals = perParent((parent) =>
    groupBy(followers(pairings[parent], renamed[opposite(parent)]), ({ to }) => to),
  );
  await walk.open([...arrivals[OURS].keys(), ...arrivals[THEIRS].keys()]);

  const relocations: Relocation[] = [];
  for (const parent of PARENTS) {
    for (const [to, all] of arrivals[parent]) {
      // A file stays if one of the other parent's is heading for its place, or if its own parent moved the target.
      const willing = all.filter(
        ({ from, target }) => !arrivals[opposite(parent)].has(from) && !renamed[parent].has(target),
      );
      if (willing.length === 0) continue;
      const target = walk.find(to);
      const returning = pairings[parent].byDestination.get(walk.find(willing[0].from))?.source.path === to;
      const wasTaken = walk.workspace.rules.ancestorBlocksFollowing && target?.file(ANCESTOR) && !returning;
      if (all.length > 1 || target?.version(parent) || wasTaken) {
        const added = all.map(({ from }) => from);
        impasses.push({ conflict: { kind: "directory-collision", paths: [to, ...added] }, parent, added });
      } else {
        relocations.push({ parent, from: willing[0].from, to, unconfirmed });
      }
    }
  }
  return { relocations, impasses };
}
