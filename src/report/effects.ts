import { shortId } from "../engine/objects/commit.js";
import type { Finding, FindingKind } from "../engine/report.js";
import { clipStart } from "./bytes.js";
import { count, type SideNames } from "./wording.js";

// These say only what git does, which is certain. How sure the suggestion is, a finding's message says once.

/** Whose changes they are, and whether git has yet to merge them. */
interface Voice {
  whose: string;
  mover: string;
  tense(future: string, past: string): string;
}

const PATH_BYTES = 70;
const NAME_BYTES = 40;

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
export function effectOf(finding: Finding, names: SideNames): string {
  const { whose, mover, tense } = voiceOf(finding, names);
  const [source, picked, suggested] = [finding.source, finding.picked, finding.suggested].map(
    (path) => path && clipStart(path, PATH_BYTES),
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
      return `${source} ${tense("would still refer", "still refers")} to ${clipStart(finding.references?.[0].from ?? "", PATH_BYTES)}, which has moved`;
    case "undone-change":
      return `code moved to ${picked} ${tense("would undo", "undid")} ${commitList(finding.undoes ?? [])}`;
    case "doubled-code":
      return `code of ${source} that both branches moved ${tense("would be", "is")} there twice`;
    case "moved-code":
      if (!stays && !agreed && finding.level === "failure") return lands;
      return `${missed} the code ${homesOf(finding, mover)}`;
    case "reformatted":
      return `${whose} ${suggested ? "edit to" : "deletion of"} ${source} ${tense("would conflict", "conflicted")} with the layout that ${mover} gave it`;
    default:
      if (!stays) return lands;
      return suggested ? `${missed} the file to ${suggested}` : `git ${tense("would lose", "lost")} track of ${source}`;
  }
}

const commitList = (ids: readonly string[]): string =>
  ids.length > 2 ? count(ids.length, "commit") : `commit${ids.length > 1 ? "s" : ""} ${ids.map(shortId).join(" and ")}`;

function homesOf({ source, suggested, moves = [] }: Finding, mover: string): string {
  const homes = [...new Set([suggested, ...moves.map(({ path }) => path)])].flatMap((path) =>
    path && path !== source ? clipStart(path, PATH_BYTES) : [],
  );
  if (homes.length === 0) return `that ${mover} moved${suggested === source ? " within the file" : ""}`;
  return `to ${homes.length > 2 ? `${homes[0]} and ${count(homes.length - 1, "other file")}` : homes.join(" and ")}`;
}

const misplaced = (total: number, { tense }: Voice, firm: boolean): string =>
  `${count(total, "change")} ${tense(firm ? "would land" : "may land", firm ? "landed" : "may have landed")} in the wrong file`;

const MANY: Readonly<Record<FindingKind, typeof misplaced>> = {
  "ambiguous-rename": misplaced,
  "doubtful-rename": misplaced,
  "missed-rename": (total, { tense }) =>
    `changes to ${count(total, "file")} ${tense("would", "did")} not follow a move`,
  "moved-code": (total, { tense }) => `edits to ${count(total, "file")} ${tense("would", "did")} not follow moved code`,
  reformatted: (total, { tense }) =>
    `edits to ${count(total, "file")} ${tense("would conflict", "conflicted")} with a new layout`,
  "directory-rename": (total, { tense }, firm) =>
    `${count(total, "new file")} ${firm ? tense("would be", "are") : "may be"} in the wrong directory`,
  "directory-split": (total) => `changes in ${count(total, "place")} have more than one home`,
  "stale-reference": (total, { tense }, firm) =>
    `${count(total, "file")} ${firm ? tense("would still refer", "still refer") : "may still refer"} to what has moved`,
  "undone-change": (total, { tense }) =>
    `code moved out of ${count(total, "file")} ${tense("would undo", "undid")} earlier commits`,
  "doubled-code": (total, { tense }) => `code of ${count(total, "file")} ${tense("would be", "is")} there twice`,
  "add-add": (total) => `${count(total, "new file")} clash`,
};

/** The same for several findings of one level. */
export function effectOfMany(findings: readonly Finding[], names: SideNames): string {
  const [first] = findings;
  const alike = findings.every(({ kind }) => kind === first.kind);
  return (alike ? MANY[first.kind] : misplaced)(findings.length, voiceOf(first, names), first.level === "failure");
}

/** A clause as a sentence's start. A branch's name keeps its case. */
export function asOpening(clause: string): string {
  return clause.replace(
    /^(?:your|the|both|git|changes|code|edits|in|with)(?= )/,
    (word) => word[0].toUpperCase() + word.slice(1),
  );
}
