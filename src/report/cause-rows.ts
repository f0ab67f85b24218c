import type { Path } from "../engine/objects/path.js";
import type { Finding, Level, Report } from "../engine/report.js";
import { asOpening, effectOfCause } from "./effects.js";
import { directoriesOf, pathsNamedBy } from "./short-paths.js";
import { awaitingChoice, causesOf, isAdvice, isLoud } from "./verdict.js";
import { count, type SideNames } from "./wording.js";

export interface CauseRow {
  level: Level;
  /** Plain-text sentences: what git does, and what comes of it. */
  text: string;
  /** Those that it names. */
  paths: Path[];
}

function stateOf(members: readonly Finding[], awaiting: ReadonlySet<Finding>, { fix }: Report): string {
  const them = members.length > 1 ? "them" : "it";
  const asked = members.filter((finding) => awaiting.has(finding)).length;
  if (members[0].passages) return "To be mended by hand.";
  if (asked > 0)
    return asked === members.length ? "Needs a decision." : `${asked} of them need${asked > 1 ? "" : "s"} a decision.`;
  if (!fix) return "";
  const stuck = members.filter(({ mergesCleanly }) => mergesCleanly === false).length;
  if (stuck === 0) return `The fix settles ${them}.`;
  return `The fix helps, but leaves ${stuck < members.length ? `${count(stuck, "file")} in conflict` : "a conflict"}.`;
}

/** One row for each cause that calls for something to be done, worst first. */
export function causeRows(report: Report, names: SideNames): CauseRow[] {
  const awaiting = awaitingChoice(report);
  return causesOf(report).flatMap(({ group, members: all }) => {
    const members = all.filter((finding) => isLoud(finding) && !isAdvice(finding, report));
    if (members.length === 0) return [];
    const effect = asOpening(effectOfCause(group, members, names, (path) => path));
    const text = `${effect}. ${stateOf(members, awaiting, report)}`.trimEnd();
    return { level: group.level, text, paths: [...pathsNamedBy(members[0]), ...directoriesOf(group)] };
  });
}
