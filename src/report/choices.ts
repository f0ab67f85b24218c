import { HintSyntaxError, parseHint } from "../engine/hints/grammar.js";
import type { Hint } from "../engine/hints/hint.js";
import type { Candidate, Finding } from "../engine/report.js";
import { evidenceSentence } from "./wording.js";

/** One thing that the reader can say about a finding. */
export interface Choice {
  label: "Suggested" | "Git's guess" | "Suggested, and git's guess" | "Option" | "In addition" | "If it is meant";
  /** What it does: these words, and then the path, if any. */
  words: string;
  path: string | null;
  /** Plain-text sentences: the evidence, and how the merge goes with this choice. Empty if there are none. */
  reasons: string;
  hint: string;
}

function kindOf(hint: string): Hint["kind"] {
  try {
    return parseHint(hint).kind;
  } catch (error) {
    // A tree can hold a path that no hint may name.
    if (error instanceof HintSyntaxError) return "move";
    throw error;
  }
}

/** The one candidate that says what git does anyway. In a split it follows no one directory, and in an add/add it chooses nothing. */
function gitsPick({ kind, picked, source }: Finding, all: readonly Candidate[]): Candidate | undefined {
  if (kind === "directory-split" || kind === "add-add") return undefined;
  const plain = all.filter(({ hint }) => !["follow", "relink", "copy"].includes(kindOf(hint)));
  // Where git paired nothing, it takes the file for whatever now has its path, or else for deleted.
  return plain.find(({ path }) => path === (picked ?? source)) ?? plain.find(({ path }) => path === picked);
}

function wordsFor({ kind, source, picked }: Finding, { path, hint }: Candidate): Pick<Choice, "words" | "path"> {
  if (path === null) return { words: kindOf(hint) === "follow" ? "delete it" : "it was deleted", path };
  switch (kindOf(hint)) {
    case "follow":
      if (kind === "reformatted") return { words: "fit the edits into the new layout of", path };
      return {
        words: path === (picked ?? source) ? "carry the edits to their lines' new place in" : "carry the edits to",
        path,
      };
    case "relink":
      return { words: "update the references in", path };
    case "leave":
      return { words: "take git's result for", path };
    case "copy":
      return { words: "put the edits in", path };
    case "keep":
      return { words: "leave it at", path };
    default:
      return { words: "", path };
  }
}

/** Empty where there is nothing to choose: a hint has answered, or git's pick is the only one and is right. */
export function choicesOf(finding: Finding): Choice[] {
  const { hint, candidates } = finding;
  const unlisted = hint !== null && !candidates.some((candidate) => candidate.hint === hint);
  const all = unlisted ? [{ path: finding.suggested, evidence: [], hint }, ...candidates] : candidates;
  const pick = gitsPick(finding, all);
  if (finding.status !== "open" || (finding.level === "notice" && all.every((each) => each === pick))) return [];
  return all.map((candidate): Choice => {
    const choice = { ...wordsFor(finding, candidate), hint: candidate.hint };
    if (finding.passages) return { ...choice, label: "If it is meant", reasons: "" };
    if (candidate.hint !== hint) {
      const label = kindOf(candidate.hint) === "copy" ? "In addition" : candidate === pick ? "Git's guess" : "Option";
      return { ...choice, label, reasons: reasonsFor(candidate.evidence) };
    }
    const evidence = reasonsFor([...new Set([...finding.evidence, ...candidate.evidence])]);
    const reasons = `${evidence} ${mergeOutlook(finding)}`.trim();
    return { ...choice, label: candidate === pick ? "Suggested, and git's guess" : "Suggested", reasons };
  });
}

/** What a choice does, with its path as the caller dresses it. */
export const describeChoice = ({ words, path }: Choice, show: (path: string) => string): string =>
  path === null ? words : `${words} ${show(path)}`.trimStart();

/** Some choices are remedies, which are explained ("this keeps both") rather than proved. */
function reasonsFor(clauses: readonly string[]): string {
  return clauses[0]?.startsWith("this ") ? `T${clauses.join("; ").slice(1)}.` : evidenceSentence(clauses);
}

function mergeOutlook({ mergesCleanly }: Finding): string {
  if (mergesCleanly === null) return "";
  return mergesCleanly ? "With this hint it merges cleanly." : "This hint leaves a conflict to resolve.";
}
