import type { CodeMove, Conflict, ConflictKind, Finding, FindingKind, HintOutcome, Report } from "../engine/report.js";

/** What the reader calls the two sides: branch names, or whatever was typed. Untrusted text. */
export interface SideNames {
  baseName: string;
  headName: string;
}

/** One thing that the reader can say about a finding. */
export interface Choice {
  label: "Suggested" | "Git's guess" | "Suggested, and git's guess" | "Option" | "In addition" | "If it is meant";
  /** Null for "it was deleted". */
  path: string | null;
  /** Plain-text sentences: the evidence, and how the merge goes with this choice. Empty if there are none. */
  reasons: string;
  hint: string;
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

/** Empty where there is nothing to choose: a hint has answered, or git's pick is the only one and is right. */
export function choicesOf(finding: Finding): Choice[] {
  const { hint, candidates } = finding;
  const unlisted = hint !== null && !candidates.some((candidate) => candidate.hint === hint);
  const all = unlisted ? [{ path: finding.suggested, evidence: [], hint }, ...candidates] : candidates;
  if (finding.status !== "open" || all.every(({ path }) => finding.level === "notice" && isPick(finding, path)))
    return [];
  return all.map((candidate): Choice => {
    if (finding.passages) return { ...candidate, label: "If it is meant", reasons: "" };
    const picked = isPick(finding, candidate.path) && !candidate.hint.startsWith("follow ");
    if (candidate.hint !== hint) {
      return {
        ...candidate,
        label: isCopy(candidate.hint) ? "In addition" : picked ? "Git's guess" : "Option",
        reasons: reasonsFor(candidate.evidence),
      };
    }
    const evidence = reasonsFor([...new Set([...finding.evidence, ...candidate.evidence])]);
    const reasons = `${evidence} ${mergeOutlook(finding)}`.trim();
    return { ...candidate, label: picked ? "Suggested, and git's guess" : "Suggested", reasons };
  });
}

const isCopy = (hint: string): boolean => hint.includes(" +> ");

function isPick({ kind, picked, source }: Finding, path: string | null): boolean {
  // In a split git follows no one directory, and in an add/add it chooses nothing.
  if (kind === "directory-split" || kind === "add-add") return false;
  // Where git paired nothing, it takes the file for deleted, or for whatever now has its path.
  return path === picked || (picked === null && path === source);
}

/** Some choices are remedies, which are explained ("this keeps both") rather than proved. */
function reasonsFor(clauses: readonly string[]): string {
  return clauses[0]?.startsWith("this ") ? `T${clauses.join("; ").slice(1)}.` : evidenceSentence(clauses);
}

export function coversAll(findings: number): string {
  return `One hint covers ${findings === 2 ? "both findings" : `all ${count(findings, "finding")}`}:`;
}

const REDO = "Bring the moved code up to date, and push.";
const KEEP_ONE = "Merge the two branches, and delete one copy.";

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
export function commitsOf({ movedIn, step }: Finding): [words: string, commit: string][] {
  const commits: [string, string][] = [];
  if (movedIn) commits.push(["The move was made in", movedIn]);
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

function evidenceSentence(clauses: readonly string[]): string {
  return clauses.length > 0 ? `Evidence: ${clauses.join("; ")}.` : "";
}

function mergeOutlook({ mergesCleanly }: Finding): string {
  if (mergesCleanly === null) return "";
  return mergesCleanly ? "With this hint it merges cleanly." : "This hint leaves a conflict to resolve.";
}
