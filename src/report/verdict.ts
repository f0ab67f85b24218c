import type { Finding, FindingGroup, Report } from "../engine/report.js";
import { choicesOf } from "./choices.js";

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

export const isLoud = ({ level }: Finding): boolean => level !== "notice";

/** Whether a warning only explains a conflict, and offers nothing but what git does anyway. It is shown as a notice. */
export const isAdvice = (finding: Finding, { merge }: Report): boolean =>
  !merge.clean &&
  finding.level === "warning" &&
  finding.status === "open" &&
  finding.hint === null &&
  choicesOf(finding).every(({ label }) => label === "Git's guess");

/** The findings that the fix does not answer, so that a person must choose. */
export function awaitingChoice(report: Report): Set<Finding> {
  const { findings, groups, fix } = report;
  const taken = new Set<string | null>(fix?.hints);
  const covered = new Set(groups.flatMap(({ hint, findingIds }) => (taken.has(hint) ? findingIds : [])));
  const isOpen = (each: Finding): boolean => each.status === "open" && !taken.has(each.hint) && !covered.has(each.id);
  return new Set(findings.filter((each) => isLoud(each) && isOpen(each) && !isAdvice(each, report)));
}

/** Those of them that a hint can put right. The others need a change to the code. */
export const openQuestions = (report: Report): Finding[] =>
  [...awaitingChoice(report)].filter(({ passages }) => !passages);

export function causesOf({ findings, groups }: Report): { group: FindingGroup; members: Finding[] }[] {
  const byId = new Map(findings.map((finding) => [finding.id, finding]));
  return groups
    .map((group) => ({ group, members: group.findingIds.flatMap((id) => byId.get(id) ?? []) }))
    .filter(({ members }) => members.length > 0);
}
