import { shortId } from "../engine/objects/commit.js";
import type { Finding, Fix, Level, Report } from "../engine/report.js";
import { hintFlag, localCommand } from "./local-command.js";
import { type ShownGroup, selectFindings } from "./selection.js";
import { terminalPath, terminalText } from "./terminal-text.js";
import { headline, type Verdict, verdictOf } from "./verdict.js";
import {
  CONFLICT_NAMES,
  choicesOf,
  count,
  coversAll,
  describeFinding,
  describeHint,
  hintsForFix,
  KIND_NAMES,
  type SideNames,
} from "./wording.js";

export interface TextOptions extends SideNames {
  colour: boolean;
  /** False leaves out the line about merging head into base, which in a checkout is the wrong way round. */
  opening?: boolean;
}

const STYLES = { bold: "1", dim: "2", red: "1;31", green: "1;32", yellow: "1;33", cyan: "36" } as const;
type Style = keyof typeof STYLES;
type Paint = (style: Style, text: string) => string;

const LEVEL_STYLES: Readonly<Record<Level, Style>> = { failure: "red", warning: "yellow", notice: "bold" };
const VERDICT_STYLES: Readonly<Record<Verdict, Style>> = {
  wrong: "red",
  overruled: "red",
  undecided: "yellow",
  conflict: "yellow",
  fine: "green",
};

const MAX_FINDINGS = 20;
const EXAMPLES = 3;
const LIST_ITEMS = 20;
const COMMAND_BYTES = 2_000;

/** The report for a person at a terminal. The verdict comes last, where the eye lands; a replay leads with it. */
export function renderText(report: Report, options: TextOptions): string {
  const paint: Paint = (style, text) => (options.colour ? `\x1b[${STYLES[style]}m${text}\x1b[0m` : text);
  const verdict = paint(VERDICT_STYLES[verdictOf(report)], `${headline(report)}.`);
  const sides = `${terminalText(options.headName)} (head) into ${terminalText(options.baseName)} (base)`;
  const { groups, leftOut } = selectFindings(report, { total: MAX_FINDINGS, cost: () => 1, examples: EXAMPLES });
  const replayed = report.commit;
  const opening = replayed
    ? `${paint("bold", `Merge ${shortId(replayed)}`)} of ${sides}. ${verdict}`
    : `Merging ${sides}.`;

  const blocks = [
    options.opening === false ? [] : [opening],
    ...groups.flatMap((shown) => groupBlocks(shown, paint, !replayed)),
    leftOut > 0 ? [`${count(leftOut, "finding")} left out; --format json lists them all.`] : [],
    list(
      "Conflicts in git's merge:",
      report.merge.conflicts.map(({ kind, paths }) => `${paths.map(terminalPath).join(", ")}: ${CONFLICT_NAMES[kind]}`),
    ),
    list(
      "Hints:",
      report.hints.map((outcome) => terminalText(`${outcome.hint}: ${describeHint(outcome)}`)),
    ),
    list("Where the search for evidence stopped:", report.boundsReached.map(terminalText)),
    report.fix && !replayed ? fixLines(report, report.fix, options, paint) : [],
    replayed ? [] : [verdict],
  ].filter((lines) => lines.length > 0);
  return `${blocks.map((lines) => lines.join("\n")).join(blocks.length > 2 || replayed ? "\n\n" : "\n")}\n`;
}

function groupBlocks({ group, findings }: ShownGroup, paint: Paint, withHints: boolean): string[][] {
  const size = group.findingIds.length;
  const heading = [`${paint(LEVEL_STYLES[group.level], `${group.level}:`)} ${terminalText(group.cause)}`];
  if (withHints && group.hint !== null && size > 1) {
    heading.push(`  ${coversAll(size)} ${paint("cyan", hintFlag(group.hint))}`);
  }
  const hidden = size - findings.length;
  return [
    heading,
    ...findings.map((finding) => findingLines(finding, paint, withHints)),
    hidden > 0 ? [`  And ${count(hidden, "other")} with this cause.`] : [],
  ];
}

function findingLines(finding: Finding, paint: Paint, withHints: boolean): string[] {
  const place =
    terminalPath(finding.source) + (finding.inHead && finding.path === finding.source ? `:${finding.line}` : "");
  const lines = [
    `  ${paint("bold", place)} ${paint("dim", `(${KIND_NAMES[finding.kind]}, id ${finding.id})`)}`,
    `  ${terminalText(describeFinding(finding))}`,
  ];
  for (const { label, path, reasons, hint } of choicesOf(finding)) {
    lines.push(`    ${label}: ${path === null ? "it was deleted" : terminalPath(path)}`);
    if (reasons !== "") lines.push(`      ${terminalText(reasons)}`);
    if (withHints) lines.push(`      ${paint("cyan", hintFlag(hint))}`);
  }
  return lines;
}

function fixLines(report: Report, fix: Fix, { baseName }: SideNames, paint: Paint): string[] {
  const hints = hintsForFix(report, COMMAND_BYTES);
  return [
    ...list(
      `The fix changes ${count(fix.changes.length, "file")}, compared with ${fix.kind === "merge" ? "git's result" : "head"}:`,
      fix.changes.map(({ path, change }) => `${change.padEnd(8)} ${terminalPath(path)}`),
    ),
    ...list("It leaves a conflict to resolve in:", fix.conflictedPaths.map(terminalPath)),
    `To ${fix.kind === "merge" ? "make the corrected merge" : "repair it"}, run this in a checkout of head${hints ? "" : ", with the same hints"}:`,
    `  ${paint("cyan", localCommand(baseName, hints ?? []))}`,
  ];
}

function list(heading: string, items: readonly string[]): string[] {
  if (items.length === 0) return [];
  const more = items.length > LIST_ITEMS ? [`and ${count(items.length - LIST_ITEMS, "other")}`] : [];
  return [heading, ...[...items.slice(0, LIST_ITEMS), ...more].map((item) => `  ${item}`)];
}
