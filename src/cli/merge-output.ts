import type { Path } from "../engine/objects/path.js";
import type { Report } from "../engine/report.js";
import type { CheckoutRefusal } from "../git/checkout/guards.js";
import { terminalPath, terminalText } from "../report/terminal-text.js";
import { renderText } from "../report/text.js";
import { CONFLICT_NAMES } from "../report/wording.js";
import { wantsColour } from "./output.js";

const MAX_LISTED = 20;

/** What is still to be decided, what the hints did, and what conflicts. An ordinary merge prints nothing. */
export function printOutlook(report: Report, baseName: string): void {
  const merge = report.corrected ?? report.merge;
  const findings = report.findings.filter(({ status, level }) => status === "open" && level !== "notice");
  if (findings.length > 0) {
    const open = new Set(findings.map(({ id }) => id));
    const groups = report.groups
      .map((group) => ({ ...group, findingIds: group.findingIds.filter((id) => open.has(id)) }))
      .filter(({ findingIds }) => findingIds.length > 0);
    const remaining = { ...report, findings, groups, merge: { ...merge, conflicts: [] }, hints: [], fix: null };
    console.log(renderText(remaining, { baseName, headName: "HEAD", colour: wantsColour(), opening: false }));
  }
  for (const { hint, status, expandsTo } of report.hints) {
    if (status === "applied")
      printList((expandsTo ?? [hint]).map((text) => `Following the hint ${terminalText(text)}`));
  }
  for (const { kind, paths } of merge.conflicts) {
    console.log(`CONFLICT in ${paths.map(terminalPath).join(", ")}: ${CONFLICT_NAMES[kind]}`);
  }
}

export function printSkippedDrivers(drivers: ReadonlyMap<Path, string>): void {
  for (const [path, driver] of drivers) {
    const name = terminalText(driver);
    console.error(`warning: ${terminalPath(path)} has the merge driver "${name}", which was not run; check the result`);
  }
}

export function printHeldBack(undoCommand: string): void {
  console.log(
    `Not committed, because a failure above is still open. Run ${undoCommand}, then try again with a hint or --accept.`,
  );
}

export function printRefusal({ message, paths }: CheckoutRefusal): void {
  console.error(`merge-preview: ${terminalText(message)}`);
  printList(
    paths.map((path) => `  ${terminalPath(path)}`),
    console.error,
  );
  console.error("Nothing was changed.");
}

function printList(lines: readonly string[], print = console.log): void {
  for (const line of lines.slice(0, MAX_LISTED)) print(line);
  if (lines.length > MAX_LISTED) print(`  and ${lines.length - MAX_LISTED} more`);
}
