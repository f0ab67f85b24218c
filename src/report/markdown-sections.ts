import type { Fix, Report } from "../engine/report.js";
import { clipToBytes } from "./bytes.js";
import { localCommand } from "./local-command.js";
import { paragraphs } from "./markdown-findings.js";
import { codeBlock, codeSpan, escapeMarkdown } from "./markdown-text.js";
import { verdictOf } from "./verdict.js";
import { CONFLICT_NAMES, count, describeHint, hintsForFix, type SideNames } from "./wording.js";

// Each section is bounded, so that most of a check's summary is always left for the findings.
const LIST_ITEMS = 20;
const LIST_BYTES = 3_000;
const SENTENCE_BYTES = 500;
const COMMAND_BYTES = 2_000;
const NAME_BYTES = 255;

export function nameSpan(name: string): string {
  return codeSpan(clipToBytes(name, NAME_BYTES));
}

export function leadSection(report: Report, { baseName, headName }: SideNames): string {
  const sides = `${nameSpan(headName)} (head) into ${nameSpan(baseName)} (base)`;
  if (!report.merge.clean) return `Git reports a conflict when it merges ${sides}.`;
  const verdict = verdictOf(report);
  if (verdict === "fine") return `Git merges ${sides} without a conflict, and no rename guess is in doubt.`;
  return `Git merges ${sides} without a conflict, but the result ${verdict === "undecided" ? "may not be" : "is not"} what was meant.`;
}

export function conflictsSection({ merge }: Report): string {
  const items = merge.conflicts.map(({ kind, paths }) => `${paths.map(codeSpan).join(", ")}: ${CONFLICT_NAMES[kind]}`);
  return section("Conflicts", items);
}

export function hintsSection({ hints }: Report): string {
  const mistakesFirst = hints.toSorted((a, b) => Number(b.status === "invalid") - Number(a.status === "invalid"));
  const items = mistakesFirst.map((outcome) => `${codeSpan(outcome.hint)}: ${sentence(describeHint(outcome))}`);
  return section("Hints in force", items);
}

export function notesSection(heading: string, notes: readonly string[]): string {
  return section(heading, notes.map(sentence));
}

export function boundsSection(report: Report): string {
  return notesSection("Where the search for evidence stopped", report.boundsReached);
}

/** What the fix is and what it changes. `steps` say how this reader gets it. */
export function fixSection(fix: Fix, names: SideNames, steps: readonly string[]): string {
  const [head, base] = [nameSpan(names.headName), nameSpan(names.baseName)];
  const what =
    fix.kind === "merge"
      ? `The fix is one commit on ${head} that merges ${base} with these hints:`
      : `The fix is one ordinary commit on ${head} that repairs the earlier merge, with these hints:`;
  const against = fix.kind === "merge" ? "git's own result" : head;
  return paragraphs([
    "### The fix",
    what,
    list(fix.hints.map(codeSpan)),
    fix.changes.length > 0 && `Compared with ${against}, it changes ${count(fix.changes.length, "file")}:`,
    list(fix.changes.map(({ path, change }) => `${codeSpan(path)}: ${change}`)),
    !fix.clean && `It still has a conflict, which a person must resolve${fix.conflictedPaths.length > 0 ? ":" : "."}`,
    list(fix.conflictedPaths.map(codeSpan)),
    ...steps,
  ]);
}

export function commandBlock(report: Report, baseName: string): string {
  const hints = hintsForFix(report, COMMAND_BYTES);
  const block = codeBlock(localCommand(clipToBytes(baseName, NAME_BYTES * 2), hints ?? []), "sh");
  return hints ? block : `${block}\n\nAdd each hint with \`--hint\`: there are too many to print here.`;
}

export function sentence(text: string): string {
  return escapeMarkdown(clipToBytes(text, SENTENCE_BYTES));
}

function section(heading: string, items: readonly string[]): string {
  return items.length > 0 ? `### ${heading}\n\n${list(items)}` : "";
}

function list(items: readonly string[]): string {
  let bytes = 0;
  const shown = items.slice(0, LIST_ITEMS).filter((item) => {
    bytes += Buffer.byteLength(item);
    return bytes <= LIST_BYTES;
  });
  if (shown.length < items.length) shown.push(`${count(items.length - shown.length, "other")}, not shown`);
  return shown.map((item) => `- ${item}`).join("\n");
}
