import type { FileEntry } from "../../merge/path-node.js";
import { RENAME_SCORE } from "../../merge/span-index.js";
import { isObjection } from "../certainty.js";
import { seen } from "../evidence.js";
import { describeFate, movingCommit } from "../history/branch-history.js";
import type { Lineage } from "../lineage.js";
import { matchByContent, Resemblance } from "./by-content.js";
import { matchByEnding, matchByNeighbours } from "./by-place.js";
import { gatherLookAlikes } from "./group.js";
import { GITS_IS_CLOSER, Matching } from "./matching.js";

export interface Solution {
  matching: Matching;
  /** Set when some disputed source was still unmatched after history, neighbours and paths. */
  resemblance: Resemblance | undefined;
}

async function matchByHistory(matching: Matching): Promise<void> {
  const { history, changes } = matching.mover;
  for (const source of matching.group.disputed) {
    // Neighbours can only mislead where a content has more new homes than old ones.
    const multiplied = changes.added.withId(source.id).length > changes.deleted.withId(source.id).length;
    const pick = matching.mover.pickOf(source);
    const match = matching.bySource.get(source);
    if (match && !multiplied && (match.destination === pick || match.destination.id === source.id)) continue;
    const fate = await history.fateOf(source);
    const destination = fate?.kind === "moved" ? changes.added.at(fate.to) : undefined;
    if (fate && destination && matching.byDestination.get(destination)?.basis !== "history") {
      const agreeing = match?.destination === destination ? match.evidence.filter((item) => !isObjection(item)) : [];
      await matching.load(destination.id === source.id ? [] : [source, destination]);
      // Its content may have gone on to git's pick, in a later split.
      const against = !pick || matching.score(source, destination) >= RENAME_SCORE ? [] : [GITS_IS_CLOSER];
      const evidence = [seen("commit", describeFate(fate)), ...agreeing, ...against];
      matching.assign({ source, destination, basis: "history", evidence, movedIn: movingCommit(fate) });
    } else if (fate?.kind === "deleted" && !match && pick && (await history.createdAfter(pick, fate.commit))) {
      matching.retired.set(source, describeFate(fate));
    }
  }
}

/** Matches a side's look-alike files together, strongest evidence first, and stops once the disputed ones are placed. */
export async function solveLookAlikes(mover: Lineage, contested: readonly FileEntry[]): Promise<Solution> {
  const matching = new Matching(mover, gatherLookAlikes(mover, contested));
  const isDone = (): boolean => matching.undecided.length + matching.retired.size === 0;
  await matchByNeighbours(matching, matching.group.disputed);
  await matchByHistory(matching);
  if (!isDone()) {
    await mover.neighbours.learnAround(matching.undecided);
    await matchByNeighbours(matching, matching.freeSources);
  }
  if (!isDone()) await matchByEnding(matching);
  if (isDone()) return { matching, resemblance: undefined };
  const resemblance = await Resemblance.among(matching);
  await matchByContent(resemblance);
  return { matching, resemblance };
}
