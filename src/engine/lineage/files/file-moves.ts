import type { FileEntry } from "../../merge/path-node.js";
import { sameVersion } from "../../objects/tree.js";
import { frozenPlace } from "../../syntax/path-names.js";
import { overlap, readWords, type Words } from "../../words/words.js";
import { clausesOf, isFirm } from "../certainty.js";
import { asRemarks, seen } from "../evidence.js";
import type { Lineage } from "../lineage.js";
import { NEAR_TIE } from "../look-alikes/group.js";
import { findJoined } from "../look-alikes/joins.js";
import type { Match } from "../look-alikes/matching.js";
import { type Solution, solveLookAlikes } from "../look-alikes/solve.js";
import { doubtPair } from "./doubted-pair.js";
import { doubtForms } from "./forms.js";
import type { FileMove, Tie } from "./move.js";
import { addObjections } from "./objections.js";
import { findSuccessors } from "./successors.js";

/** Whether only the order in which git met the files made it pick as it did. */
function wasArbitrary({ changes: { added, deleted } }: Lineage, source: FileEntry, pick: FileEntry): boolean {
  const hasTwin = (files: readonly FileEntry[], file: FileEntry): boolean =>
    files.some((other) => other !== file && (other.name === file.name || source.name !== pick.name));
  return hasTwin(deleted.withId(source.id), source) || hasTwin(added.withId(pick.id), pick);
}

async function weighMatch(mover: Lineage, solution: Solution, match: Match): Promise<FileMove | undefined> {
  const { matching } = solution;
  const { source, destination, basis } = match;
  const lookAlike = { ...match, isLookAlike: true };
  const pick = mover.pickOf(source);
  if (!pick) return lookAlike;
  await matching.load(destination.id === source.id ? [] : [source, destination]);
  const score = matching.score(source, destination);
  // Being the last one left, or having the name, does not make a file the successor.
  const supported = basis === "neighbours" || (basis === "history" && destination !== pick);
  const doubt = supported ? undefined : await doubtPair(mover, source, destination, score);
  if (doubt) return destination === pick || doubt.destination ? doubt : weighPick(mover, solution, source, pick);
  if (destination === pick) return wasArbitrary(mover, source, pick) ? lookAlike : undefined;
  const lostItsName = pick.id !== destination.id && pick.name !== source.name && destination.name === source.name;
  return Math.abs(matching.score(source, pick) - score) <= NEAR_TIE && !lostItsName ? lookAlike : match;
}

async function weighPick(
  mover: Lineage,
  { matching }: Solution,
  source: FileEntry,
  pick: FileEntry,
): Promise<FileMove | undefined> {
  const owner = matching.byDestination.get(pick);
  if (!owner)
    return pick.path === mover.otherPickOf(source)
      ? undefined
      : doubtPair(mover, source, pick, matching.score(source, pick));
  const evidence = [
    seen("remark", matching.retired.get(source)),
    seen("remark", `${pick.path} came from ${owner.source.path}: ${clausesOf(owner.evidence)[0]}`),
    ...owner.evidence.map((item) => ({ ...item, text: undefined })),
  ];
  return { source, destination: undefined, evidence };
}

/** There is none if every pairing gives the same result. */
function tieOf(mover: Lineage, { resemblance }: Solution, source: FileEntry): Tie | undefined {
  const options = resemblance?.optionsOf(source) ?? [];
  if (!resemblance || options.length === 0) return undefined;
  const rivals = resemblance.rivalsOf(source, options[0]);
  const changedAlike = (rival: FileEntry): boolean =>
    rival.id === source.id &&
    sameVersion(rival.node.file(mover.other), source.node.file(mover.other)) &&
    mover.otherPickOf(rival) === mover.otherPickOf(source);
  if (rivals.length + 1 >= options.length && rivals.every(changedAlike)) return undefined;
  return { source, options, mayBeDeleted: rivals.length >= options.length };
}

/** Whether git's pick is right after all: it is the successor, or took over its content in a later split. */
async function bearsOutPick(
  mover: Lineage,
  { source, destination, evidence, isLookAlike }: FileMove,
): Promise<boolean> {
  const pick = mover.pickOf(source);
  if (!pick || !destination || isLookAlike) return false;
  if (destination.path === pick.path) return true;
  if (isFirm(evidence) || pick.id === source.id || frozenPlace(source.path, pick.path)) return false;
  const ids = [source, destination, pick].map(({ id }) => id);
  const texts = await readWords(mover.workspace, ids);
  const [old, traced, picked] = ids.map((id) => texts.get(id) as Words);
  return 2 * overlap(old.lines, traced.lines) < overlap(old.lines, picked.lines);
}

/** To send a file elsewhere than git does, both must be firm: that git's pick is wrong, and that this one is right. */
function inPlaceOfPick(found: FileMove, doubt: FileMove): FileMove {
  const against = isFirm(doubt.evidence) ? [] : [seen("gits-pair")];
  return { ...found, evidence: [...found.evidence, ...asRemarks(doubt.evidence), ...against] };
}

/** What became of each of these contested files, wherever that is not simply what git says. */
export async function traceFileMoves(
  mover: Lineage,
  contested: readonly FileEntry[],
): Promise<{ moves: FileMove[]; ties: Tie[] }> {
  const forms = await doubtForms(mover, contested);
  const rest = contested.filter((source) => !forms.has(source));
  const solution = await solveLookAlikes(mover, rest);
  const { matching } = solution;
  const undecided = new Set(matching.undecided);
  // Git's pair stands for one part of a joined file, and the other is moved code.
  const joined = await findJoined(solution, rest);
  const [moves, ties, homeless] = [[] as FileMove[], [] as Tie[], new Map<FileEntry, FileMove | undefined>()];
  const taken = new Set<FileEntry>();
  for (const source of contested.filter((file) => !joined.has(file))) {
    const pick = mover.pickOf(source);
    const match = matching.bySource.get(source);
    const isContest = match && (pick || mover.pairing.byDestination.has(match.destination.node));
    const tie = !isContest && undecided.has(source) ? tieOf(mover, solution, source) : undefined;
    let move = forms.get(source);
    if (isContest) {
      move = await weighMatch(mover, solution, match);
      taken.add(match.destination);
    } else if (tie) ties.push(tie);
    else if (pick) move ??= await weighPick(mover, solution, source, pick);
    if (move ? !move.destination : !pick && !tie) homeless.set(source, move);
    else if (move && !(await bearsOutPick(mover, move))) moves.push(move);
  }

  const successors = await findSuccessors(mover, [...homeless.keys()], taken, matching.bySource);
  for (const [source, doubt] of homeless) {
    const found = successors.get(source);
    if (found && found.destination === mover.pickOf(source)) continue;
    const move = found && doubt ? inPlaceOfPick(found, doubt) : (found ?? doubt);
    if (move) moves.push(move);
  }
  return { moves: await addObjections(mover, moves), ties };
}
