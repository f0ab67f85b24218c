import { overrulesGit } from "../audit/draft.js";
import { groupBy } from "../collections.js";
import { gitsAnswers } from "../corrections/decisions.js";
import { interpretHints } from "../corrections/reading/interpret.js";
import type { Hint } from "../hints/hint.js";
import { moveBetween } from "../lineage/directories/move-between.js";
import { opposite } from "../merge/sides.js";
import { shortId } from "../objects/commit.js";
import { isInside, nameOf, type Path, parentOf, reroot, showDirectory } from "../objects/path.js";
import type { FindingKind, Level } from "../report.js";
import type { JudgedDraft } from "./judge.js";

const LEVEL_ORDER: Readonly<Record<Level, number>> = { failure: 0, warning: 1, notice: 2 };

const MANY_FILES = 10;

interface Move {
  from: Path;
  to: Path;
}

export interface Cause {
  members: JudgedDraft[];
  text: string;
  /** A directory hint that does just what the members' own hints do. */
  hint: Hint | undefined;
  move?: Move;
}

const TROUBLES: Readonly<Record<FindingKind, (subject: string, many: boolean) => string>> = {
  "ambiguous-rename": (subject) => `git has to guess among look-alikes of ${subject}`,
  "doubtful-rename": (subject, many) =>
    `git pairs ${subject} with ${many ? "files that seem" : "a file that seems"} unrelated`,
  "missed-rename": (subject) => `git does not see where ${subject} went`,
  "directory-rename": (subject, many) => `${subject} ${many ? "are" : "is"} new in a directory that may have moved`,
  "directory-split": (subject, many) => `${subject} ${many ? "have" : "has"} more than one successor`,
  "moved-code": (subject) => `git does not follow the moved code of ${subject}`,
  "stale-reference": (subject, many) => `${subject} ${many ? "refer" : "refers"} to something that has moved`,
  "undone-change": (subject) => `code was moved out of ${subject} from an old copy`,
  "doubled-code": (subject) => `both sides moved the same code of ${subject}`,
  reformatted: (subject) => `git stops at the new layout of ${subject}`,
  "add-add": (subject) => `both sides added ${subject}`,
};

function moveOf({ draft: { source, suggestion, references } }: JudgedDraft): Move | undefined {
  const to = references ? undefined : suggestion?.path;
  return to && to !== source && !source.endsWith("/") && nameOf(to) === nameOf(source)
    ? moveBetween(source, to)
    : undefined;
}

function commonDirectory(homes: readonly Path[]): Path {
  let common = homes[0];
  while (!homes.every((home) => home === common || isInside(home, common))) common = parentOf(common);
  return common;
}

/** The members' shared move, narrowed to the deepest directory that holds them all. */
function narrowest(members: readonly JudgedDraft[], { from, to }: Move): Move {
  const common = commonDirectory(members.map(({ draft }) => draft.move?.from ?? parentOf(draft.source)));
  return isInside(common, from) ? { from: common, to: reroot(common, from, to) } : { from, to };
}

/** Whether a directory hint answers every member as suggested, and changes nothing else that can affect the result. */
async function standsFor(hint: Hint, members: readonly JudgedDraft[]): Promise<boolean> {
  const { merge } = members[0].audit;
  const { decisions } = await interpretHints(members[0].audit, [hint]);
  if (!members.every(({ draft }) => decisions.on(draft.subjects[0])?.to === draft.suggestion?.path)) return false;
  const own = new Set(members.map(({ draft }) => draft.source));
  const gitsAnswer = gitsAnswers(merge);
  return decisions.all.every((decision) => {
    const { role, parent, path, to } = decision;
    if (own.has(path)) return true;
    if (role === "addition") return gitsAnswer(decision) === to;
    if (merge.walk.find(path)?.changedBy(opposite(parent))) return gitsAnswer(decision) === to;
    const displaced = merge.pairings[parent].byDestination.get(merge.walk.find(to as Path))?.source;
    return !displaced?.node.changedBy(opposite(parent)) || own.has(displaced.path);
  });
}

/** The directory that holds these files and no other with stale references, if they are too many to list. */
function relinkingAll(members: readonly JudgedDraft[]): Hint | undefined {
  const [{ audit, level }] = members;
  if (members.length < MANY_FILES || level === "notice" || members.some((member) => member.audit !== audit))
    return undefined;
  const path = commonDirectory(members.map(({ draft }) => parentOf(draft.source)));
  const beneath = audit.drafts.filter(({ references, source }) => references && isInside(source, path));
  return beneath.length === members.length ? { kind: "relink", path, directory: true } : undefined;
}

/** For a mistake that is already in head: when it was made. */
export function originOf({ audit: { rebase }, damage }: JudgedDraft): string | undefined {
  if (rebase) return `in the rebase from ${shortId(rebase.before)} to ${shortId(rebase.after)}`;
  return damage && `in merge commit ${shortId(damage.commit)}`;
}

async function describe(members: JudgedDraft[], shared: Move | undefined): Promise<Cause> {
  const [{ draft, audit }] = members;
  const many = members.length > 1;
  const move = shared && narrowest(members, shared);
  const trouble = TROUBLES[draft.kind](
    many ? `${members.length} ${draft.source.endsWith("/") ? "directories" : "files"}` : draft.source,
    many,
  );
  const mover = audit.merge.names[draft.mover];
  const text = [
    originOf(members[0]),
    move &&
      (draft.movedBack
        ? `${mover} has the files of ${showDirectory(move.from)} in ${showDirectory(move.to)}`
        : `${mover} moved files from ${showDirectory(move.from)} to ${showDirectory(move.to)}`),
    move && draft.kind === "directory-rename"
      ? `and ${many ? `${members.length} files are` : `${draft.source} is`} new there`
      : `${move ? "and " : ""}${trouble}`,
  ]
    .filter(Boolean)
    .join(", ");
  if (draft.references) return { members, text, hint: relinkingAll(members) };
  const hint: Hint | undefined =
    move && many && members[0].level !== "notice" ? { kind: "move", ...move, directory: true } : undefined;
  // In a rebase, the members belong to several steps.
  for (const ofOneMerge of groupBy(members, (member) => member.audit).values())
    if (!hint || !(await standsFor(hint, ofOneMerge))) return { members, text, move, hint: undefined };
  return { members, text, move, hint };
}

/** Gathers findings that one move explains, then the rest by kind. The worst and the largest come first. */
export async function findCauses(findings: readonly JudgedDraft[]): Promise<Cause[]> {
  const causes: Cause[] = [];
  const alike = groupBy(
    findings,
    ({ draft, level, status, damage }) =>
      `${draft.kind} ${draft.mover} ${level} ${status} ${draft.standing ?? overrulesGit(draft)} ${damage?.commit}`,
  );
  for (const kin of alike.values()) {
    const singles: JudgedDraft[] = [];
    const keyOf = (move: Move | undefined): string | undefined => move && `${move.from}\0${move.to}`;
    for (const members of groupBy(kin, (finding) => keyOf(moveOf(finding))).values()) {
      const move = moveOf(members[0]);
      if (move && (members.length > 1 || (kin.length === 1 && members[0].draft.move)))
        causes.push(await describe(members, move));
      else for (const member of members) singles.push(member);
    }
    if (singles.length > 0) causes.push(await describe(singles, undefined));
  }
  const rank = ({ members }: Cause): number => LEVEL_ORDER[members[0].level];
  return causes.sort((a, b) => rank(a) - rank(b) || b.members.length - a.members.length);
}

/** The hints that take these causes' suggestions. A directory hint replaces the file hints of at least `compactFrom`. */
export function suggestedHints(causes: readonly Cause[], compactFrom: number): Hint[] {
  return causes.flatMap(({ members, hint }) =>
    hint && members.length >= compactFrom ? [hint] : members.flatMap(({ draft }) => draft.suggestion?.hint ?? []),
  );
}
