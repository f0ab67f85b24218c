import { doubtForms } from "../lineage/files/forms.js";
import { findSuccessors } from "../lineage/files/successors.js";
import { NEAR_TIE } from "../lineage/look-alikes/group.js";
import { findJoined } from "../lineage/look-alikes/joins.js";
import type { Match } from "../lineage/look-alikes/matching.js";
import { type Solution, solveLookAlikes } from "../lineage/look-alikes/solve.js";
import type { FileEntry } from "../merge/path-node.js";
import { frozenPlace } from "../words/frozen-copy.js";
import { overlap, readWords, type Words } from "../words/words.js";
import { matchedDraft, tiedDraft, wasArbitrary } from "./ambiguous-rename.js";
import type { Mover } from "./audit.js";
import { doubtfulDraft, doubtPair, type WrongPick } from "./doubtful-rename.js";
import type { Draft } from "./draft.js";
import { missedDraft } from "./missed-rename.js";

/** A finding, or a doubt about git's pick that may yet find the file a successor, or nothing to report. */
type Verdict = Draft | WrongPick | undefined;

async function judgeMatch(mover: Mover, solution: Solution, match: Match): Promise<Verdict> {
  const { matching } = solution;
  const { source, destination, basis, evidence, firm, movedIn } = match;
  const pick = mover.pickOf(source);
  if (!pick) return matchedDraft(mover, match);
  await matching.load(destination.id === source.id ? [] : [source, destination]);
  const score = matching.score(source, destination);
  // Being the last one left, or having the name, does not make a file the successor.
  const supported = basis === "neighbours" || (basis === "history" && destination !== pick);
  const doubt = supported ? undefined : await doubtPair(mover, source, destination, score);
  if (doubt) return destination === pick || doubt.successor ? doubt : judgePick(mover, solution, source, pick);
  if (destination === pick) return wasArbitrary(mover, source, pick) ? matchedDraft(mover, match) : undefined;
  const lostItsName = pick.id !== destination.id && pick.name !== source.name && destination.name === source.name;
  const lookAlike = Math.abs(matching.score(source, pick) - score) <= NEAR_TIE && !lostItsName;
  return lookAlike ? matchedDraft(mover, match) : { evidence, firm, successor: destination, movedIn };
}

async function judgePick(mover: Mover, solution: Solution, source: FileEntry, pick: FileEntry): Promise<Verdict> {
  const { matching } = solution;
  const owner = matching.byDestination.get(pick);
  if (owner) {
    const deletion = matching.retired.get(source);
    const evidence = [
      ...(deletion ? [deletion] : []),
      `${pick.path} came from ${owner.source.path}: ${owner.evidence[0]}`,
    ];
    return { evidence, firm: owner.firm };
  }
  if (pick.path === mover.otherPickOf(source)) return undefined;
  return doubtPair(mover, source, pick, matching.score(source, pick));
}

/** Whether git's pick is right after all: it is the successor, or took over its content in a later split. */
async function bearsOutPick(mover: Mover, source: FileEntry, { successor, firm }: WrongPick): Promise<boolean> {
  const pick = mover.pickOf(source);
  if (!pick || !successor) return false;
  if (successor.path === pick.path) return true;
  if (firm || pick.id === source.id || frozenPlace(source.path, pick.path)) return false;
  const ids = [source, successor, pick].map(({ id }) => id);
  const texts = await readWords(mover.workspace, ids);
  const [old, traced, picked] = ids.map((id) => texts.get(id) as Words);
  return 2 * overlap(old.lines, traced.lines) < overlap(old.lines, picked.lines);
}

/** Checks git's pairing of each contested file of one side. A file gets at most one finding. */
export async function auditFileRenames(mover: Mover, contested: readonly FileEntry[]): Promise<Draft[]> {
  const forms = await doubtForms(mover, contested);
  const rest = contested.filter((source) => !forms.has(source));
  const solution = await solveLookAlikes(mover, rest);
  const { matching } = solution;
  const undecided = new Set(matching.undecided);
  const verdicts = new Map<FileEntry, Verdict>(forms);
  const joined = await findJoined(solution, rest);
  const taken = new Set<FileEntry>();
  for (const source of rest) {
    // Git's pair stands for one part, and the other is moved code.
    if (joined.has(source)) continue;
    const pick = mover.pickOf(source);
    const match = matching.bySource.get(source);
    if (match && (pick || mover.pairing.byDestination.has(match.destination.node))) {
      verdicts.set(source, await judgeMatch(mover, solution, match));
      taken.add(match.destination);
    } else {
      const tied = undecided.has(source) ? tiedDraft(mover, solution, source) : undefined;
      verdicts.set(source, tied ?? (pick && (await judgePick(mover, solution, source, pick))));
    }
  }

  for (const [source, verdict] of verdicts)
    if (verdict && !("kind" in verdict) && (await bearsOutPick(mover, source, verdict))) verdicts.delete(source);

  const isHomeless = (source: FileEntry): boolean => {
    const verdict = verdicts.get(source);
    if (!verdicts.has(source)) return false;
    return verdict ? !("kind" in verdict) && !verdict.successor : !mover.pickOf(source);
  };
  const successors = await findSuccessors(mover, contested.filter(isHomeless), taken);
  return [...verdicts].flatMap(([source, verdict]) => {
    const found = successors.get(source);
    if (!verdict) return found ? missedDraft(mover, source, found) : [];
    if ("kind" in verdict) return verdict;
    if (found && found.file === mover.pickOf(source)) return [];
    const doubt = found
      ? {
          ...verdict,
          evidence: [...found.evidence, ...verdict.evidence],
          successor: found.file,
          movedIn: found.movedIn,
        }
      : verdict;
    return doubtfulDraft(mover, source, mover.pickOf(source) as FileEntry, doubt);
  });
}
