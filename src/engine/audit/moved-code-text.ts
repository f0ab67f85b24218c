import type { CarriedEdit } from "../corrections/carrying/carried.js";
import type { Following } from "../corrections/following.js";
import { isFirm } from "../lineage/certainty.js";
import type { Evidence } from "../lineage/evidence.js";
import { seen } from "../lineage/evidence.js";
import type { Path } from "../objects/path.js";
import { MAX_CHOICES } from "./draft.js";

/** A file that took less than this is not worth naming, unless an edit goes there. */
const NOTABLE = 0.1;

export interface Situation {
  following: Following;
  /** The edits that the finding is about, and their homes, the likeliest first. */
  edits: readonly CarriedEdit[];
  homes: readonly Path[];
  /** What git takes for the mover's version of the file. */
  own: Path | null;
  gitStops: boolean;
  mover: string;
  editor: string;
}

const listed = (paths: readonly Path[], rest = "other files"): string =>
  paths.length > MAX_CHOICES
    ? `${paths.slice(0, MAX_CHOICES - 1).join(", ")} and ${paths.length - MAX_CHOICES + 1} ${rest}`
    : [paths.slice(0, -1).join(", "), paths.at(-1)].filter(Boolean).join(" and ");

function whatMoved({ following: { source, parts, tiedPlaces }, edits, homes, own }: Situation): string {
  const ways = new Set(edits.map(({ way }) => way));
  if (ways.size === 1 && ways.has("restyled")) return `${source} became ${own}, in another style`;
  const others = parts.filter(({ path }) => path !== source);
  const notable = others.filter(({ path, ofSource }) => homes.includes(path) || ofSource >= NOTABLE);
  const elsewhere = [
    ...new Set([...(notable.length > 0 ? notable : others.slice(0, 1)).map(({ path }) => path), ...tiedPlaces]),
  ].filter((path) => path !== source);
  if (elsewhere.every((path) => path === own) || (ways.size === 1 && ways.has("across")))
    return `code moved within ${source}${own && own !== source ? `, which became ${own}` : ""}`;
  if (own !== source && elsewhere.length > 1) return `${source} was split into ${listed(elsewhere)}`;
  return `code moved from ${source} to ${listed(elsewhere)}`;
}

function whatGitDoes({ following, edits, homes, own, gitStops, editor }: Situation): string {
  const [noun, them, ending] = edits.length === 1 ? ["edit", "it", "s"] : ["edits", "them", ""];
  const change = `${editor}'s ${noun}`;
  const isAway = edits.some(({ way }) => way === "away");
  const git = gitStops
    ? `Git stops with a conflict on ${change}`
    : `Git puts ${change} in ${isAway ? own : "the wrong part of the file"} with no conflict`;
  const they = them === "it" ? "it" : "they";
  if (following.copied) return `${git}. That may be only a copy, since ${following.copied}.`;
  const belongs = isFirm(following.evidence) ? `belong${ending}` : "may belong";
  if (isAway) return `${git}, but ${they} ${belongs} in ${listed(homes)}.`;
  if (edits.some(({ way }) => way === "across")) return `${git}, but ${they} ${belongs} where the code is now.`;
  return `${git}, though the two changes can be combined.`;
}

/** What moved, what git makes of the edits, and where they belong. */
export function describeMovedCode(situation: Situation): string {
  const { left, leftAt = [], tiedPlaces, copied } = situation.following;
  const lines = [...new Set(leftAt)].map(String);
  const other = situation.edits.length > 0 ? "other " : "";
  const where = `at ${situation.editor}'s line${lines.length > 1 ? "s" : ""} ${listed(lines, "more")}`;
  const rest =
    tiedPlaces.length > 0
      ? `Some edited lines are in both ${listed(tiedPlaces)}, so a person has to choose.`
      : left > 0 &&
        !copied &&
        `${left === 1 ? `One ${other}edit, ${where}, has no clear home, and stays` : `${left} ${other}edits, ${where}, have no clear home, and stay`} in conflict.`;
  return [`In ${situation.mover}, ${whatMoved(situation)}.`, situation.edits.length > 0 && whatGitDoes(situation), rest]
    .filter(Boolean)
    .join(" ");
}

export function evidenceOfMove({ following: { parts, source, evidence }, edits }: Situation): Evidence[] {
  const remarks = parts
    .filter(({ path }) => path !== source)
    .slice(0, MAX_CHOICES)
    .map(({ path, lines }) => `${lines} of its lines ${lines === 1 ? "is" : "are"} now in ${path}`);
  if (edits.some(({ way }) => way === "across")) remarks.push("its lines are in another order");
  return [...remarks.map((text) => seen("remark", text)), ...evidence];
}
