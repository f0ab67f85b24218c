import { shortId } from "../engine/objects/commit.js";
import type { Report } from "../engine/report.js";
import { headline } from "./headline.js";
import { commandsOut, flagFor, TOO_MANY_HINTS } from "./local-command.js";
import { findingsSection } from "./markdown-findings.js";
import { fixSection, outlookParagraphs } from "./markdown-fix.js";
import { boundsSection, conflictsSection, hintsSections, leadSection, nameSpan, RANK } from "./markdown-sections.js";
import { codeBlock, escapeMarkdown, paragraphs, unfoldedLines } from "./markdown-text.js";
import { fitScreen, fixed, SCREEN_LINES } from "./screen.js";
import type { SideNames } from "./wording.js";

/** A workflow's job summary holds 1 MiB. */
const FINDINGS_BYTES = 900_000;

/** `--format markdown`: the report for a job summary or an issue. */
export function renderMarkdown(report: Report, names: SideNames): string {
  const { commit } = report;
  const fix = commit ? null : report.fix;
  const top = paragraphs([
    `## ${commit ? `Merge ${shortId(commit)}. ` : ""}${escapeMarkdown(headline(report, names))}`,
    fix?.clean === false && outlookParagraphs(report, fix),
    !commit && wayOut(report, names),
    !commit && leadSection(report, names),
  ]);
  const sections = [
    fixed(top),
    findingsSection(report, { ...names, toCopy: flagFor(report.method) }, FINDINGS_BYTES, RANK.findings),
    ...(fix ? [fixSection(report, fix, RANK.fix)] : []),
    conflictsSection(report),
    ...hintsSections(report),
    boundsSection(report),
  ];
  return `${fitScreen(sections, SCREEN_LINES - 1, unfoldedLines)}\n`;
}

const wayOut = (report: Report, names: SideNames): string =>
  paragraphs(
    commandsOut(report, names).flatMap(({ purpose, on, command, complete }) => [
      `**${purpose},** run this${on === undefined ? "" : ` in a checkout of ${nameSpan(on)}`}:`,
      codeBlock(command, "sh"),
      !complete && TOO_MANY_HINTS,
    ]),
  );
