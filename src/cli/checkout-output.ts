import type { Path } from "../engine/objects/path.js";
import type { Report } from "../engine/report.js";
import { pathsOf } from "../git/checkout/entries.js";
import type { Step } from "../git/checkout/step.js";
import { terminalPath, terminalText } from "../report/terminal-text.js";
import { renderText } from "../report/text.js";
import { conflictDescriber, describeHint } from "../report/wording.js";
import { describeWork } from "../report/work-done.js";
import { printPaths } from "./checkout-failure.js";
import { wantsColour } from "./output.js";
import { type Outcome, openFindings } from "./step-previewer.js";

export function printWork(hints: Iterable<string>, report: Report): void {
  for (const line of describeWork(hints, report)) console.log(terminalText(line));
}

/** What the hints did. */
export function printHints(report: Report): void {
  const applied = report.hints.filter(({ status }) => status === "applied");
  printWork(new Set(applied.flatMap(({ hint, expandsTo }) => expandsTo ?? hint)), report);
}

/** Why a hint that was typed for this very step does nothing. */
export function printIdleHints(hints: Report["hints"]): void {
  for (const outcome of hints.filter(({ status, expandsTo }) => status === "idle" && !expandsTo)) {
    console.log(terminalText(`The hint ${outcome.hint} ${describeHint(outcome)}`));
  }
}

/** What is still to be decided, with the choices. An ordinary merge prints nothing. */
export function printOpenFindings(report: Report, { command, names }: Step, isStopped: boolean): void {
  const findings = openFindings(report);
  if (findings.length === 0) return;
  const open = new Set(findings.map(({ id }) => id));
  const groups = report.groups
    .map((group) => ({ ...group, findingIds: group.findingIds.filter((id) => open.has(id)) }))
    .filter(({ findingIds }) => findingIds.length > 0);
  const merge = { ...(report.corrected ?? report.merge), conflicts: [] };
  const [baseName, headName] = command === "merge" ? [names.theirs, names.ours] : [names.ours, names.theirs];
  const remaining = { ...report, findings, groups, merge, hints: [], fix: null };
  console.log(renderText(remaining, { baseName, headName, colour: wantsColour(), opening: false, isStopped }));
}

/**
 * Leaves out a conflict whose files are not among `unresolved`. Some conflicts mark no file.
 * Of those that the engine did not foresee, git's own words are printed.
 */
export function printConflicts(
  { report, result, gitsMessages = [] }: Outcome,
  unresolved = new Set(pathsOf(result.stages)),
): void {
  const describe = conflictDescriber(report.findings);
  const { conflicts, conflictedPaths } = report.corrected ?? report.merge;
  const resolved = new Set(conflictedPaths.filter((path) => !unresolved.has(path)));
  const remaining = conflicts.filter(
    ({ paths }) => !paths.some((path) => resolved.has(path)) || paths.some((path) => unresolved.has(path)),
  );
  for (const conflict of remaining)
    console.log(`CONFLICT in ${conflict.paths.map(terminalPath).join(", ")}: ${describe(conflict)}`);
  const foreseen = new Set(conflictedPaths);
  const unforeseen = [...unresolved].filter((path) => !foreseen.has(path));
  for (const message of gitsMessages) {
    if (unforeseen.some((path) => message.includes(path))) console.log(terminalText(message));
  }
}

export function printDisputed(paths: readonly Path[] = []): void {
  if (paths.length === 0) return;
  console.log("Git did not merge these files as expected, perhaps because of a setting, so they are not corrected:");
  printPaths(paths);
}

/** How to answer the open findings of a step that has stopped. */
export function printHowToChoose(report: Report): void {
  const findings = openFindings(report);
  if (findings.length === 0) return;
  if (findings.some(({ hint }) => hint !== null))
    console.log("To take what is suggested, run: merge-preview resolve --accept");
  console.log("To choose yourself, run the command under that choice above.");
}
