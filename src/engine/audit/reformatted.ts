import { type Following, isDisputed } from "../corrections/following.js";
import type { CommitMerge } from "../merge/merge-commits.js";
import { opposite, type Parent } from "../merge/sides.js";
import { type Draft, leaveChoice } from "./draft.js";

function describe({ names }: CommitMerge, { source, edits, livesOn }: Following, parent: Parent): string {
  const [mover, editor] = [names[parent], names[opposite(parent)]];
  if (!livesOn)
    return `In ${mover}, only the layout of ${source} changed, and ${editor} deleted it. Git stops with a conflict, though the file can go.`;
  const what = `In ${mover}, the layout of ${source} changed.`;
  return edits.some(isDisputed)
    ? `${what} Git's conflict takes in lines that differ only in that. Some of what ${editor} edited needs a person, but the conflict can be cut down to those lines.`
    : `${what} Git stops with a conflict on what ${editor} edited there, though that fits into the new layout.`;
}

/** The draft for a file that `parent` laid out anew. `about` has the fields of any draft about its edits. */
export function reformattedDraft(
  merge: CommitMerge,
  following: Following,
  parent: Parent,
  about: Pick<Draft, "source" | "picked" | "subjects" | "moves">,
): Draft {
  const { source: path, evidence, livesOn } = following;
  return {
    ...about,
    kind: "reformatted",
    mover: parent,
    suggestion: { path: livesOn ? path : null, evidence, hint: { kind: "follow", path, directory: false } },
    alternatives: [leaveChoice(path, about.picked ?? path)],
    message: describe(merge, following, parent),
    dropKey: `reformatted ${path}`,
  };
}
