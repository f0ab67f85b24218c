import type { CodeMove, Conflict, ConflictKind, Finding, FindingKind, HintOutcome, Report } from "../engine/report.js";

/** What the reader calls the two sides: branch names, or whatever was typed. Untrusted text. */
export interface SideNames {
  baseName: string;
  headName: string;
}

export const KIND_NAMES: Readonly<Record<FindingKind, string>> = {
  "ambiguous-rename": "ambiguous rename",
  "doubtful-rename": "doubtful rename",
  "missed-rename": "missed rename",
  "directory-rename": "moved directory",
  "directory-split": "split directory",
  "add-add": "added on both sides",
  "moved-code": "moved code",
  "stale-reference": "stale reference",
  "undone-change": "undone change",
  "doubled-code": "doubled code",
  reformatted: "new layout",
};

export const CONFLICT_NAMES: Readonly<Record<ConflictKind, string>> = {
  content: "both sides changed the same lines",
  "add-add": "both sides added it",
  binary: "both sides changed a binary file",
  submodule: "both sides moved a submodule",
  "modify-delete": "changed on one side, deleted on the other",
  "rename-delete": "renamed on one side, deleted on the other",
  "rename-rename": "renamed differently on each side",
  "file-directory": "a file on one side, a directory on the other",
  "distinct-types": "a different type of file on each side",
  "file-location": "added to a directory that moved",
  "directory-split": "its files went to several directories",
  "directory-collision": "a directory move puts two files at one path",
};

/** Markdown, for the check and the reply after a workflow has pushed a fix. */
export const NO_WORKFLOWS =
  "Other workflows will not start for this commit by themselves, because the workflow's own token pushed it. " +
  "Approve them in the merge box or push again, or give the action a `token` input.";

/** Git reports an edit to lines that moved away as an ordinary conflict. The findings know better. */
export function conflictDescriber(findings: readonly Finding[]): (conflict: Conflict) => string {
  const moved = new Set(
    findings
      .filter(({ kind, moves, status }) => status !== "settled" && (kind === "missed-rename" || moves?.length))
      .flatMap(({ source, picked }) => [source, picked]),
  );
  return ({ kind, paths }) =>
    kind === "content" && paths.some((path) => moved.has(path))
      ? "one side changed lines that the other moved"
      : CONFLICT_NAMES[kind];
}

export function count(total: number, noun: string): string {
  // toLocaleString would load locale data, which takes longer than a small merge.
  return `${String(total).replace(/\B(?=(?:\d{3})+$)/g, ",")} ${noun}${total === 1 ? "" : "s"}`;
}

/** "a, b and c", or beyond `most` items "a, b and 3 other files". */
export function listOf(items: readonly string[], rest: string, most = 3): string {
  const all = items.length > most ? [...items.slice(0, most - 1), count(items.length - most + 1, rest)] : items;
  return all.length > 1 ? `${all.slice(0, -1).join(", ")} and ${all.at(-1)}` : all[0];
}

export function coversAll(findings: number): string {
  return `One hint covers ${findings === 2 ? "both findings" : `all ${count(findings, "finding")}`}:`;
}

const REDO = "Bring the moved code up to date, and push.";
const KEEP_ONE = "Once the branches are merged, delete one copy.";

/** What a finding is about, in plain-text sentences. */
export function describeFinding(finding: Finding): string {
  // The message would go on arguing for a suggestion that has been turned down.
  if (finding.status === "settled") {
    if (finding.passages)
      return `Settled: a hint says that the ${KIND_NAMES[finding.kind]} of ${finding.source} is meant.`;
    const guess = finding.picked && finding.picked !== finding.source ? `, ${finding.picked}` : "";
    return `Settled: a hint confirms git's guess for ${finding.source}${guess}.`;
  }
  const sentences = [finding.message];
  if (finding.hint === null) sentences.push(evidenceSentence(finding.evidence));
  if (finding.passages && !finding.outcome) sentences.push(finding.undoes ? REDO : KEEP_ONE);
  if (finding.status === "overruled") sentences.push("A hint overrules git here.");
  if (finding.outcome === "committed") sentences.push("The merge was committed that way.");
  if (finding.outcome === "corrected") sentences.push("The committed merge corrected it.");
  return sentences.filter((sentence) => sentence !== "").join(" ");
}

/** The commits that a finding comes from, each with the words that lead up to it. */
export function commitsOf({ movedIn, movedBack, step }: Finding): [words: string, commit: string][] {
  const commits: [string, string][] = [];
  if (movedIn)
    commits.push([
      movedBack ? "That branch lacks the opposite move, which was made in" : "The move was made in",
      movedIn,
    ]);
  if (step) commits.push(["It happens when git applies", step]);
  return commits;
}

/** A clause: "lines 40-52 now live in lib/b.js, from line 7". */
export function describeMove({ line, endLine, path, toLine }: CodeMove): string {
  return endLine > line
    ? `lines ${line}-${endLine} now live in ${path}, from line ${toLine}`
    : `line ${line} now lives in ${path}, at line ${toLine}`;
}

const MOVES_LISTED = 5;

/** Where the edited lines went, in plain-text sentences. */
export function describeMoves({ moves = [], status }: Finding): string[] {
  if (status === "settled") return [];
  const listed = moves.slice(0, MOVES_LISTED).map((move) => `The edited ${describeMove(move)}.`);
  return moves.length > listed.length
    ? [...listed, `And ${count(moves.length - listed.length, "more edit")}.`]
    : listed;
}

export function describeHint({ status, problem, reason, expandsTo }: HintOutcome): string {
  if (status === "invalid") return `ignored: ${problem}`;
  if (expandsTo?.length === 0) return "nothing to accept";
  if (expandsTo) return `stands for ${expandsTo.length === 1 ? expandsTo[0] : count(expandsTo.length, "hint")}`;
  return status === "applied" ? "applied" : `changes nothing${reason ? `: ${reason}` : ""}`;
}

/** What git is asked to do, with the names as the caller has dressed them: "topic into main". */
export function sidesOf({ method }: Report, head: string, base: string): string {
  return `${head} ${method === "merge" ? "into" : "onto"} ${base}`;
}

export const DOING = { merge: "Merging", rebase: "Rebasing", "cherry-pick": "Cherry-picking" } as const;

export function evidenceSentence(clauses: readonly string[]): string {
  return clauses.length > 0 ? `Evidence: ${clauses.join("; ")}.` : "";
}
