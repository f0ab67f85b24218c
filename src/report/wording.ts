import type { ConflictKind, Finding, FindingKind, HintOutcome, Report } from "../engine/report.js";

/** What the reader calls the two sides: branch names, or whatever was typed. Untrusted text. */
export interface SideNames {
  baseName: string;
  headName: string;
}

/** One thing that the reader can say about a finding. */
export interface Choice {
  label: "Suggested" | "Git's pick" | "Suggested, and git's pick" | "Or";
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

export function count(total: number, noun: string): string {
  return `${total.toLocaleString("en-US")} ${noun}${total === 1 ? "" : "s"}`;
}

export function capitalise(word: string): string {
  return word[0].toUpperCase() + word.slice(1);
}

export function shortId(id: string): string {
  return id.slice(0, 7);
}

export function choicesOf(finding: Finding): Choice[] {
  const { hint, candidates } = finding;
  const unlisted = hint !== null && !candidates.some((candidate) => candidate.hint === hint);
  const all = unlisted ? [{ path: finding.suggested, evidence: [], hint }, ...candidates] : candidates;
  return all.map((candidate): Choice => {
    const picked = candidate.path === finding.picked;
    if (candidate.hint !== hint) {
      return { ...candidate, label: picked ? "Git's pick" : "Or", reasons: evidenceSentence(candidate.evidence) };
    }
    const evidence = evidenceSentence([...new Set([...finding.evidence, ...candidate.evidence])]);
    const reasons = `${evidence} ${mergeOutlook(finding)}`.trim();
    return { ...candidate, label: picked ? "Suggested, and git's pick" : "Suggested", reasons };
  });
}

/** The plain-text sentences that come before a finding's choices. */
export function describeFinding(finding: Finding): string {
  const sentences = [finding.message];
  if (finding.hint === null) sentences.push(evidenceSentence(finding.evidence));
  if (finding.mergeCommit && !finding.message.includes(shortId(finding.mergeCommit))) {
    sentences.push(`This happened in merge commit ${shortId(finding.mergeCommit)}, and is still in head.`);
  }
  if (finding.status === "settled") sentences.push("Settled: a hint confirms git's pick.");
  if (finding.status === "overruled") sentences.push("A hint overrules git here.");
  if (finding.outcome === "committed") sentences.push("The merge was committed that way.");
  if (finding.outcome === "corrected") sentences.push("The committed merge corrected it.");
  return sentences.filter((sentence) => sentence !== "").join(" ");
}

export function describeHint({ status, problem, expandsTo }: HintOutcome): string {
  if (status === "invalid") return `ignored: ${problem}`;
  if (expandsTo) return expandsTo.length > 0 ? `stands for ${count(expandsTo.length, "hint")}` : "nothing to accept";
  return status === "applied" ? "applied" : "changes nothing";
}

/** The hints for the command that makes the fix. When they are too many to print, `accept` stands for the suggestions. */
export function hintsForFix(report: Report, maxBytes: number): string[] | undefined {
  const given = report.hints.filter(({ status }) => status !== "invalid").map(({ hint }) => hint);
  const exact = report.fix?.hints ?? given;
  const suggests = report.findings.some(({ status, hint }) => status === "open" && hint !== null);
  const brief = [...new Set([...given, ...(suggests ? ["accept"] : [])])];
  return [exact, brief].find((hints) => Buffer.byteLength(hints.join(" --hint ''")) <= maxBytes);
}

function evidenceSentence(clauses: readonly string[]): string {
  return clauses.length > 0 ? `Evidence: ${clauses.join("; ")}.` : "";
}

function mergeOutlook({ mergesCleanly }: Finding): string {
  if (mergesCleanly === null) return "";
  return mergesCleanly ? "It then merges cleanly." : "It then leaves a conflict to resolve.";
}
