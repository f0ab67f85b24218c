import type { Audit } from "../audit/audit.js";
import { copyChoice, type Draft, deletedChoice, keepChoice, moveChoice, overrulesGit } from "../audit/draft.js";
import { aboutEdits, movedCodeDraft } from "../audit/moved-code.js";
import { findStaleReferences } from "../audit/stale-reference.js";
import { conflictsIn, dropHarmless } from "../audit/try-out.js";
import type { Subject } from "../corrections/decisions.js";
import { type Copy, type Decision, type Decisions, gitsAnswers, overrules } from "../corrections/decisions.js";
import { copiesThatMatter, mergeAsDecided } from "../corrections/overrule.js";
import type { Evidence } from "../lineage/evidence.js";
import { seen } from "../lineage/evidence.js";
import type { CommitMerge } from "../merge/merge-commits.js";
import { opposite } from "../merge/sides.js";
import type { Path } from "../objects/path.js";
import type { ObjectId } from "../objects/store.js";
import type { Finding, Level } from "../report.js";

/** A draft in the light of the hints. */
export interface JudgedDraft {
  /** The merge that it is about. */
  audit: Audit;
  draft: Draft;
  status: Finding["status"];
  level: Level;
  /** Git itself stops at one of its paths. */
  conflicted: boolean;
  /** For one of head's own merges: that commit, and where head still shows the mistake. */
  damage?: { commit: ObjectId; path: Path };
}

function statusOf(
  { kind, subjects, source }: Draft,
  decisions: Decisions,
  copied: ReadonlySet<Path>,
): Finding["status"] {
  const treatment = decisions.treatmentOf(source)?.kind;
  if (kind === "stale-reference") return treatment ? (treatment === "leave" ? "settled" : "overruled") : "open";
  const isLeft = kind === "reformatted" && treatment === "leave" && !subjects.some((subject) => decisions.on(subject));
  if (isLeft) return "settled";
  if (subjects.some(({ path }) => copied.has(path))) return "overruled";
  const answers = subjects.map((subject) => decisions.on(subject));
  if (answers.some((answer, index) => answer && overrules(answer, subjects[index].picked))) return "overruled";
  const named = source.endsWith("/") && decisions.directories.has(source.slice(0, -1));
  return named || answers.every(Boolean) ? "settled" : "open";
}

function levelOf(draft: Draft, status: Finding["status"], conflicted: boolean): Level {
  const { standing } = draft;
  if (status === "settled") return "notice";
  if (status === "open" && (standing === "noted" || (standing === "agreed" && !conflicted))) return "notice";
  return !conflicted && (status === "overruled" || standing === "scattered" || overrulesGit(draft))
    ? "failure"
    : "warning";
}

const HINTED = [seen("hint", "a hint says so")];

function choiceOf(
  role: Subject["role"],
  path: Path,
  to: Path | null,
  evidence: Evidence[],
): NonNullable<Draft["suggestion"]> {
  if (to === null) return deletedChoice(path, evidence);
  return to === path && role === "addition" ? keepChoice(path, evidence) : moveChoice(path, to, evidence);
}

/** A hint is evidence too: where it overrules git and the audit saw nothing, it makes the finding. */
function hintedDraft({ role, parent, path, to }: Decision, picked: Path | null): Draft {
  const unpaired = picked === null || picked === path;
  const git = picked === null ? "takes it for deleted" : picked === path ? "leaves it there" : `takes it to ${picked}`;
  return {
    kind: role === "addition" ? "directory-rename" : unpaired ? "missed-rename" : "doubtful-rename",
    mover: role === "source" ? parent : opposite(parent),
    source: path,
    picked: role === "source" && unpaired ? null : picked,
    subjects: [{ role, parent, path, picked }],
    suggestion: choiceOf(role, path, to, HINTED),
    alternatives: [choiceOf(role, path, picked, [])],
    message: `A hint says that ${path} ${to === null ? "was deleted" : `belongs at ${to}`}, but git ${git}.`,
    dropKey: `${role} ${parent} ${path}`,
  };
}

function hintedCopyDraft(merge: CommitMerge, { parent, path, to }: Copy): Draft {
  return {
    kind: "moved-code",
    ...aboutEdits(merge, parent, path),
    suggestion: copyChoice(path, to, HINTED),
    alternatives: [],
    message: `A hint says that ${merge.names[opposite(parent)]}'s change to ${path} belongs in ${to} as well, but git leaves that file as it is.`,
  };
}

async function hintedDrafts(
  merge: CommitMerge,
  known: readonly Draft[],
  decisions: Decisions,
  copies: readonly Copy[],
): Promise<Draft[]> {
  const covered = new Set(known.flatMap(({ subjects }) => subjects.map(({ path }) => path)));
  const gitsAnswer = gitsAnswers(merge);
  const drafts = decisions.all.flatMap((decision) => {
    const { role, parent, path } = decision;
    if (covered.has(path) || (role === "source" && !merge.walk.find(path)?.changedBy(opposite(parent)))) return [];
    const picked = gitsAnswer(decision);
    if (!overrules(decision, picked)) return [];
    covered.add(path);
    return [decision.following ? movedCodeDraft(merge, decision.following) : hintedDraft(decision, picked)];
  });
  for (const copy of copies) {
    if (!covered.has(copy.path)) drafts.push(hintedCopyDraft(merge, copy));
    covered.add(copy.path);
  }
  if (drafts.length === 0) return [];
  const corrected = await mergeAsDecided(merge, decisions);
  const effective = await dropHarmless(merge, drafts, corrected);
  return effective.map((draft) => ({ ...draft, mergesCleanly: !conflictsIn(draft, merge, corrected) }));
}

/** Which references are stale hangs on where the files go, so hints that depart from the suggestions have it asked again. */
async function staleUnder(audit: Audit, guesses: readonly Draft[], decisions: Decisions): Promise<Draft[]> {
  const suggested = new Map(guesses.map(({ source, suggestion }) => [source, suggestion]));
  const departs = ({ path, to, following, role, parent }: Decision): boolean =>
    (role === "addition" || audit.merge.walk.find(path)?.changedBy(opposite(parent)) === true) &&
    (following ? suggested.get(path)?.hint.kind !== "follow" : suggested.get(path)?.path !== to);
  return decisions.all.some(departs)
    ? (await findStaleReferences(audit, guesses, decisions)).stale
    : audit.drafts.filter(({ references }) => references);
}

/** Only `leave` answers a draft with passages: for its source, or for each of head's files in which it shows. */
export function judgePassages(audit: Audit, draft: Draft, readings: readonly Decisions[]): JudgedDraft {
  const isLeft = (path: Path): boolean => readings.some((decisions) => decisions.treatmentOf(path)?.kind === "leave");
  const isSettled = isLeft(draft.source) || draft.passages?.every(({ side, path }) => side === "base" || isLeft(path));
  const status = isSettled ? "settled" : "open";
  return { audit, draft, status, conflicted: false, level: levelOf(draft, status, false) };
}

export async function judge(audit: Audit, decisions: Decisions): Promise<JudgedDraft[]> {
  const { merge } = audit;
  const drafts = audit.drafts.filter(({ references, passages }) => !references && !passages);
  const copies = await copiesThatMatter(merge, decisions);
  const copied = new Set(copies.map(({ path }) => path));
  const hinted = await hintedDrafts(merge, drafts, decisions, copies);
  const guesses = [...drafts, ...hinted, ...(await staleUnder(audit, drafts, decisions))].map((draft) => {
    const status = statusOf(draft, decisions, copied);
    const conflicted = conflictsIn(draft, merge, merge.result);
    return { audit, draft, status, conflicted, level: levelOf(draft, status, conflicted) };
  });
  return [
    ...guesses,
    ...audit.drafts.flatMap((draft) => (draft.passages ? judgePassages(audit, draft, [decisions]) : [])),
  ];
}
