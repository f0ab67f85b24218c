import { clipStart, clipToBytes } from "../report/bytes.js";
import { codeSpan, escapeMarkdown, paragraphs } from "../report/markdown-text.js";
import { terminalPath, terminalText } from "../report/terminal-text.js";
import type { SideNames } from "../report/wording.js";
import type { Impact } from "./impact.js";
import { affectsText, type Row, rowsOf, type Terms, tallyText } from "./wording.js";

const BRANCHES: Terms = { one: "branch", many: "branches", remedy: "command" };
const NO_BRANCHES = "There is no other unmerged branch.";
const CELL_BYTES = 200;
/** A longer name pushes only its own row to the right. */
const WIDEST_COLUMN = 48;

const summaryOf = ({ branches }: Impact, subject: string): string =>
  [`${affectsText(subject, branches, BRANCHES)}.`, ...tallyText(branches, BRANCHES)].join(" ");

/** For a terminal. The count comes last, where the eye lands. */
export function impactText(impact: Impact, { baseName, headName }: SideNames): string {
  if (impact.branches.length === 0) return `${NO_BRANCHES}\n`;
  const cells = rowsOf(impact.branches).map(({ branch, label, paths, remark }) => [
    terminalText(branch.ref),
    label,
    [paths.map(terminalPath).join(", "), terminalText(remark)].filter(Boolean).join(" "),
  ]);
  const table = [["Branch", "Outcome", "Files at fault"], ...cells];
  const widthOf = (column: number): number =>
    table.reduce((widest, { [column]: { length } }) => (length > WIDEST_COLUMN ? widest : Math.max(widest, length)), 0);
  const widths = [widthOf(0), widthOf(1), 0];
  const lines = table.map((row) => row.map((cell, column) => cell.padEnd(widths[column])).join("  "));
  const summary = summaryOf(impact, `${terminalText(headName)} on ${terminalText(baseName)}`);
  return [...lines.map((line) => line.trimEnd()), "", summary, ""].join("\n");
}

/** A "|" ends a cell even inside code, and whether a backslash saves it hangs on what comes before. */
const withoutBars = (text: string): string => text.replaceAll("|", "\\x7c");

/** Untrusted text as code in a table's cell. */
export const codeCell = (text: string): string => codeSpan(withoutBars(clipStart(text, CELL_BYTES)));

/** The lines of a Markdown table. `nameOf` gives a row's first cell. */
export function markdownTable(heading: string, rows: readonly Row[], nameOf: (row: Row) => string): string[] {
  const line = (row: Row): string => {
    const remark = escapeMarkdown(withoutBars(clipToBytes(row.remark, CELL_BYTES)));
    return `| ${nameOf(row)} | ${row.label} | ${`${row.paths.map(codeCell).join(", ")} ${remark}`.trim()} |`;
  };
  return [`| ${heading} | Outcome | Files at fault |`, "| --- | --- | --- |", ...rows.map(line)];
}

export function impactMarkdown(impact: Impact, { baseName, headName }: SideNames): string {
  if (impact.branches.length === 0) return `${NO_BRANCHES}\n`;
  const table = markdownTable("Branch", rowsOf(impact.branches), ({ branch }) => codeCell(branch.ref));
  return `${paragraphs([summaryOf(impact, `${codeSpan(headName)} on ${codeSpan(baseName)}`), table.join("\n")])}\n`;
}
