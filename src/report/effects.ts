import { shortId } from "../engine/objects/commit.js";
import type { Finding, FindingGroup, FindingKind } from "../engine/report.js";
import { clipStart } from "./bytes.js";
import { directoriesOf, type ShowPath } from "./short-paths.js";
import { count, listOf, type SideNames } from "./wording.js";

// These say only what git does, which is certain. How sure the suggestion is, a finding's message says once.

/** Whose changes they are, and whether git has yet to merge them. */
interface Voice {
  whose: string;
  mover: string;
  tense(future: string, past: string): string;
}

const NAME_BYTES = 40;
const REFERENCE_BYTES = 200;

function voiceOf({ side, outcome, mergeCommit, rebase }: Finding, { baseName, headName }: SideNames): Voice {
  const [base, head] = [baseName, headName].map((name) => clipStart(name, NAME_BYTES));
  const done = Boolean(outcome === "committed" || mergeCommit || rebase);
  return {
    whose: outcome ? "the" : side === "base" ? "your" : `${base}'s`,
    mover: side === "base" ? base : head,
    tense: (future, past) => (done ? past : future),
  };
}

/** What git does about one finding, as a clause: "your edit to a would land in b". */
export function effectOf(finding: Finding, names: SideNames, show: ShowPath): string {
  const { whose, mover, tense } = voiceOf(finding, names);
  const [source, picked, suggested] = [finding.source, finding.picked, finding.suggested].map(
    (path) => path && show(path),
  );
  const agreed = finding.picked === finding.suggested;
  const stays = finding.picked === null || finding.picked === finding.source;
  // Where head no longer has the file, its change may be a rename or a deletion.
  const edited = finding.kind === "moved-code" || (finding.inHead && finding.path === finding.source);
  const change = `${whose} ${edited ? "edit" : "change"} to ${source}`;
  const lands = `${change} ${tense("would land", "landed")} in ${picked}`;
  const missed = `${change} ${tense("would not", "did not")} follow`;
  switch (finding.kind) {
    case "add-add":
      return `both branches add a file named ${source}`;
    case "directory-split":
      return `${mover} split ${source || "./"}, so git ${tense("has", "had")} to guess where ${whose} changes go`;
    case "directory-rename":
      if (agreed) return `${whose} new file ${source} is in a directory that ${mover} moved`;
      if (!stays) return `${whose} new file ${source} ${tense("would be", "was")} moved to ${picked}`;
      return `${whose} new file ${source} ${tense("would be", "was")} left behind in a directory that ${mover} moved`;
    case "stale-reference":
      return `${source} ${tense("would still refer", "still refers")} to ${clipStart(finding.references?.[0].from ?? "", REFERENCE_BYTES)}, which has moved`;
    case "undone-change":
      return `code moved to ${picked} ${tense("would undo", "undid")} ${commitList(finding.undoes ?? [])}`;
    case "doubled-code":
      return `code of ${source} that both branches moved ${tense("would be", "is")} there twice`;
    case "moved-code":
      if (!stays && !agreed && finding.level === "failure") return lands;
      return `${missed} the code ${homesOf(finding, mover, show)}`;
    case "reformatted":
      return `${whose} ${suggested ? "edit to" : "deletion of"} ${source} ${tense("would conflict", "conflicted")} with the layout that ${mover} gave it`;
    default:
      if (!stays) return lands;
      return suggested ? `${missed} the file to ${suggested}` : `git ${tense("would lose", "lost")} track of ${source}`;
  }
}

const commitList = (ids: readonly string[]): string =>
  ids.length > 2 ? count(ids.length, "commit") : `commit${ids.length > 1 ? "s" : ""} ${ids.map(shortId).join(" and ")}`;

function homesOf({ source, picked, suggested, moves = [] }: Finding, mover: string, show: ShowPath): string {
  const homes = [...new Set([suggested, ...moves.map(({ path }) => path)])].flatMap((path) =>
    path && path !== source ? path : [],
  );
  if (homes.length === 1 && homes[0] === picked) return `that ${mover} moved within ${show(picked)}`;
  if (homes.length === 0) return `that ${mover} moved${suggested === source ? " within the file" : ""}`;
  return `to ${listOf(homes.map(show), "other file", 2)}`;
}

/** `files` is "a.js and 3 other files". */
type Many = (files: string, voice: Voice, isFirm: boolean) => string;

const misplaced: Many = (files, { tense }, isFirm) =>
  `changes to ${files} ${tense(isFirm ? "would land" : "may land", isFirm ? "landed" : "may have landed")} in the wrong file`;

const MANY: Readonly<Record<FindingKind, Many>> = {
  "ambiguous-rename": misplaced,
  "doubtful-rename": misplaced,
  "missed-rename": (files, { tense }) => `changes to ${files} ${tense("would", "did")} not follow a move`,
  "moved-code": (files, { tense }) => `edits to ${files} ${tense("would", "did")} not follow moved code`,
  reformatted: (files, { tense }) => `edits to ${files} ${tense("would conflict", "conflicted")} with a new layout`,
  "directory-rename": (files, { tense }, isFirm) =>
    `${files} ${isFirm ? tense("would be", "ended up") : "may be"} in the wrong directory`,
  "directory-split": (files) => `changes in ${files} have more than one home`,
  "stale-reference": (files, { tense }, isFirm) =>
    `${files} ${isFirm ? tense("would still refer", "kept referring") : "may still refer"} to what has moved`,
  "undone-change": (files, { tense }) => `code moved out of ${files} ${tense("would undo", "undid")} earlier commits`,
  "doubled-code": (files, { tense }) => `code of ${files} ${tense("would be", "is")} there twice`,
  "add-add": (files) => `both branches add ${files}`,
};

const areFirm = (findings: readonly Finding[]): boolean =>
  findings[0].level === "failure" || findings.every(({ certainty }) => certainty === "firm");

/** The same in few words, for findings of one kind: it names only the first of their files. */
export function effectInBrief(findings: readonly Finding[], names: SideNames, show: ShowPath): string {
  const [{ kind, source }] = findings;
  const noun = source.endsWith("/") ? "place" : kind === "directory-rename" ? "new file" : "file";
  const others = findings.length > 1 ? ` and ${count(findings.length - 1, `other ${noun}`)}` : "";
  return MANY[kind](show(source) + others, voiceOf(findings[0], names), areFirm(findings));
}

/** The same for the findings of one cause. It names their move, or else the first of them. */
export function effectOfCause(
  group: FindingGroup,
  members: readonly Finding[],
  names: SideNames,
  show: ShowPath,
): string {
  const [first] = members;
  if (members.length === 1) return effectOf(first, names, show);
  if (!group.move) return effectInBrief(members, names, show);
  const voice = voiceOf(first, names);
  const [from, to] = directoriesOf(group).map(show);
  const [verb, preposition] = first.movedBack ? ["has", "at"] : ["moved", "to"];
  if (first.kind === "directory-rename")
    return `${count(members.length, "new file")} are in ${from}, which ${voice.mover} ${verb} ${preposition} ${to}`;
  const effect = MANY[first.kind](count(members.length, "file"), voice, areFirm(members));
  return `${effect}: ${voice.mover} ${verb} ${from} ${preposition} ${to}`;
}

/** A clause as a sentence's start. A branch's name keeps its case. */
export function asOpening(clause: string): string {
  return clause.replace(
    /^(?:your|the|both|git|changes|code|edits|in|with)(?= )/,
    (word) => word[0].toUpperCase() + word.slice(1),
  );
}
