import { escapeUnprintable } from "../engine/hints/quoting.js";
import { shortId } from "../engine/objects/commit.js";
import type { Method, Report } from "../engine/report.js";
import { clipStart, clipToBytes } from "./bytes.js";
import { asOpening, effectInBrief, effectOfCause } from "./effects.js";
import { ShortPaths, type ShowPath } from "./short-paths.js";
import { awaitingChoice, causesOf, isAdvice, verdictOf } from "./verdict.js";
import { count, type SideNames } from "./wording.js";

/** GitHub's list of checks shows no more of a title. */
export const TITLE_LENGTH = 100;
/** It takes 255 bytes, which leaves a few for a pull request's number. */
const TITLE_BYTES = 240;
const LAST_RESORT_BYTES = 32;

const CLEAN: Readonly<Record<Method, string>> = {
  merge: "Merges cleanly",
  rebase: "Rebases cleanly",
  "cherry-pick": "Applies cleanly",
};

export function clipTitle(text: string): string {
  const characters = [...escapeUnprintable(text)];
  const kept = characters.length > TITLE_LENGTH ? [...characters.slice(0, TITLE_LENGTH - 1), "…"] : characters;
  return clipToBytes(kept.join(""), TITLE_BYTES);
}

export type Wording = (show: ShowPath) => string;

/** The first of some wordings that fits, with its paths as whole as there is room for. Failing that, the last is cut. */
export function fitTitle(paths: ShortPaths, ...wordings: Wording[]): string {
  const styles: ShowPath[] = [(path) => path, paths.brief, paths.bare];
  const titles = wordings.flatMap((wording) => styles.map(wording));
  const fitting = titles.find((title) => clipTitle(title) === escapeUnprintable(title));
  return clipTitle(fitting ?? wordings[wordings.length - 1]((path) => clipStart(paths.bare(path), LAST_RESORT_BYTES)));
}

/** What happens, in one line of plain text that ends with `ending`. It names paths and branches, so it is untrusted. */
export function headline(report: Report, names: SideNames, ending = ""): string {
  const wordings = [false, true].map(
    (isBrief): Wording =>
      (show) =>
        asOpening(whatHappens(report, names, show, isBrief)) + ending,
  );
  const title = fitTitle(ShortPaths.of(report), ...wordings);
  return title.endsWith(ending) ? title : `${[...title].slice(0, -ending.length - 1).join("")}…${ending}`;
}

/** The headline as a clause. */
export function whatHappens(report: Report, names: SideNames, show: ShowPath, isBrief = false): string {
  const verdict = verdictOf(report);
  if (verdict === "fine") {
    const notices = report.findings.length;
    return CLEAN[report.method] + (notices > 0 ? `, with ${count(notices, "notice")}` : "");
  }
  const level = verdict === "undecided" ? "warning" : "failure";
  const open = causesOf(report).filter(({ members: [first] }) => first.level === level && first.status !== "overruled");
  const pressing = open.filter(({ members }) => !members.every((finding) => isAdvice(finding, report)));
  if (verdict === "conflict" || (open.length > 0 && pressing.length === 0)) return conflictHeadline(report);
  if (open.length === 0) {
    return report.commit ? "Hints overruled git" : "the hints are noted, but the fix is not on the branch yet";
  }
  const [{ group, members }, ...others] = pressing;
  const [first] = members;
  const when = first.rebase ? "in a rebase of this branch, " : first.mergeCommit ? "in an earlier merge, " : "";
  const asks = !report.commit && level === "warning" && !first.passages && awaitingChoice(report).has(first);
  const effect = isBrief ? effectInBrief(members, names, show) : effectOfCause(group, members, names, show);
  const more = others.reduce((sum, other) => sum + other.members.length, 0);
  return `${asks ? "Needs a decision: " : ""}${when}${effect}${more > 0 ? ` (and ${more} more)` : ""}`;
}

function conflictHeadline({ method, stoppedAt, merge }: Report): string {
  const conflicted = merge.conflictedPaths.length;
  const what = conflicted > 0 ? count(conflicted, "conflicted file") : "a conflict";
  if (method === "merge") return `Does not merge cleanly: ${what}`;
  return `the ${method} would stop${stoppedAt ? ` at ${shortId(stoppedAt)}` : ""}: ${what}`;
}
