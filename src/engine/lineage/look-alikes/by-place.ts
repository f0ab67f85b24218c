import { groupBy } from "../../collections.js";
import type { FileEntry } from "../../merge/path-node.js";
import { type Path, parentOf } from "../../objects/path.js";
import { likeName, seen } from "../evidence.js";
import { type Expectation, wentAlike } from "../files/neighbours.js";
import type { Match, Matching } from "./matching.js";

/** Sends each source where its neighbours went. Of two that want one place, the better supported gets it. */
export function matchByNeighbours(matching: Matching, sources: readonly FileEntry[]): Promise<void> {
  const { neighbours, changes } = matching.mover;
  let copiesByDirectory: Map<string, FileEntry[]> | undefined;
  const destinationAt = (source: FileEntry, path: Path): FileEntry | undefined => {
    const namesake = changes.added.at(path);
    if (namesake) return namesake.id === source.id || !neighbours.exactOrigin(namesake) ? namesake : undefined;
    // It may have been renamed on the way.
    copiesByDirectory ??= groupBy(matching.group.destinations.all, (file) => `${file.id} ${parentOf(file.path)}`);
    const copies = copiesByDirectory.get(`${source.id} ${parentOf(path)}`);
    return copies?.length === 1 ? copies[0] : undefined;
  };
  const claims = sources.flatMap((source) => {
    const expected = neighbours.expect(source, (path) => destinationAt(source, path) !== undefined);
    return expected ? [{ source, expected, destination: destinationAt(source, expected.path) as FileEntry }] : [];
  });
  type Claim = { expected: Expectation; destination: FileEntry };
  const isRenamed = ({ expected, destination }: Claim): number => Number(expected.path !== destination.path);
  const weaker = (a: Claim, b: Claim): number =>
    isRenamed(a) - isRenamed(b) || a.expected.distance - b.expected.distance || b.expected.votes - a.expected.votes;

  const proposals: Match[] = [];
  for (const rivals of groupBy(claims, ({ destination }) => destination).values()) {
    const [first, second] = rivals.sort(weaker);
    if (second && weaker(first, second) === 0) continue;
    const { source, destination, expected } = first;
    proposals.push({ source, destination, basis: "neighbours", evidence: [wentAlike(expected)] });
  }
  return matching.consider(proposals);
}

function ending(file: FileEntry, names: number): Path | undefined {
  return file.node.depth < names ? undefined : file.path.split("/").slice(-names).join("/");
}

/** Pairs a source and a destination that are the only two whose paths end in the same names, longest ending first. */
export async function matchByEnding(matching: Matching): Promise<void> {
  const proposals: Match[] = [];
  const sources = new Set(matching.freeSources);
  const destinations = new Set(matching.freeDestinations);
  const deepest = [...sources].reduce((depth, { node }) => Math.max(depth, node.depth), 0);
  for (let names = deepest; names > 0; names--) {
    // Among namesakes, the only two with one content are a pair as well.
    for (const byContent of [false, true]) {
      const keyOf = (file: FileEntry): string | undefined => {
        const tail = ending(file, names);
        return tail && byContent ? `${tail}\0${file.id}` : tail;
      };
      const targets = groupBy(destinations, keyOf);
      for (const [key, [source, rival]] of groupBy(sources, keyOf)) {
        const [destination, other] = (key !== undefined && targets.get(key)) || [];
        if (!destination || other || rival) continue;
        const evidence =
          names > 1
            ? [seen("path", `only this path still ends in ${ending(source, names)}`)]
            : likeName(source.name, destination.name, "only this one kept the name");
        proposals.push({ source, destination, basis: "path", evidence });
        sources.delete(source);
        destinations.delete(destination);
      }
    }
  }
  await matching.consider(proposals);
}
