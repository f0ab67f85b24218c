import { groupBy } from "../engine/collections.js";
import type { Path } from "../engine/objects/path.js";
import type { Finding, Fix, Report } from "../engine/report.js";
import type { ShowPath } from "./short-paths.js";
import { conflictDescriber, count } from "./wording.js";

/** A conflict that a person still has after the fix. */
export interface Remainder {
  paths: Path[];
  /** A plain-text clause, with any path as the caller dresses it. */
  why(show: ShowPath): string;
}

/** What a fix that is not clean does for git's conflicts. */
export interface FixOutlook {
  /** A plain-text sentence without its last mark: "The fix settles 4 of 7 conflicts; these 3 remain". */
  lead: string;
  remaining: Remainder[];
}

const homesOf = ({ suggested, moves = [] }: Finding): Path[] => [
  ...(suggested ? [suggested] : []),
  ...moves.map(({ path }) => path),
];

function leadOf(total: number, left: number, added: number): string {
  if (total === 0) return "The fix puts the changes where they belong, and ends in a conflict there";
  const settled = total - left;
  const settles =
    settled > 0
      ? `settles ${left > 0 ? `${settled} of ${count(total, "conflict")}` : total > 1 ? `all ${count(total, "conflict")}` : "git's conflict"}`
      : `puts the changes where they belong, but ${total > 1 ? `${total > 2 ? `all ${total}` : "both"} conflicts stay` : "the conflict stays"}`;
  const remain = settled > 0 && left > 0 ? `; ${left > 1 ? `these ${left} remain` : "this one remains"}` : "";
  const more =
    added > 0 ? `${left > 0 ? ", and it" : ", but"} brings out ${added > 1 ? `${added} others` : "another"}` : "";
  return `The fix ${settles}${remain}${more}`;
}

export function fixOutlook({ merge, findings, method }: Report, fix: Fix): FixOutlook {
  const stuck = new Set(fix.conflictedPaths);
  const touched = new Set(fix.changes.map(({ path }) => path));
  const byPath = groupBy(
    findings.flatMap((finding) => [...new Set([finding.source, finding.picked])].map((path) => ({ path, finding }))),
    ({ path }) => path,
  );
  const describe = conflictDescriber(findings);
  const explained = new Set<Path>();
  const gits = merge.conflicts.flatMap((conflict): Remainder[] => {
    const own = conflict.paths.filter((path) => stuck.has(path));
    const homes = conflict.paths.flatMap((path) => byPath.get(path) ?? []).flatMap(({ finding }) => homesOf(finding));
    const heirs = [...new Set(homes)].filter(
      (path) => stuck.has(path) && touched.has(path) && !merge.conflictedPaths.includes(path),
    );
    for (const path of [...own, ...heirs]) explained.add(path);
    const isPartlyDone = own.some((path) => touched.has(path));
    const rest = isPartlyDone ? "the fix settles only a part of it" : describe(conflict);
    if (heirs.length === 0) return own.length > 0 ? [{ paths: own, why: () => rest }] : [];
    const why = (show: ShowPath): string =>
      own.length === 1
        ? `some changes to the first belong in the other${heirs.length > 1 ? "s" : ""}, and meet other changes there`
        : `the changes carried from ${show(conflict.paths[0])} meet other changes ${own.length + heirs.length > 1 ? "in each" : "here"}`;
    return [{ paths: [...own, ...heirs], why }];
  });
  const whyNew =
    method === "rebase" ? "git's own rebase does not meet this conflict" : "git's guess hides this conflict";
  const added = fix.conflictedPaths
    .filter((path) => !explained.has(path))
    .map((path) => ({ paths: [path], why: () => whyNew }));
  const isNews = ({ paths }: Remainder): number => Number(paths.some((path) => touched.has(path)));
  const remaining = [...added, ...gits].sort((a, b) => isNews(b) - isNews(a));
  // Some conflicts mark no file.
  const lead =
    remaining.length > 0
      ? leadOf(merge.conflicts.length, gits.length, added.length)
      : "The fix still has a conflict, which marks no file";
  return { lead, remaining };
}
