import type { FileEntry } from "../merge/path-node.js";
import { matchedDraft, tiedDraft, wasArbitrary } from "./ambiguous-rename.js";
import { doubtfulDraft, doubtPair } from "./doubtful-rename.js";
import type { Draft } from "./draft.js";
import type { Mover } from "./inquiry.js";
import { NEAR_TIE } from "./look-alikes/group.js";
import type { Match } from "./look-alikes/matching.js";
import { type Solution, solveLookAlikes } from "./look-alikes/solve.js";
import { findMissedRenames } from "./missed-rename.js";

async function judgeMatch(mover: Mover, { matching }: Solution, match: Match): Promise<Draft | undefined> {
  const { source, destination, basis, evidence, firm } = match;
  const pick = mover.pickOf(source);
  if (!pick) return matchedDraft(mover, match);
  await matching.load(destination.id === source.id ? [] : [source, destination]);
  const score = matching.score(source, destination);
  // Being the last one left, or having the name, does not make a file the successor.
  const supported = basis === "neighbours" || (basis === "history" && destination !== pick);
  const doubt = supported ? undefined : await doubtPair(mover, source, destination, score);
  if (doubt) return doubtfulDraft(mover, source, pick, doubt);
  if (destination === pick) return wasArbitrary(mover, source, pick) ? matchedDraft(mover, match) : undefined;
  const lostItsName = pick.id !== destination.id && pick.name !== source.name && destination.name === source.name;
  const lookAlike = Math.abs(matching.score(source, pick) - score) <= NEAR_TIE && !lostItsName;
  return lookAlike
    ? matchedDraft(mover, match)
    : doubtfulDraft(mover, source, pick, { evidence, firm, successor: destination });
}

async function judgePick(
  mover: Mover,
  solution: Solution,
  source: FileEntry,
  pick: FileEntry,
): Promise<Draft | undefined> {
  const { matching } = solution;
  const owner = matching.byDestination.get(pick);
  if (owner) {
    const deletion = matching.retired.get(source);
    const evidence = [
      ...(deletion ? [deletion] : []),
      `${pick.path} came from ${owner.source.path}: ${owner.evidence[0]}`,
    ];
    return doubtfulDraft(mover, source, pick, { evidence, firm: owner.firm });
  }
  if (pick.path === mover.otherPickOf(source)) return undefined;
  const doubt = await doubtPair(mover, source, pick, matching.score(source, pick));
  return doubt && doubtfulDraft(mover, source, pick, doubt);
}

/** Checks git's pairing of each contested file of one side. A file gets at most one finding. */
export async function auditFileRenames(mover: Mover, contested: readonly FileEntry[]): Promise<Draft[]> {
  const solution = await solveLookAlikes(mover, contested);
  const { matching } = solution;
  const undecided = new Set(matching.undecided);
  const drafts: Draft[] = [];
  const unpaired: FileEntry[] = [];
  const taken = new Set<FileEntry>();
  for (const source of contested) {
    const pick = mover.pickOf(source);
    const match = matching.bySource.get(source);
    let draft = undecided.has(source) ? tiedDraft(mover, solution, source) : undefined;
    if (match && (pick || mover.pairing.byDestination.has(match.destination.node))) {
      draft = await judgeMatch(mover, solution, match);
      taken.add(match.destination);
    } else if (pick) {
      draft ??= await judgePick(mover, solution, source, pick);
    } else if (!draft) {
      unpaired.push(source);
    }
    if (draft) drafts.push(draft);
  }
  return [...drafts, ...(await findMissedRenames(mover, unpaired, taken))];
}
