import { groupBy } from "../../collections.js";
import type { ScoredPair } from "../../merge/pair-similar.js";
import type { FileEntry } from "../../merge/path-node.js";
import { FULL_SCORE } from "../../merge/spans.js";
import type { Mover } from "../inquiry.js";

/** Git's scores this close are a near tie. */
export const NEAR_TIE = FULL_SCORE / 10;
/** Above this, a pair is not worth checking against unrelated names. */
export const NEARLY_EXACT = FULL_SCORE * 0.97;
const FEW_FILES = 100;

/** Vanished and new files that could be taken for each other. */
export interface LookAlikes {
  /** The sources that the other side changed, and whose pairing has a rival. */
  disputed: FileEntry[];
  sources: Set<FileEntry>;
  destinations: Set<FileEntry>;
}

/** Gathers rivals by id, by name and from git's own scores, without reading a blob. */
export function gatherLookAlikes(mover: Mover, contested: readonly FileEntry[]): LookAlikes {
  const { neighbours, pairing } = mover;
  const { added, deleted } = mover.changes;
  const group: LookAlikes = { disputed: [], sources: new Set(), destinations: new Set() };
  const scoredBySource = groupBy(pairing.similar, ({ source }) => source);
  const scoredByDestination = groupBy(pairing.similar, ({ destination }) => destination);

  // Thousands of files can share one list of rivals, so each list is filtered and added once.
  const unexplained = new Map<readonly FileEntry[], FileEntry[]>();
  const withoutCopy = (files: readonly FileEntry[]): FileEntry[] => {
    const known = unexplained.get(files) ?? files.filter((file) => !neighbours.exactSuccessor(file));
    unexplained.set(files, known);
    return known;
  };
  const admitted = new Set<readonly FileEntry[]>();
  const admit = (lists: readonly (readonly FileEntry[])[], into: Set<FileEntry>): void => {
    for (const list of lists) {
      if (!admitted.has(list)) for (const file of list) into.add(file);
      admitted.add(list);
    }
  };

  for (const source of contested) {
    const pick = mover.pickOf(source);
    if (source.id === mover.workspace.emptyBlob || (pick && pick.path === mover.otherPickOf(source))) continue;
    const score = pairing.bySource.get(source.node)?.score ?? 0;
    const near = (pairs: ScoredPair[] | undefined): ScoredPair[] =>
      pairs?.filter((pair) => pair.score >= score - NEAR_TIE) ?? [];
    const namesakes = withoutCopy(added.named(source.name));
    const destinations = [
      added.withId(source.id),
      pick ? added.withId(pick.id) : [],
      pick || namesakes.some(({ node }) => pairing.byDestination.has(node)) ? namesakes : [],
      near(scoredBySource.get(source)).map(({ destination }) => destination),
    ];
    const lost = score < NEARLY_EXACT && pick ? withoutCopy(deleted.all) : [];
    const sources = [
      deleted.withId(source.id),
      withoutCopy(deleted.named(source.name)),
      pick ? withoutCopy(deleted.named(pick.name)) : [],
      near(pick && scoredByDestination.get(pick)).map((pair) => pair.source),
      lost.length <= FEW_FILES ? lost : [],
    ];
    const hasOther = (lists: (readonly FileEntry[])[], own: FileEntry | undefined): boolean =>
      lists.some((list) => list.some((file) => file !== own));
    if (!hasOther(destinations, pick) && !(pick && hasOther(sources, source))) continue;
    group.disputed.push(source);
    admit(sources, group.sources);
    admit(destinations, group.destinations);
  }
  return group;
}
