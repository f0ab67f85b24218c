import type { Path } from "../engine/objects/path.js";
import { isLoud } from "../report/verdict.js";
import type { BranchImpact } from "./impact.js";

/** The table's groups, in its order. */
const LABELS = {
  "needs-author": "needs its author",
  fixable: "fixable",
  "already-conflicting": "already conflicting",
  preexisting: "already has findings",
  unreadable: "could not be read",
  unaffected: "unaffected",
} as const;
type Standing = keyof typeof LABELS;

/** What the reader calls the things that are judged, and the way to mend one. */
export interface Terms {
  one: string;
  many: string;
  /** As in "fixed with one comment". */
  remedy: string;
}

export interface Row {
  branch: BranchImpact;
  standing: Standing;
  label: string;
  /** The first few files at fault. */
  paths: Path[];
  /** Plain text that follows them: how many more there are, or why the branch could not be read. */
  remark: string;
}

const PATHS_SHOWN = 3;

const standingOf = ({ outcome, preexisting }: BranchImpact): Standing =>
  preexisting ? "preexisting" : (outcome ?? "unreadable");

function filesAtFault({ outcome, conflictedPaths, findings }: BranchImpact): Path[] {
  if (outcome === "already-conflicting" && conflictedPaths.length > 0) return conflictedPaths;
  const loud = findings.filter(isLoud);
  // The author knows a file by the name that it has on their branch.
  const explained = new Set(loud.map(({ picked }) => picked));
  return [...new Set([...loud.map(({ source }) => source), ...conflictedPaths.filter((path) => !explained.has(path))])];
}

export function rowsOf(branches: readonly BranchImpact[]): Row[] {
  const order = Object.keys(LABELS);
  const rows = branches.map((branch): Row => {
    const [standing, paths] = [standingOf(branch), filesAtFault(branch)];
    const more = paths.length > PATHS_SHOWN ? `and ${paths.length - PATHS_SHOWN} more` : "";
    const remark = branch.error?.message ?? more;
    return { branch, standing, label: LABELS[standing], paths: paths.slice(0, PATHS_SHOWN), remark };
  });
  return rows.sort((a, b) => order.indexOf(a.standing) - order.indexOf(b.standing));
}

export const affectedIn = (branches: readonly BranchImpact[]): number =>
  branches.filter((branch) => ["fixable", "needs-author"].includes(standingOf(branch))).length;

/** Such as "Landing this affects 14 of 61 open pull requests". */
export function affectsText(subject: string, branches: readonly BranchImpact[], { one, many }: Terms): string {
  const { length } = branches;
  return `Landing ${subject} affects ${affectedIn(branches) || "none"} of ${length} ${length === 1 ? one : many}`;
}

/** The sentences that follow it. */
export function tallyText(branches: readonly BranchImpact[], { remedy }: Terms): string[] {
  const clause = (standing: Standing, one: string, many = one): string[] => {
    const { length } = branches.filter((branch) => standingOf(branch) === standing);
    return length > 0 ? [`${length} ${length === 1 ? one : many}`] : [];
  };
  const affected = [
    ...clause("fixable", `can be fixed with one ${remedy}`),
    ...clause("needs-author", "needs its author", "need their authors"),
  ];
  const others = [
    ...clause("already-conflicting", "already conflicts", "already conflict"),
    ...clause("preexisting", "already has findings", "already have findings"),
    ...clause("unreadable", "could not be read"),
  ];
  return [affected, others].filter(({ length }) => length > 0).map((clauses) => `${clauses.join("; ")}.`);
}
