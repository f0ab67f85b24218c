import { describeLikeness } from "../lineage/files/content-match.js";
import { isDeletedByBoth, type Successor } from "../lineage/files/successors.js";
import type { FileEntry } from "../merge/path-node.js";
import { gitsChoice, whatGitDoes } from "./ambiguous-rename.js";
import type { Mover } from "./audit.js";
import { aboutSource, type Draft, MAX_CHOICES, moveChoice } from "./draft.js";

/** Git takes a file for deleted, and the evidence names a successor. */
export function missedDraft(mover: Mover, source: FileEntry, { file, evidence, runnersUp, movedIn }: Successor): Draft {
  const others = runnersUp
    .slice(0, MAX_CHOICES - 2)
    .map((match) => moveChoice(source.path, match.file.path, [describeLikeness(match.likeness)]));
  const limit = mover.pairing.overLimit ? " There are too many candidates for git to compare." : "";
  const firm = !isDeletedByBoth(mover, source);
  return {
    kind: "missed-rename",
    ...aboutSource(mover.parent, source.path, null),
    suggestion: moveChoice(source.path, file.path, evidence),
    alternatives: [...others, gitsChoice(mover, source)],
    // Where git conflicts anyway, the weight only decides whether the fix takes the suggestion.
    weight: firm ? "firm" : "thin",
    message: `In ${mover.name}, ${source.path} ${firm ? "became" : "may have become"} ${file.path}. ${whatGitDoes(mover, source)}.${limit}`,
    movedIn,
    dropKey: `missed ${source.path}`,
  };
}
