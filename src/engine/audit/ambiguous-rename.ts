import type { Match } from "../lineage/look-alikes/matching.js";
import type { Solution } from "../lineage/look-alikes/solve.js";
import type { FileEntry } from "../merge/path-node.js";
import { conflictsAt } from "../merge/resolve.js";
import { FULL_SCORE } from "../merge/spans.js";
import { sameVersion } from "../objects/tree.js";
import type { Mover } from "./audit.js";
import { aboutSource, type Choice, type Draft, deletedChoice, MAX_CHOICES, moveChoice } from "./draft.js";

/** The sentence on what git does with the other side's change. */
export function whatGitDoes(mover: Mover, source: FileEntry): string {
  const pick = mover.pickOf(source);
  const change = mover.changeTo(source);
  if (pick && conflictsAt(mover.audit.merge.result, pick.path))
    return `Git sends ${change} into a conflict at ${pick.path}`;
  if (pick) return `Git applies ${change} to ${pick.path}`;
  const bothRemoved = !source.node.file(mover.other) && !mover.otherPickOf(source);
  return bothRemoved ? "Git takes it for deleted on both sides" : `Git takes it for deleted, so ${change} conflicts`;
}

/** What git does, as a choice that settles the finding. */
export function gitsChoice(mover: Mover, source: FileEntry): Choice {
  const pair = mover.pairing.bySource.get(source.node);
  if (!pair) return deletedChoice(source.path, []);
  const identical = pair.destination.id === source.id;
  const likeness = identical
    ? "the content is identical"
    : `git scores them ${Math.floor((100 * pair.score) / FULL_SCORE)}% alike`;
  return moveChoice(source.path, pair.destination.path, [likeness]);
}

function introduce(mover: Mover, source: FileEntry): string {
  const twins = mover.changes.deleted.withId(source.id).length;
  const copies = mover.changes.added.withId(source.id).length;
  if (twins > 1) return `${source.path} is one of ${twins} identical files that ${mover.name} moved or removed.`;
  const successors = copies > 1 ? `${copies} identical copies` : "more than one file much like it";
  return `In ${mover.name}, ${source.path} is gone and there ${copies > 1 ? "are" : "is"} ${successors}.`;
}

/** Whether only the order in which git met the files made it pick as it did. */
export function wasArbitrary(mover: Mover, source: FileEntry, pick: FileEntry): boolean {
  const { added, deleted } = mover.changes;
  const hasTwin = (files: readonly FileEntry[], file: FileEntry): boolean =>
    files.some((other) => other !== file && (other.name === file.name || source.name !== pick.name));
  return hasTwin(deleted.withId(source.id), source) || hasTwin(added.withId(pick.id), pick);
}

/** The evidence names a successor among the look-alikes. */
export function matchedDraft(mover: Mover, { source, destination, evidence, firm, movedIn }: Match): Draft {
  const pick = mover.pickOf(source);
  const agreed = pick === destination;
  const verdict = agreed
    ? "which the evidence bears out"
    : `but it ${firm ? "belongs" : "may belong"} in ${destination.path}`;
  return {
    kind: "ambiguous-rename",
    ...aboutSource(mover.parent, source.path, pick?.path ?? null),
    suggestion: moveChoice(source.path, destination.path, evidence),
    alternatives: agreed
      ? []
      : [
          pick?.id === destination.id
            ? moveChoice(source.path, pick.path, ["git met this copy first"])
            : gitsChoice(mover, source),
        ],
    weight: agreed ? "agreed" : firm ? "firm" : "thin",
    message: `${introduce(mover, source)} ${whatGitDoes(mover, source)}, ${verdict}.`,
    dropKey: agreed ? undefined : `${mover.parent} ${source.id}`,
    movedIn,
  };
}

/** Nothing tells the look-alikes apart. There is no finding if every pairing gives the same result. */
export function tiedDraft(mover: Mover, { resemblance }: Solution, source: FileEntry): Draft | undefined {
  const pick = mover.pickOf(source);
  const options = resemblance?.optionsOf(source) ?? [];
  if (!resemblance || options.length === 0) return undefined;
  const rivals = resemblance.rivalsOf(source, options[0]);
  const changedAlike = (rival: FileEntry): boolean =>
    rival.id === source.id &&
    sameVersion(rival.node.file(mover.other), source.node.file(mover.other)) &&
    mover.otherPickOf(rival) === mover.otherPickOf(source);
  if (rivals.length + 1 >= options.length && rivals.every(changedAlike)) return undefined;
  const others = options.filter((option) => option !== pick).slice(0, MAX_CHOICES - 1);
  const alternatives = [gitsChoice(mover, source), ...others.map(({ path }) => moveChoice(source.path, path, []))];
  if (pick && rivals.length >= options.length) alternatives.push(deletedChoice(source.path, []));
  return {
    kind: "ambiguous-rename",
    ...aboutSource(mover.parent, source.path, pick?.path ?? null),
    suggestion: undefined,
    alternatives,
    weight: "thin",
    message: `${introduce(mover, source)} ${whatGitDoes(mover, source)}, but nothing shows which file became which.`,
  };
}
