import type { Level, Report } from "../engine/report.js";
import { count } from "./wording.js";

/** "overruled": hints correct git's merge, and the branch does not have the corrected merge yet. */
export type Verdict = "wrong" | "overruled" | "undecided" | "conflict" | "fine";

export function verdictOf(report: Report): Verdict {
  const failures = report.findings.filter((finding) => finding.level === "failure");
  if (failures.some((finding) => finding.status !== "overruled")) return "wrong";
  // A hint can overrule git where there was no finding. If git conflicts, nothing wrong can be merged unseen.
  if (failures.length > 0 || (report.merge.clean && hintsOverruleGit(report))) return "overruled";
  if (report.findings.some((finding) => finding.level === "warning")) return "undecided";
  return report.merge.clean ? "fine" : "conflict";
}

export function hintsOverruleGit({ merge, corrected, findings }: Report): boolean {
  return (corrected !== null && corrected.tree !== merge.tree) || findings.some(({ status }) => status === "overruled");
}

/** The verdict in one short line, with no text from the repository. */
export function headline(report: Report): string {
  const tally = (["failure", "warning", "notice"] as const).flatMap((level) => tallyOf(report, level));
  const conflicted = report.merge.conflictedPaths.length;
  if (!report.merge.clean) tally.push(conflicted > 0 ? count(conflicted, "conflicted file") : "a conflict");
  return [opening(report), tally.join(", ")].filter((part) => part !== "").join(": ");
}

function opening(report: Report): string {
  const replayed = report.commit !== undefined;
  const overruled = replayed ? "Hints overruled git" : "The corrected merge is not on the branch yet";
  switch (verdictOf(report)) {
    case "wrong":
      if (replayed) return "Git guessed wrong";
      return report.findings.every((finding) => finding.level !== "failure" || finding.mergeCommit)
        ? "An earlier merge went wrong"
        : "Git would merge this wrongly";
    case "overruled":
      return overruled;
    case "undecided":
      if (!report.findings.some(({ level, status }) => level === "warning" && status === "open")) return overruled;
      return replayed ? "Worth a look" : "Needs a decision";
    case "conflict":
      return "Does not merge cleanly";
    case "fine":
      return "Merges cleanly";
  }
}

function tallyOf(report: Report, level: Level): string[] {
  const total = report.findings.filter((finding) => finding.level === level).length;
  return total > 0 ? [count(total, level)] : [];
}
