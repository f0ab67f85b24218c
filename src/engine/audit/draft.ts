import { isDefined } from "../collections.js";
import type { Subject } from "../corrections/decisions.js";
import type { Hint } from "../hints/hint.js";
import { certaintyOf } from "../lineage/certainty.js";
import type { Evidence } from "../lineage/evidence.js";
import type { TreeMerge } from "../merge/merge-trees.js";
import { opposite, type Parent } from "../merge/sides.js";
import type { Path } from "../objects/path.js";
import type { ObjectId } from "../objects/store.js";
import type { Certainty, CodeMove, FindingKind, Passage, Reference } from "../report.js";

export const MAX_CHOICES = 4;

export interface Choice {
  path: Path | null;
  evidence: Evidence[];
  hint: Hint;
}

/** A finding before it is given a level and placed in head. */
export interface Draft {
  kind: FindingKind;
  mover: Parent;
  source: Path;
  picked: Path | null;
  /** Undefined when the evidence does not decide. */
  suggestion: Choice | undefined;
  /** The other choices, git's own among them. */
  alternatives: Choice[];
  /**
   * Where that does not follow from the suggestion's evidence. "agreed": git is right. "noted": for information, even
   * where git conflicts. "scattered": git parts what belongs together, so it is wrong whichever choice is right.
   */
  standing?: "agreed" | "noted" | "scattered";
  message: string;
  subjects: Subject[];
  /** Drafts with one key are dropped together, if their suggestions turn out to change nothing. */
  dropKey?: string;
  /** The directory move behind it, where one is known. */
  move?: { from: Path; to: Path };
  related?: boolean;
  /** The commit that made the move, where history shows it. */
  movedIn?: ObjectId;
  /** That commit made the opposite move, and the mover lacks it. */
  movedBack?: boolean;
  moves?: CodeMove[];
  references?: Reference[];
  undoes?: ObjectId[];
  /** Set on the drafts that are about no guess of git's, and that only `leave` answers. */
  passages?: Passage[];
  /** Set once the suggestion has been tried in the engine. */
  mergesCleanly?: boolean;
}

export const certaintyOfDraft = ({ suggestion }: Draft): Certainty | null =>
  suggestion ? certaintyOf(suggestion.evidence) : null;

/** Whether the evidence says firmly that git should have done otherwise. */
export const overrulesGit = (draft: Draft): boolean => !draft.standing && certaintyOfDraft(draft) === "firm";

export function moveChoice(from: Path, to: Path, evidence: Evidence[]): Choice {
  return { path: to, evidence, hint: { kind: "move", from, to, directory: false } };
}

export function copyChoice(from: Path, to: Path, evidence: Evidence[]): Choice {
  return { path: to, evidence, hint: { kind: "copy", from, to, directory: false } };
}

export function deletedChoice(path: Path, evidence: Evidence[]): Choice {
  return { path: null, evidence, hint: { kind: "deleted", path, directory: false } };
}

export function keepChoice(path: Path, evidence: Evidence[]): Choice {
  return { path, evidence, hint: { kind: "keep", path, directory: false } };
}

export function leaveChoice(path: Path, place: Path): Choice {
  return { path: place, evidence: [], hint: { kind: "leave", path, directory: false } };
}

/** The fields that every draft about one ancestor's file has. */
export function aboutSource(
  mover: Parent,
  path: Path,
  picked: Path | null,
): Pick<Draft, "mover" | "source" | "picked" | "subjects"> {
  return { mover, source: path, picked, subjects: [{ role: "source", parent: mover, path, picked }] };
}

/** Every path at which a draft's outcome shows. */
export function pathsOf({ subjects, suggestion, moves = [] }: Draft, { walk, pairings }: TreeMerge): Path[] {
  const paths = subjects.flatMap(({ role, parent, path, picked }) => {
    const renamedByOther = role === "source" ? pairings[opposite(parent)].bySource.get(walk.find(path)) : undefined;
    return [path, picked, renamedByOther?.destination.path];
  });
  return [...paths, suggestion?.path, ...new Set(moves.map(({ path }) => path))].filter(isDefined);
}
