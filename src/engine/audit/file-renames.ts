import { isFirm } from "../lineage/certainty.js";
import { seen, sharedWords } from "../lineage/evidence.js";
import { traceFileMoves } from "../lineage/files/file-moves.js";
import type { FileMove, Tie } from "../lineage/files/move.js";
import type { Lineage } from "../lineage/lineage.js";
import type { FileEntry } from "../merge/path-node.js";
import { conflictsAt } from "../merge/resolve.js";
import { FULL_SCORE } from "../merge/spans.js";
import { aboutSource, type Choice, type Draft, deletedChoice, MAX_CHOICES, moveChoice } from "./draft.js";

/** The sentence on what git does with the other side's change. */
function whatGitDoes(mover: Lineage, source: FileEntry): string {
  const pick = mover.pickOf(source);
  const noun = source.node.file(mover.other) ? "edit" : mover.otherPickOf(source) ? "rename" : "deletion";
  const change = `${mover.otherName}'s ${noun}`;
  if (pick && conflictsAt(mover.merge.result, pick.path)) return `Git sends ${change} into a conflict at ${pick.path}`;
  if (pick) return `Git applies ${change} to ${pick.path}`;
  return mover.isDeletedByOther(source)
    ? "Git takes it for deleted on both sides"
    : `Git takes it for deleted, so ${change} conflicts`;
}

/** What git does, as a choice that settles the finding. */
function gitsChoice(mover: Lineage, source: FileEntry): Choice {
  const pair = mover.pairing.bySource.get(source.node);
  if (!pair) return deletedChoice(source.path, []);
  const likeness =
    pair.destination.id === source.id
      ? "the content is identical"
      : `git scores them ${Math.floor((100 * pair.score) / FULL_SCORE)}% alike`;
  return moveChoice(source.path, pair.destination.path, [seen("remark", likeness)]);
}

function introduceLookAlike(mover: Lineage, source: FileEntry): string {
  const twins = mover.changes.deleted.withId(source.id).length;
  const copies = mover.changes.added.withId(source.id).length;
  if (twins > 1) return `${source.path} is one of ${twins} identical files that ${mover.name} moved or removed.`;
  const successors = copies > 1 ? `${copies} identical copies` : "more than one file much like it";
  return `In ${mover.name}, ${source.path} is gone and there ${copies > 1 ? "are" : "is"} ${successors}.`;
}

type Telling = Pick<Draft, "kind" | "alternatives" | "message" | "standing" | "dropKey">;

/** The evidence names a successor among the look-alikes. */
function ambiguous(mover: Lineage, { source, evidence }: FileMove, destination: FileEntry): Telling {
  const pick = mover.pickOf(source);
  const told = `${introduceLookAlike(mover, source)} ${whatGitDoes(mover, source)}`;
  const kind = "ambiguous-rename";
  if (pick === destination)
    return { kind, alternatives: [], standing: "agreed", message: `${told}, which the evidence bears out.` };
  return {
    kind,
    alternatives: [
      pick?.id === destination.id
        ? moveChoice(source.path, pick.path, [seen("remark", "git met this copy first")])
        : gitsChoice(mover, source),
    ],
    message: `${told}, but it ${isFirm(evidence) ? "belongs" : "may belong"} in ${destination.path}.`,
    dropKey: `${mover.parent} ${source.id}`,
  };
}

/** Git pairs a file with one that the evidence says is another. */
function doubtful(mover: Lineage, { source, destination, evidence }: FileMove): Telling {
  const [is, was] = isFirm(evidence) ? ["is", "was"] : ["may be", "may have been"];
  const meant = destination ? `moved to ${destination.path}` : "deleted";
  return {
    kind: "doubtful-rename",
    alternatives: [gitsChoice(mover, source)],
    message: `${whatGitDoes(mover, source)}, which ${is} a different file: in ${mover.name}, ${source.path} ${was} ${meant}.`,
    dropKey: `${mover.parent} ${source.id}`,
  };
}

/** Git takes a file for deleted, and the evidence names a successor. */
function missed(mover: Lineage, { source, evidence, runnersUp = [] }: FileMove, destination: FileEntry): Telling {
  const others = runnersUp
    .slice(0, MAX_CHOICES - 2)
    .map(({ file, likeness }) => moveChoice(source.path, file.path, [sharedWords(likeness)]));
  const limit = mover.pairing.overLimit ? " There are too many candidates for git to compare." : "";
  return {
    kind: "missed-rename",
    alternatives: [...others, gitsChoice(mover, source)],
    message: `In ${mover.name}, ${source.path} ${(mover.isBehind ? ["is at", "may be at"] : ["became", "may have become"])[isFirm(evidence) ? 0 : 1]} ${destination.path}. ${whatGitDoes(mover, source)}.${limit}`,
    dropKey: `missed ${source.path}`,
  };
}

function draftOfMove(mover: Lineage, move: FileMove): Draft {
  const { source, destination, evidence, movedIn, isLookAlike } = move;
  const pick = mover.pickOf(source);
  return {
    ...aboutSource(mover.parent, source.path, pick?.path ?? null),
    suggestion: destination
      ? moveChoice(source.path, destination.path, evidence)
      : deletedChoice(source.path, evidence),
    movedIn,
    ...(destination && (isLookAlike || !pick)
      ? (isLookAlike ? ambiguous : missed)(mover, move, destination)
      : doubtful(mover, move)),
  };
}

function draftOfTie(mover: Lineage, { source, options, mayBeDeleted }: Tie): Draft {
  const pick = mover.pickOf(source);
  const others = options.filter((option) => option !== pick).slice(0, MAX_CHOICES - 1);
  const alternatives = [gitsChoice(mover, source), ...others.map(({ path }) => moveChoice(source.path, path, []))];
  if (pick && mayBeDeleted) alternatives.push(deletedChoice(source.path, []));
  return {
    kind: "ambiguous-rename",
    ...aboutSource(mover.parent, source.path, pick?.path ?? null),
    suggestion: undefined,
    alternatives,
    message: `${introduceLookAlike(mover, source)} ${whatGitDoes(mover, source)}, but nothing shows which file became which.`,
  };
}

/** Holds git's pairing of each contested file of one side against its lineage. A file gets at most one finding. */
export async function auditFileRenames(mover: Lineage, contested: readonly FileEntry[]): Promise<Draft[]> {
  const { moves, ties } = await traceFileMoves(mover, contested);
  return [...moves.map((move) => draftOfMove(mover, move)), ...ties.map((tie) => draftOfTie(mover, tie))];
}
