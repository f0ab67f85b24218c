import { shortId } from "../engine/objects/commit.js";
import type { Report } from "../engine/report.js";
import { hintFlag } from "./local-command.js";
import { findingsMarkdown, paragraphs } from "./markdown-findings.js";
import {
  boundsSection,
  commandBlock,
  conflictsSection,
  fixSection,
  hintsSection,
  leadSection,
  nameSpan,
} from "./markdown-sections.js";
import { headline } from "./verdict.js";
import type { SideNames } from "./wording.js";

/** A workflow's job summary holds 1 MiB. */
const FINDINGS_BYTES = 900_000;

/** `--format markdown`: the report for a job summary or an issue. */
export function renderMarkdown(report: Report, names: SideNames): string {
  const { commit, fix } = report;
  const steps = [`In a checkout of ${nameSpan(names.headName)}, run:`, commandBlock(report, names.baseName)];
  return `${paragraphs([
    commit ? `## Merge ${shortId(commit)}. ${headline(report)}` : `## ${headline(report)}`,
    !commit && leadSection(report, names),
    findingsMarkdown(report, hintFlag, FINDINGS_BYTES),
    conflictsSection(report),
    fix !== null && !commit && fixSection(fix, names, steps),
    hintsSection(report),
    boundsSection(report),
  ])}\n`;
}
